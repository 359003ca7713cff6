#include "hal/openroadm/goal.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::openroadm {
namespace {

constexpr double kUsualSlotMhz = 50'000;

// The launch power into a span, in dBm for a slot of 50 GHz, by the mask that TransportPCE applies.
// If the span's loss is unknown, the mask's plateau is used.
double LaunchPower(std::optional<double> span_loss_db) {
  const double loss = span_loss_db.value_or(7);
  if (loss < 6) return loss - 9;
  return std::clamp(-3 + (loss - 8) / 3, -3.0, 2.0);
}

// The signal, within the filter's edges: 40 GHz in a slot of 50.
Band SignalIn(Band slot) {
  const uint64_t guard = std::min<uint64_t>(5'000, (slot.upper_mhz - slot.lower_mhz) / 10);
  return {slot.lower_mhz + guard, slot.upper_mhz - guard};
}

class Builder {
 public:
  Builder(Config config, const Equipment& equipment, const Power& power)
      : config_(std::move(config)), equipment_(equipment), power_(power) {}

  Config Take() { return std::move(config_); }

  void Remove(const std::string& id) {
    if (config_.connections.erase(id) == 0 && id.ends_with(kOffSuffix)) {
      config_.connections.erase(id.substr(0, id.size() - kOffSuffix.size()));
    }
  }

  absl::Status Add(const CrossConnect& added) {
    LP_RETURN_IF_ERROR(CheckForm(added));
    const auto existing = config_.connections.find(added.id);
    if (existing != config_.connections.end()) {
      CrossConnect found = config_.Describe(added.id, equipment_);
      if (found == added) return absl::OkStatus();
      found.id = added.id;
      if (found != added) {
        return absl::FailedPreconditionError(fmt::format("id {} is in use", Quoted(added.id)));
      }
      config_.connections.erase(existing);
    }
    LP_RETURN_IF_ERROR(CheckSpectrumFree(added));
    const Terminal& out = equipment_.terminals.at(added.out_port);
    Connection connection{.mode = Connection::Mode::kPower};
    LP_ASSIGN_OR_RETURN(connection.source, Channel(added.in_port, &Terminal::rx, added.band));
    LP_ASSIGN_OR_RETURN(connection.destination, Channel(added.out_port, &Terminal::tx, added.band));
    connection.target_dbm = power_.drop_dbm;
    if (out.is_degree) {
      connection.target_dbm =
          power_.line_dbm.value_or(LaunchPower(config_.At(Find(Layer::kOts, out.tx)).span_loss_db));
    }
    if (connection.target_dbm) {
      // Every slot gets the same power for each GHz.
      const auto width = static_cast<double>(added.band.upper_mhz - added.band.lower_mhz);
      *connection.target_dbm += 10 * std::log10(width / kUsualSlotMhz);
    }
    config_.connections[added.id] = std::move(connection);
    return absl::OkStatus();
  }

  // Deletes our unused interfaces, from the top layer down to `lowest`.
  void Sweep(Layer lowest, std::span<const std::string> dark_ports) {
    for (const Layer layer :
         {Layer::kNetworkChannel, Layer::kMediaChannel, Layer::kOms, Layer::kOts}) {
      if (layer < lowest) break;
      std::set<std::string> used;
      for (const auto& [name, connection] : config_.connections) {
        used.insert({connection.source, connection.destination});
      }
      for (const auto& [name, interface] : config_.interfaces) {
        used.insert(interface.below.begin(), interface.below.end());
      }
      std::erase_if(config_.interfaces, [&](const auto& entry) {
        const auto& [name, interface] = entry;
        const bool alarmed =
            layer <= Layer::kOms &&
            std::ranges::count(dark_ports, equipment_.NameOf(interface.pack_port)) > 0;
        return interface.layer == layer && name.starts_with(kOurPrefix) && !used.contains(name) &&
               !alarmed;
      });
    }
  }

 private:
  absl::Status CheckForm(const CrossConnect& added) const {
    LP_RETURN_IF_ERROR(CheckName("a cross-connect's id", added.id));
    for (const std::string* port : {&added.in_port, &added.out_port}) {
      if (equipment_.terminals.contains(*port)) continue;
      return Invalid("it has no port {}; its ports have names such as DEG1 and SRG1-PP1",
                     Quoted(*port));
    }
    if (added.band.lower_mhz >= added.band.upper_mhz || added.band.upper_mhz > 1'000'000'000) {
      return Invalid("cross-connect {} needs a band of light", Quoted(added.id));
    }
    if (!equipment_.IsDegree(added.in_port) && !equipment_.IsDegree(added.out_port)) {
      return absl::FailedPreconditionError("it cannot join two add/drop ports");
    }
    return absl::OkStatus();
  }

  // Refuses overlapping spectrum on a port. A device need not check that itself.
  absl::Status CheckSpectrumFree(const CrossConnect& added) const {
    for (const CrossConnect& other : config_.Table(equipment_)) {
      for (const auto side : {&CrossConnect::in_port, &CrossConnect::out_port}) {
        if (other.*side != added.*side || !other.band.Overlaps(added.band)) continue;
        return absl::FailedPreconditionError(
            fmt::format("cross-connect {} collides with {} at port {}", Quoted(added.id),
                        Quoted(other.id), Quoted(added.*side)));
      }
    }
    return absl::OkStatus();
  }

  // Empty if there is none.
  std::string Find(Layer layer, const PackPort& pack_port) const {
    for (const auto& [name, interface] : config_.interfaces) {
      if (interface.layer == layer && interface.pack_port == pack_port) return name;
    }
    return "";
  }

  // Makes an interface, and returns its name. An existing OTS or OMS is reused, whoever made it.
  absl::StatusOr<std::string> Make(Layer layer, const std::string& place, const PackPort& pack_port,
                                   const std::string& below, Band band = {}) {
    constexpr std::array kWords = {"ots", "oms", "mc", "nmc"};
    std::string name = layer <= Layer::kOms ? Find(layer, pack_port) : "";
    if (name.empty())
      name = fmt::format("{}{}-{}", kOurPrefix, kWords[static_cast<size_t>(layer)], place);
    Interface made{layer, pack_port,
                   below.empty() ? std::vector<std::string>() : std::vector{below}, band};
    Interface& interface = config_.interfaces.try_emplace(name, std::move(made)).first->second;
    if (name.starts_with(kOurPrefix)) interface.in_service = true;
    if (interface.in_service && interface.layer == layer && interface.pack_port == pack_port &&
        interface.band == band) {
      return name;
    }
    return absl::FailedPreconditionError(
        fmt::format("interface {} is {}", Quoted(name),
                    interface.in_service ? "in the way" : "out of service"));
  }

  // The name of the network channel at one end of a connection.
  absl::StatusOr<std::string> Channel(const std::string& port, PackPort Terminal::* side,
                                      Band band) {
    const Terminal& terminal = equipment_.terminals.at(port);
    const PackPort& pack_port = terminal.*side;
    std::string place = port;
    if (terminal.rx != terminal.tx) place += side == &Terminal::rx ? "-RX" : "-TX";
    const std::string slot =
        fmt::format("{}-{}:{}", place, Terahertz(band.lower_mhz), Terahertz(band.upper_mhz));
    std::string below;
    if (terminal.is_degree) {
      for (const auto& [name, other] : config_.interfaces) {
        // The two directions of a bidirectional port have their media channels in common.
        if (other.layer == Layer::kMediaChannel && other.pack_port == pack_port &&
            other.band != band && other.band.Overlaps(band)) {
          return absl::FailedPreconditionError(
              fmt::format("the slot overlaps media channel {} of port {}", Quoted(name), port));
        }
      }
      LP_ASSIGN_OR_RETURN(below, Make(Layer::kOts, place, pack_port, ""));
      LP_ASSIGN_OR_RETURN(below, Make(Layer::kOms, place, pack_port, below));
      LP_ASSIGN_OR_RETURN(below, Make(Layer::kMediaChannel, slot, pack_port, below, band));
    }
    return Make(Layer::kNetworkChannel, slot, pack_port, below, SignalIn(band));
  }

  Config config_;
  const Equipment& equipment_;
  const Power& power_;
};

}  // namespace

absl::StatusOr<Config> GoalOf(Config config, const Batch& batch, const Equipment& equipment,
                              const Power& power, std::span<const std::string> dark_ports) {
  Builder builder(std::move(config), equipment, power);
  for (const std::string& id : batch.remove_ids) builder.Remove(id);
  builder.Sweep(Layer::kMediaChannel, dark_ports);
  for (const CrossConnect& added : batch.add) LP_RETURN_IF_ERROR(builder.Add(added));
  builder.Sweep(Layer::kOts, dark_ports);
  return builder.Take();
}

}  // namespace lightpath::openroadm
