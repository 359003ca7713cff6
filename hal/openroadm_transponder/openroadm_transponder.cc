#include "hal/openroadm_transponder/openroadm_transponder.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <string_view>
#include <utility>

#include <fmt/format.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/network/grid.h"
#include "hal/openroadm_transponder/network_ports.h"
#include "hal/openroadm_transponder/receivers.h"

namespace lightpath::openroadm_transponder {
namespace {

using netconf::IdentityAt;
using netconf::MappedMode;
using netconf::NumberAt;
using netconf::Path;
using netconf::PathStep;
using netconf::PortChange;
using netconf::Setting;
using netconf::Settings;
using netconf::TextAt;
using netconf::XmlNode;

constexpr const char* kDevice = "http://org/openroadm/device";
constexpr const char* kInterfaceTypes = "http://org/openroadm/interfaces";
constexpr const char* kCommonTypes = "http://org/openroadm/common-types";
constexpr const char* kChannelTypes = "http://org/openroadm/common-optical-channel-types";
constexpr const char* kOch = "http://org/openroadm/optical-channel-interfaces";
constexpr const char* kOtsi = "http://org/openroadm/optical-channel-tributary-signal-interfaces";

constexpr auto kModulations =
    std::to_array<std::string_view>({"bpsk", "dc-dp-bpsk", "qpsk", "dp-qpsk", "qam16", "dp-qam16",
                                     "dc-dp-qam16", "qam8", "dp-qam8", "dc-dp-qam8"});
constexpr auto kFecs = std::to_array<std::string_view>(
    {"off", "scfec", "rsfec", "ofec", "efec", "ufec", "sdfec", "sdfeca1", "sdfecb1"});
constexpr std::array kOchRatesGbps = {10.7, 11.1, 100.0, 200.0};
constexpr std::array kOtsiRatesGbps = {100.0, 200.0, 300.0, 400.0};

// Alarms are notified, so polls are needed only for the readings and for a lock without an alarm.
constexpr Duration kPollInterval = std::chrono::seconds(2);
constexpr double kHighestThz = 1e6;

std::string DeviceFilter(const std::string& content) {
  return fmt::format(R"(<org-openroadm-device xmlns="{}">{}</org-openroadm-device>)", kDevice,
                     content);
}

XmlNode DeviceOf(XmlNode data) { return data.child("org-openroadm-device"); }

Path DevicePath(const char* list, const char* key, const std::string& name) {
  return {{"org-openroadm-device", kDevice}, {list, nullptr, key, name}};
}

bool RunsIn(XmlNode interface, const MappedMode& mode) {
  const XmlNode signal = SignalOf(interface);
  return TextAt(signal, "modulation-format") == mode.vendor.modulation &&
         (mode.vendor.fec.empty() || IdentityAt(signal, "fec") == mode.vendor.fec) &&
         (mode.rate_gbps == 0 || RateOf(interface) == mode.rate_gbps);
}

absl::Status CheckLaunchPower(const NetworkPort& port, std::optional<double> dbm) {
  if (dbm && port.min_tx_dbm && port.max_tx_dbm &&
      (*dbm < *port.min_tx_dbm || *dbm > *port.max_tx_dbm)) {
    return Invalid("it sends from {} to {} dBm, not {}", *port.min_tx_dbm, *port.max_tx_dbm, *dbm);
  }
  return absl::OkStatus();
}

class OpenRoadmTransponder final : public netconf::TransponderDialect {
 public:
  explicit OpenRoadmTransponder(bool one_object_per_edit)
      : one_object_per_edit_(one_object_per_edit) {}

  absl::StatusOr<std::string> Recognise(const RevisionOf& revision_of) override {
    const std::optional<std::string> revision = revision_of("org-openroadm-device");
    if (!revision) {
      return absl::UnimplementedError(
          "it is no OpenROADM device: it lacks the module org-openroadm-device");
    }
    if (*revision != "2018-10-19" && *revision != "2020-05-29") {
      return absl::UnimplementedError(
          fmt::format("its OpenROADM model is of {}; the driver knows 2018-10-19 (2.2.1) and "
                      "2020-05-29 (7.1)",
                      Quoted(*revision)));
    }
    is_version_7_ = *revision == "2020-05-29";
    has_otsi_ = revision_of("org-openroadm-optical-tributary-signal-interfaces").has_value();
    has_pms_ = revision_of("org-openroadm-pm").has_value();
    return DeviceFilter("<info/><circuit-packs/>");
  }

