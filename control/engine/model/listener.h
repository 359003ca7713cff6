#pragma once

#include <string>

#include "absl/status/status.h"
#include "control/base/ids.h"

namespace lightpath::engine {

// All that the lightpath logic knows of maintenance windows: it tells this listener what happens,
// and asks it a few questions. engine::Maintenance implements it.
//
// The notifications come in the middle of the engine's work. Apart from OnNetworkChanged, they may
// only take note, and must not call back.
class Listener {
 public:
  virtual ~Listener() = default;

  // A link or a device has failed. `what` is a clause such as `link "a" is down`.
  virtual void OnFault(std::string what) = 0;
  virtual void OnDeviceRefused(NodeId node) = 0;
  // Something in the lightpath's stored record has changed.
  virtual void OnLightpathChanged(LightpathId id) = 0;
  // A lightpath that is part of a window's step is being evaluated, and may have made progress.
  virtual void OnStepProgress() = 0;
  // The network was revised, which has cleared all drains and all channels held for moves.
  virtual void OnNetworkChanged() = 0;

  // Whether the lightpaths of the present step may switch their ends. Not after a fault.
  virtual bool MaySwitch() const = 0;
  // Whether a window is planning or moving. A dry run counts.
  virtual bool IsRunning() const = 0;
  // Whether a window is moving lightpaths, or is planning in order to move them.
  virtual bool IsRearranging() const = 0;

  // An error if a window relies on what an update would change.
  virtual absl::Status CheckMayUpdate(const std::string& name, bool renames) const = 0;
};

}  // namespace lightpath::engine
