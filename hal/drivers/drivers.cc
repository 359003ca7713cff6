#include "hal/drivers/drivers.h"

#include <map>
#include <string>

#include "control/base/text.h"
#include "hal/grpc/grpc_driver.h"
#include "hal/netconf/netconf_driver.h"
#include "hal/openroadm/openroadm.h"
#include "hal/polatis/polatis.h"

namespace lightpath {
namespace {

class DriverByScheme final : public Driver {
 public:
  DriverByScheme(Duration timeout, const TlsFiles& agent_tls, const Leadership& leadership) {
    drivers_["grpc"] = NewGrpcDriver(timeout, agent_tls, leadership.term);
    drivers_["openroadm"] = netconf::NewDriver(NewOpenRoadm, timeout, leadership.certain);
    drivers_["polatis"] = netconf::NewDriver(NewPolatis, timeout, leadership.certain);
  }

  absl::StatusOr<std::unique_ptr<Device>> Open(const Node& node) override {
    if (Driver* driver = DriverFor(node.device.address)) return driver->Open(node);
    return Invalid(
        "no driver serves {}; an address looks like grpc://host:port, grpcs://host:port, "
        "openroadm://host or polatis://host",
        Quoted(node.device.address));
  }

  absl::StatusOr<std::unique_ptr<Transponder>> OpenTransponder(
      const TransponderSpec& spec) override {
    if (Driver* driver = DriverFor(spec.device.address)) return driver->OpenTransponder(spec);
    return Invalid(
        "no driver serves {}; a transponder's address looks like grpc://host:port or "
        "grpcs://host:port",
        Quoted(spec.device.address));
  }

  void SetNetwork(const std::shared_ptr<const Network>& network) override {
    for (const auto& [scheme, driver] : drivers_) driver->SetNetwork(network);
  }

 private:
  // Null for an unknown scheme.
  Driver* DriverFor(const std::string& address) const {
    const size_t end = address.find("://");
    const auto found =
        drivers_.find(address.starts_with("grpcs://") ? "grpc" : address.substr(0, end));
    return end != std::string::npos && found != drivers_.end() ? found->second.get() : nullptr;
  }

  std::map<std::string, std::unique_ptr<Driver>> drivers_;
};

}  // namespace

std::unique_ptr<Driver> NewDriverByScheme(Duration timeout, const TlsFiles& agent_tls,
                                          const Leadership& leadership) {
  return std::make_unique<DriverByScheme>(timeout, agent_tls, leadership);
}

}  // namespace lightpath