  absl::StatusOr<TransponderInventory> TakeEquipment(XmlNode data) override {
    const XmlNode device = DeviceOf(data);
    const XmlNode info = device.child("info");
    std::map<std::string, NetworkPort> ports = NetworkPortsOf(device);
    if (ports.empty() && TextAt(info, "node-type") != "xpdr") {
      return absl::UnimplementedError(
          fmt::format("it is no transponder: its node-type is {}, and it has no network port",
                      Quoted(TextAt(info, "node-type"))));
    }
    ports_ = std::move(ports);
    TransponderInventory inventory{
        .kind = is_version_7_ ? "OpenROADM 7.1 transponder" : "OpenROADM 2.2.1 transponder",
        .name = TextAt(info, "node-id"),
        .vendor = TextAt(info, "vendor"),
        .model = TextAt(info, "model"),
        .serial = TextAt(info, "serial-id"),
        .software = TextAt(info, "softwareVersion")};
    std::set<std::string> profiles;
    for (const auto& [name, port] : ports_) {
      inventory.ports.push_back({name, ProblemOf(port, device)});
      profiles.insert(port.mode_profiles.begin(), port.mode_profiles.end());
    }
    for (const std::string& profile : profiles) inventory.modes.push_back({.description = profile});
    return inventory;
  }

