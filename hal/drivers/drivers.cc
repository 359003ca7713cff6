#include "hal/drivers/drivers.h"

#include <array>
#include <map>
#include <string>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "hal/grpc/grpc_driver.h"
#include "hal/netconf/netconf_driver.h"
#include "hal/netconf_transponder/transponder_driver.h"
#include "hal/openconfig/openconfig.h"
#include "hal/openroadm/openroadm.h"
#include "hal/openroadm_transponder/openroadm_transponder.h"
#include "hal/polatis/polatis.h"

namespace lightpath {
namespace {

struct TransponderScheme {
  const char* prefix;
  netconf::TransponderDialectMaker make_dialect;
};
constexpr std::array<TransponderScheme, 2> kNetconfTransponders = {
    {{"openroadm://", NewOpenRoadmTransponder}, {"openconfig://", NewOpenConfig}}};

class DriverByScheme final : public Driver {
 public:
  DriverByScheme(Duration timeout, const TlsFiles& agent_tls, const Leadership& leadership) {
    drivers_["grpc"] = NewGrpcDriver(timeout, agent_tls, leadership.term);
    drivers_["openroadm"] = netconf::NewDriver(NewOpenRoadm, timeout, leadership.certain);
    drivers_["polatis"] = netconf::NewDriver(NewPolatis, timeout, leadership.certain);
    for (const auto& [prefix, make_dialect] : kNetconfTransponders) {
      transponder_drivers_[prefix] =
          netconf::NewTransponderDriver(make_dialect, timeout, leadership.certain);
    }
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
    for (const auto& [prefix, driver] : transponder_drivers_) {
      if (spec.device.address.starts_with(prefix)) return driver->OpenTransponder(spec);
    }
    if (Driver* driver = DriverFor(spec.device.address)) return driver->OpenTransponder(spec);
    return Invalid(
        "no driver serves {}; a transponder's address looks like grpc://host:port, "
        "grpcs://host:port, openroadm://host or openconfig://host",
        Quoted(spec.device.address));
  }

  void SetNetwork(const std::shared_ptr<const Network>& network) override {
    for (const auto& [scheme, driver] : drivers_) driver->SetNetwork(network);
    for (const auto& [prefix, driver] : transponder_drivers_) driver->SetNetwork(network);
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
  // Those that speak NETCONF, by their prefixes. The scheme openroadm is in both tables.
  std::map<std::string, std::unique_ptr<Driver>> transponder_drivers_;
};

}  // namespace

std::unique_ptr<Driver> NewDriverByScheme(Duration timeout, const TlsFiles& agent_tls,
                                          const Leadership& leadership) {
  return std::make_unique<DriverByScheme>(timeout, agent_tls, leadership);
}

absl::StatusOr<std::optional<TransponderInventory>> ReadTransponderInventory(
    const TransponderSpec& spec, Duration timeout) {
  for (const auto& [prefix, make_dialect] : kNetconfTransponders) {
    if (!spec.device.address.starts_with(prefix)) continue;
    LP_ASSIGN_OR_RETURN(TransponderInventory inventory,
                        netconf::ReadTransponderInventory(make_dialect, spec, timeout));
    return std::optional(std::move(inventory));
  }
  return std::nullopt;
}

}  // namespace lightpath
