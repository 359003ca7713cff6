#include "hal/openroadm/goal.h"

#include <string>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "hal/openroadm/interfaces.h"
#include "hal/openroadm/launch_power.h"

namespace lightpath::openroadm {
namespace {

constexpr uint64_t kHighestMhz = 1'000'000'000;

absl::Status CheckForm(const CrossConnect& added, const Equipment& equipment) {
  LP_RETURN_IF_ERROR(CheckName("a cross-connect's id", added.id));
  for (const std::string* port : {&added.in_port, &added.out_port}) {
    if (equipment.terminals.contains(*port)) continue;
    return Invalid("it has no port {}; its ports have names such as DEG1 and SRG1-PP1",
                   Quoted(*port));
  }
  if (added.band.lower_mhz >= added.band.upper_mhz || added.band.upper_mhz > kHighestMhz) {
    return Invalid("cross-connect {} needs a band of light", Quoted(added.id));
  }
  if (!equipment.IsDegree(added.in_port) && !equipment.IsDegree(added.out_port)) {
    return absl::FailedPreconditionError("it cannot join two add/drop ports");
  }
  return absl::OkStatus();
}

absl::Status CheckPorts(const CrossConnect& added, const Config& config,
                        const Equipment& equipment) {
  const Terminal& in = equipment.terminals.at(added.in_port);
  const Terminal& out = equipment.terminals.at(added.out_port);
  const auto refuse = [](const std::string& why) { return absl::FailedPreconditionError(why); };
  if (const auto* limit = equipment.LimitAgainst(added.in_port, added.out_port, added.band)) {
    return refuse(limit->why);
  }
  for (const bool incoming : {true, false}) {
    const std::string& port = incoming ? added.in_port : added.out_port;
    if (config.disabled_ports.contains(incoming ? in.rx : out.tx)) {
      return refuse(fmt::format("port {} is out of service", port));
    }
  }
  return absl::OkStatus();
}

// Refuses overlapping spectrum on a port. A device need not check that itself.
absl::Status CheckSpectrumFree(const CrossConnect& added, const Config& config,
                               const Equipment& equipment) {
  for (const CrossConnect& other : config.Table(equipment)) {
    for (const auto side : {&CrossConnect::in_port, &CrossConnect::out_port}) {
      if (other.*side != added.*side || !other.band.Overlaps(added.band)) continue;
      return absl::FailedPreconditionError(
          fmt::format("cross-connect {} collides with {} at port {}", Quoted(added.id),
                      Quoted(other.id), Quoted(added.*side)));
    }
  }
  return absl::OkStatus();
}

absl::Status AddConnection(const CrossConnect& added, Config& config, const Equipment& equipment,
                           const Power& power) {
  LP_RETURN_IF_ERROR(CheckForm(added, equipment));
  const auto existing = config.connections.find(added.id);
  if (existing != config.connections.end()) {
    CrossConnect found = config.Describe(added.id, equipment);
    if (found == added) return absl::OkStatus();
    found.id = added.id;
    if (found != added) {
      return absl::FailedPreconditionError(fmt::format("id {} is in use", Quoted(added.id)));
    }
    config.connections.erase(existing);
  }
  LP_RETURN_IF_ERROR(CheckSpectrumFree(added, config, equipment));
  LP_RETURN_IF_ERROR(CheckPorts(added, config, equipment));
  LP_ASSIGN_OR_RETURN(const std::optional<double> target,
                      TargetPower(config, equipment, power, added.out_port, added.band));
  LP_ASSIGN_OR_RETURN(Connection connection, MakeInterfaces(config, equipment, added));
  connection.mode = Connection::Mode::kPower;
  connection.target_dbm = target;
  config.connections[added.id] = std::move(connection);
  return absl::OkStatus();
}

void RemoveConnections(const std::vector<std::string>& ids, Config& config) {
  for (const std::string& id : ids) config.connections.erase(config.ConnectionNamed(id));
}

// Whether a connection must go before the addition is made. An add/drop port has one signal each
// way, so there even another frequency is in the way.
bool IsInTheWay(const std::string& name, const CrossConnect& added, const Config& config,
                const Equipment& equipment) {
  if (name == added.id) return true;
  const CrossConnect old = config.Describe(name, equipment);
  const auto shares = [&](const std::string& port, const std::string& added_port) {
    return port == added_port && (!equipment.IsDegree(port) || old.band.Overlaps(added.band));
  };
  return shares(old.in_port, added.in_port) || shares(old.out_port, added.out_port);
}

}  // namespace

absl::StatusOr<Config> GoalOf(Config config, const Batch& batch, const Equipment& equipment,
                              const Power& power) {
  RemoveConnections(batch.remove_ids, config);
  for (const CrossConnect& added : batch.add) {
    LP_RETURN_IF_ERROR(AddConnection(added, config, equipment, power));
  }
  return config;
}

absl::StatusOr<std::vector<Config>> StagesOf(Config config, const Batch& batch,
                                             const Equipment& equipment, const Power& power) {
  std::vector<Config> stages;
  std::vector<std::string> removals = batch.remove_ids;
  for (const CrossConnect& added : batch.add) {
    std::erase_if(removals, [&](const std::string& id) {
      const std::string name = config.ConnectionNamed(id);
      return !config.connections.contains(name) ||
             (IsInTheWay(name, added, config, equipment) && config.connections.erase(name) > 0);
    });
    absl::StatusOr<Config> stage = GoalOf(config, {.add = {added}}, equipment, power);
    // Another removal may be in the way too, such as one whose media channel overlaps.
    if (!stage.ok())
      stage = GoalOf(config, {std::exchange(removals, {}), {added}}, equipment, power);
    LP_ASSIGN_OR_RETURN(config, std::move(stage));
    stages.push_back(config);
  }
  RemoveConnections(removals, config);
  stages.push_back(std::move(config));
  return stages;
}

}  // namespace lightpath::openroadm