  Queries queries() const override {
    return {.config = DeviceFilter(
                "<circuit-packs><circuit-pack-name/><administrative-state/><equipment-state/>"
                "<ports><port-name/><administrative-state/></ports></circuit-packs><interface/>"),
            .receivers = DeviceFilter("<interface/>") +
                         R"(<active-alarm-list xmlns="http://org/openroadm/alarm"/>)" +
                         (has_pms_ ? R"(<current-pm-list xmlns="http://org/openroadm/pm"/>)" : ""),
            .stream = "OPENROADM",
            .poll_interval = kPollInterval};
  }

  std::vector<Tuning> TuningsIn(XmlNode config, std::span<const MappedMode> modes) const override {
    std::vector<Tuning> tunings;
    for (const auto& [name, port] : ports_) {
      const XmlNode interface = OpticalInterfaceOn(port, DeviceOf(config));
      if (!IsSending(interface)) continue;
      const XmlNode signal = SignalOf(interface);
      const double thz = std::clamp(NumberAt(signal, "frequency").value_or(0), 0.0, kHighestThz);
      const std::string mode =
          fmt::format("{}G {}", RateOf(interface), Printable(TextAt(signal, "modulation-format")));
      tunings.push_back(
          {.port = name,
           .enabled = true,
           .centre_mhz = static_cast<uint64_t>(std::llround(thz * kMhzPerThz)),
           .mode = netconf::ModeName(
               modes, mode, [&](const MappedMode& each) { return RunsIn(interface, each); }),
           .power_dbm = NumberAt(signal, "transmit-power")});
    }
    return tunings;
  }

  absl::StatusOr<std::vector<Settings>> SettingsFor(
      XmlNode config, std::span<const PortChange> changes) const override {
    std::vector<Settings> edits;
    for (const PortChange& change : changes) {
      LP_RETURN_IF_ERROR(
          Within("port " + Quoted(change.tuning.port), AddEdits(config, change, edits)));
    }
    if (one_object_per_edit_) return edits;
    Settings all;
    for (const Settings& edit : edits) all.insert(all.end(), edit.begin(), edit.end());
    return std::vector<Settings>{std::move(all)};
  }

  std::vector<Receiver> TakeReceivers(XmlNode data) override {
    return receivers_.Take(ports_, data);
  }

 private:
  // Adds the edits for one port. Each of them changes one object.
  absl::Status AddEdits(XmlNode config, const PortChange& change,
                        std::vector<Settings>& edits) const {
    const Tuning& tuning = change.tuning;
    const NetworkPort& port = ports_.at(tuning.port);
    const XmlNode present = OpticalInterfaceOn(port, DeviceOf(config));
    const Path interface = DevicePath(
        "interface", "name", present.empty() ? "lp-" + tuning.port : TextAt(present, "name"));
    const Setting off = Setting::Text(interface / "administrative-state", "outOfService");
    const Setting on = Setting::Text(interface / "administrative-state", "inService");
    if (!tuning.enabled) {
      edits.push_back({off});
      return absl::OkStatus();
    }
    if (const std::string problem = ProblemOf(port, DeviceOf(config)); !problem.empty()) {
      return absl::FailedPreconditionError(problem);
    }
    LP_RETURN_IF_ERROR(CheckLaunchPower(port, tuning.power_dbm));
    const bool otsi = present.empty() ? has_otsi_ && !port.only_och : IsOtsi(present);
    LP_ASSIGN_OR_RETURN(Settings signal, SignalSettings(interface, otsi, change));
    signal = netconf::Missing(std::move(signal), config);

    if (present.empty()) {
      Settings made = {
          Setting::Identity(interface / "type", kInterfaceTypes, otsi ? "otsi" : "opticalChannel"),
          on, Setting::Text(interface / "supporting-circuit-pack-name", port.pack),
          Setting::Text(interface / "supporting-port", port.port)};
      made.insert(made.end(), signal.begin(), signal.end());
      edits.push_back(std::move(made));
    } else {
      // A device that wants small steps may also refuse to retune an interface in service.
      const bool pause =
          one_object_per_edit_ && IsSending(present) && !std::ranges::all_of(signal, IsLaunchPower);
      if (pause) edits.push_back({off});
      edits.push_back(std::move(signal));
      if (pause || !IsSending(present)) edits.push_back({on});
    }
    // TransportPCE marks the circuit pack as in use too, and a device may wait for that.
    const Path pack_state =
        DevicePath("circuit-packs", "circuit-pack-name", port.pack) / "equipment-state";
    if (TextAt(netconf::Find(config, pack_state), ".") == "not-reserved-available") {
      edits.push_back({Setting::Text(pack_state, "not-reserved-inuse")});
    }
    return absl::OkStatus();
  }

  static bool IsLaunchPower(const Setting& setting) {
    return std::string_view(setting.leaf.back().name) == "transmit-power";
  }

  absl::StatusOr<Settings> SignalSettings(const Path& interface, bool otsi,
                                          const PortChange& change) const {
    const Path signal = interface / (otsi ? PathStep{"otsi", kOtsi} : PathStep{"och", kOch});
    const Tuning& tuning = change.tuning;
    Settings settings = {
        Setting::Number(signal / "frequency", fmt::format("{:.6f}", Terahertz(tuning.centre_mhz)))};
    if (tuning.power_dbm) {
      settings.push_back(
          Setting::Number(signal / "transmit-power", fmt::format("{:.2f}", *tuning.power_dbm)));
    }
    if (change.mode == nullptr) return settings;

    const auto& [vendor, rate_gbps] = *change.mode;
    if (is_version_7_) settings.push_back(Setting::Text(signal / "provision-mode", "explicit"));
    settings.push_back(Setting::Text(signal / "modulation-format", vendor.modulation));
    if (!vendor.fec.empty()) {
      if (!otsi) {
        return Invalid("mode {} has a fec, but an optical-channel interface has none to set",
                       Quoted(vendor.name));
      }
      settings.push_back(Setting::Identity(signal / "fec", kCommonTypes, vendor.fec));
    }
    if (rate_gbps == 0) return settings;
    const auto& rates = otsi ? kOtsiRatesGbps : kOchRatesGbps;
    if (std::ranges::count(rates, rate_gbps) == 0) {
      return Invalid("mode {} is of {} Gb/s; an {} interface runs at one of {}",
                     Quoted(vendor.name), rate_gbps, otsi ? "OTSi" : "optical-channel",
                     fmt::join(rates, ", "));
    }
    settings.push_back(Setting::Identity(signal / (otsi ? "otsi-rate" : "rate"),
                                         is_version_7_ ? kChannelTypes : kCommonTypes,
                                         fmt::format("R{}G{}", rate_gbps, otsi ? "-otsi" : "")));
    return settings;
  }

  const bool one_object_per_edit_;
  bool is_version_7_ = false;
  bool has_otsi_ = false;
  bool has_pms_ = false;
  std::map<std::string, NetworkPort> ports_;
  Receivers receivers_;
};

absl::Status CheckMode(const VendorMode& mode) {
  if (mode.operational_mode) {
    return Invalid("operational_mode is for openconfig://; give modulation, and perhaps fec");
  }
  if (std::ranges::count(kModulations, mode.modulation) == 0) {
    return Invalid("modulation is {}; it must be one of {}", Quoted(mode.modulation),
                   fmt::join(kModulations, ", "));
  }
  if (!mode.fec.empty() && std::ranges::count(kFecs, mode.fec) == 0) {
    return Invalid("fec is {}; it must be one of {}", Quoted(mode.fec), fmt::join(kFecs, ", "));
  }
  return absl::OkStatus();
}

}  // namespace
}  // namespace lightpath::openroadm_transponder

absl::StatusOr<std::unique_ptr<lightpath::netconf::TransponderDialect>>
lightpath::NewOpenRoadmTransponder(const TransponderSpec& spec) {
  for (const VendorMode& mode : spec.modes) {
    LP_RETURN_IF_ERROR(Within("mode " + Quoted(mode.name), openroadm_transponder::CheckMode(mode)));
  }
  return std::make_unique<openroadm_transponder::OpenRoadmTransponder>(
      spec.device.one_object_per_edit);
}
