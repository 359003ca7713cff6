// The classes of protection, as flags and tables name them.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "lightpath/request.h"
#include "lightpath/v1/lightpath.pb.h"

namespace lightpath::programs {

// In the order of v1::Protection, from 1.
inline const std::vector<std::string>& ClassNames() {
  static const std::vector<std::string> names = {"none",      "restorable",   "shared",
                                                 "dedicated", "one-plus-one", "preemptible"};
  return names;
}

// The name must be one of those.
inline Protection ProtectionNamed(const std::string& name) {
  return static_cast<Protection>(std::ranges::find(ClassNames(), name) - ClassNames().begin());
}
inline v1::Protection ClassNamed(const std::string& name) {
  return static_cast<v1::Protection>(static_cast<int>(ProtectionNamed(name)) + 1);
}

inline std::string NameOfClass(v1::Protection protection) {
  const auto index = static_cast<size_t>(protection) - 1;
  return index < ClassNames().size() ? ClassNames()[index] : "unknown";
}

}  // namespace lightpath::programs
