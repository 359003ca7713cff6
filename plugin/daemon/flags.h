#pragma once

#include <cstdint>
#include <string>

#include <absl/status/status.h>

#include "control/engine/messages.h"
#include "plugin/access/gate.h"
#include "plugin/program/command_line.h"
#include "plugin/runtime/optimiser.h"

namespace lightpath {

struct DaemonFlags {
  void AddTo(Program& program);
  // Call once they are parsed. It completes `settings`.
  absl::Status Settle();

  std::string network;
  std::string state_dir;
  HostPort listen{"127.0.0.1", 7400};
  HostPort http;  // None, without a host.
  Gate::Options gate;
  TlsFiles agent_tls;
  Settings settings;
  bool check = false;
  bool emulate = false;
  Duration switching_delay{};
  std::string default_device;
  Duration device_timeout = std::chrono::seconds(5);
  std::string restore;
  std::string optimiser;
  std::string policy = NameOf(kDefaultPolicy);
  std::string tapi_protection = "shared";
  uint64_t optimiser_memory_mb = Optimiser::Options().memory_limit_mb;
};

}  // namespace lightpath
