// Fragmented networks, for the engine's tests of maintenance windows.
#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "tests/support/rig.h"

namespace lightpath {

// Creates the lightpaths in order, and then deletes those whose name starts with "gap".
inline void Fragment(Rig& rig, const std::vector<LightpathRequest>& requests) {
  for (const LightpathRequest& request : requests) {
    if (!rig.Create(request).ok()) throw std::logic_error(request.name + " does not fit");
  }
  for (const LightpathRequest& request : requests) {
    if (request.name.starts_with("gap")) rig.Delete(request.name).IgnoreError();
  }
}

inline LightpathRequest Unprotected(const std::string& name, const std::string& ends) {
  return Ask(name, ends, Protection::kNone);
}

inline LightpathRequest Patient(LightpathRequest request) {
  request.wait_for_room = true;
  return request;
}

// On Sketch("AB BC CD", 2): "late" fits only once "short" and "long" have swapped channels, and
// there is no free spectrum to park either on.
inline void Deadlock(Rig& rig) {
  LightpathRequest pinned = Unprotected("pinned", "CD");
  pinned.pinned = true;
  Fragment(rig, {Unprotected("short", "AB"), Unprotected("long", "AC"), pinned});
  if (!rig.Create(Patient(Unprotected("late", "BD"))).ok())
    throw std::logic_error("it does not wait");
}

}  // namespace lightpath
