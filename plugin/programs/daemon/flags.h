#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <absl/status/status.h>

#include "control/engine/interface/messages.h"
#include "plugin/base/access/gate.h"
#include "plugin/history/archive.h"
#include "plugin/programs/common/command_line.h"
#include "plugin/runtime/optimiser.h"

namespace lightpath::programs {

struct DaemonFlags {
  void AddTo(Program& program);
  // Call once they are parsed. It completes `settings` and `etcd_members`.
  absl::Status Validate();

  std::string network;
  std::string equipment;
  std::string state_dir;
  HostPort listen{"127.0.0.1", 7400};
  HostPort http;  // An empty host stands for no HTTP port.
  Gate::Options gate;
  TlsFiles agent_tls;
  engine::Settings settings;
  bool check = false;
  HostPort against;  // An empty host stands for none.
  TlsFiles against_tls;
  history::Retention history;
  bool emulate = false;
  Duration switching_delay{};
  Duration lock_time{};
  std::string default_device;
  Duration device_timeout = std::chrono::seconds(5);
  std::string restore;
  std::string optimiser;
  std::string policy = routing::NameOf(routing::kDefaultPolicy);
  std::string tapi_protection = "shared";
  double lightpath_gbps = 100;
  std::string etcd;
  std::vector<HostPort> etcd_members;  // Parsed from `etcd`.
  TlsFiles etcd_tls;
  std::string etcd_prefix = "/lightpath/";
  Duration lease = std::chrono::seconds(2);
  HostPort advertise;
  std::string copy;
  uint64_t optimiser_memory_mb = runtime::Optimiser::Options().memory_limit_mb;

 private:
  absl::Status ValidateStore();
};

}  // namespace lightpath::programs
