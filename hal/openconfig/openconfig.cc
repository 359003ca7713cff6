#include "hal/openconfig/openconfig.h"

#include <algorithm>
#include <limits>
#include <set>
#include <utility>

#include "control/base/text.h"
#include "hal/openconfig/optical_channels.h"

namespace lightpath::openconfig {
namespace {

using netconf::AddElement;
using netconf::AddLeaf;
using netconf::Find;
using netconf::MappedMode;
using netconf::NumberAt;
using netconf::Path;
using netconf::PathStep;
using netconf::PortChange;
using netconf::Setting;
using netconf::Settings;
using netconf::TextAt;
using netconf::XmlNode;

// The model has no notifications, so this bounds how soon a loss of signal is seen.
constexpr Duration kPollInterval = std::chrono::seconds(1);
// No FEC mends this ratio. A receiver without lock may show 0.5 or 1.
constexpr double kUnlockedBer = 0.1;

Path ChannelPath(const std::string& name) {
  return ComponentPath(name) / PathStep{"optical-channel", kTerminalDevice};
}

// OpenConfig repeats each list's key in the entry's <config>, and an entry is invalid without it.
// These are those copies, for all the entries on the way to the settings.
Settings KeysOf(const Settings& settings) {
  Settings keys;
  for (const Setting& setting : settings) {
    Path entry;
    for (const PathStep& step : setting.leaf) {
      entry.push_back(step);
      if (step.key != nullptr) {
        keys.push_back(Setting::Text(entry / "config" / step.key, step.key_value));
      }
    }
  }
  return keys;
}

Receiver ReceiverOf(const std::string& name, const OpticalChannel& channel, XmlNode data) {
  const XmlNode state = Find(data, ChannelPath(name)).child("state");
  const XmlNode module =
      Find(data, ComponentPath(channel.transceiver)).first_element_by_path("transceiver/state");
  Receiver receiver{.port = name, .power_dbm = NumberAt(state, "input-power/instant")};
  if (!receiver.power_dbm) receiver.power_dbm = NumberAt(module, "input-power/instant");

  // The revision of 2017 has the error ratio only on an OTN logical channel.
  std::optional<double>& ber = receiver.pre_fec_ber;
  ber = NumberAt(state, "pre-fec-ber/instant");
  std::set<std::string> link_states;
  for (const std::string& index : channel.logical_channels) {
    const XmlNode logical = Find(data, LogicalChannelPath(index));
    link_states.insert(TextAt(logical, "state/link-state"));
    if (!ber) ber = NumberAt(logical, "otn/state/pre-fec-ber/instant");
  }
  if (!ber) ber = NumberAt(module, "pre-fec-ber/instant");

  // Input power counts as lock only on a device that shows no link state. It is weak evidence,
  // since a colourless port also receives its neighbours' channels.
  const bool up =
      link_states.contains("UP") || (!link_states.contains("DOWN") && receiver.power_dbm);
  if (up && channel.LaserIsOn(data) && receiver.power_dbm.value_or(0) > netconf::kNoLightDbm &&
      ber.value_or(0) < kUnlockedBer) {
    receiver.state = Receiver::State::kLocked;
  }
  return receiver;
}

void DescribeChassis(XmlNode data, TransponderInventory& inventory) {
  for (const XmlNode component : data.child("components").children("component")) {
    const XmlNode state = component.child("state");
    const std::string type = netconf::IdentityAt(state, "type");
    if (type == "OPERATING_SYSTEM") inventory.software = TextAt(state, "software-version");
    if (type != "CHASSIS") continue;
    inventory.vendor = TextAt(state, "mfg-name");
    inventory.model = TextAt(state, state.child("model-name").empty() ? "part-no" : "model-name");
    inventory.serial = TextAt(state, "serial-no");
  }
}

class OpenConfig final : public netconf::TransponderDialect {
 public:
  explicit OpenConfig(bool one_object_per_edit) : one_object_per_edit_(one_object_per_edit) {}

  // The leaves that the driver writes have been the same since 2017, so any revision will do.
  absl::StatusOr<std::string> Recognise(const RevisionOf& revision_of) override {
    const std::optional<std::string> revision = revision_of("openconfig-terminal-device");
    if (!revision) {
      return absl::UnimplementedError(
          "it is no OpenConfig terminal device: it lacks the module openconfig-terminal-device");
    }
    revision_ = *revision;
    return fmt::format(R"(<components xmlns="{}"/><terminal-device xmlns="{}"/>)", kPlatform,
                       kTerminalDevice);
  }

  absl::StatusOr<TransponderInventory> TakeEquipment(XmlNode data) override {
    channels_ = OpticalChannelsIn(data);
    TransponderInventory inventory{.kind = "OpenConfig terminal device"};
    if (!revision_.empty()) inventory.kind += ", revision " + revision_;
    DescribeChassis(data, inventory);
    defaults_.reset();
    for (const auto& [name, channel] : channels_) {
      inventory.ports.push_back({name, channel.Problem(data)});
      XmlNode entry = defaults_.append_child("component");
      AddLeaf(entry, "name", name);
      entry.append_copy(Find(data, ChannelPath(name)).child("state"));
    }
    for (const XmlNode mode : data.first_element_by_path("terminal-device/operational-modes")) {
      inventory.modes.push_back(
          {mode.child("mode-id").text().as_uint(), TextAt(mode, "state/description")});
    }
    filter_ = FilterOfChannels();
    return inventory;
  }

  Queries queries() const override {
    return {.config = filter_, .receivers = filter_, .poll_interval = kPollInterval};
  }

  std::vector<Tuning> TuningsIn(XmlNode config, std::span<const MappedMode> modes) const override {
    std::vector<Tuning> tunings;
    for (const auto& [name, channel] : channels_) {
      if (channel.LaserIsOn(config)) tunings.push_back(TuningOf(name, config, modes));
    }
    return tunings;
  }

  absl::StatusOr<std::vector<Settings>> SettingsFor(
      XmlNode config, std::span<const PortChange> changes) const override {
    std::vector<Settings> edits;
    for (const auto& [tuning, mode] : changes) {
      const OpticalChannel& channel = channels_.at(tuning.port);
      if (tuning.enabled) {
        if (const std::string problem = channel.Problem(config); !problem.empty()) {
          return absl::FailedPreconditionError(
              fmt::format("port {}: {}", Quoted(tuning.port), problem));
        }
        edits.push_back(SignalSettings(tuning, mode));
      }
      // The laser comes on last, so that it never sends on its old frequency.
      for (const LaserSwitch& each : channel.switches) edits.push_back({each.Set(tuning.enabled)});
    }
    if (!one_object_per_edit_) {
      Settings all;
      for (const Settings& edit : edits) all.insert(all.end(), edit.begin(), edit.end());
      edits = {std::move(all)};
    }
    for (Settings& edit : edits) {
      edit = netconf::Missing(std::move(edit), config);
      const Settings keys = netconf::Missing(KeysOf(edit), config);
      edit.insert(edit.begin(), keys.begin(), keys.end());
    }
    return edits;
  }

  std::vector<Receiver> TakeReceivers(XmlNode data) override {
    std::vector<Receiver> receivers;
    receivers.reserve(channels_.size());
    for (const auto& [name, channel] : channels_) {
      receivers.push_back(ReceiverOf(name, channel, data));
    }
    return receivers;
  }

 private:
  // Selects only what belongs to the line ports, since a router has thousands of components.
  std::string FilterOfChannels() const {
    std::set<std::string> names;
    std::set<std::string> indexes;
    for (const auto& [name, channel] : channels_) {
      names.insert({name, channel.transceiver, channel.line_port});
      indexes.insert(channel.logical_channels.begin(), channel.logical_channels.end());
    }
    names.erase("");
    pugi::xml_document filter;
    if (!names.empty()) {
      const XmlNode list = AddElement(filter, "components", kPlatform);
      for (const std::string& name : names) AddLeaf(AddElement(list, "component"), "name", name);
    }
    if (!indexes.empty()) {
      const XmlNode list =
          AddElement(AddElement(filter, "terminal-device", kTerminalDevice), "logical-channels");
      for (const std::string& index : indexes) AddLeaf(AddElement(list, "channel"), "index", index);
    }
    return netconf::ToString(filter);
  }

  Tuning TuningOf(const std::string& name, XmlNode config,
                  std::span<const MappedMode> modes) const {
    const auto leaf = [&](const char* leaf_name) {
      const XmlNode set = Find(config, ChannelPath(name) / "config" / leaf_name);
      if (!set.empty()) return set;
      return Find(defaults_, {{"component", nullptr, "name", name}, {"state"}, {leaf_name}});
    };
    const std::string number = leaf("operational-mode").text().get();
    const auto matches = [&](const MappedMode& mode) {
      return std::to_string(mode.vendor.operational_mode.value_or(0)) == number;
    };
    return {.port = name,
            .enabled = true,
            .centre_mhz = leaf("frequency").text().as_ullong(),
            .mode = netconf::ModeName(modes, "operational mode " + Printable(number), matches),
            .power_dbm = NumberAt(leaf("target-output-power"), ".")};
  }

  static Settings SignalSettings(const Tuning& tuning, const MappedMode* mode) {
    const Path config = ChannelPath(tuning.port) / "config";
    Settings settings = {Setting::Number(config / "frequency", std::to_string(tuning.centre_mhz))};
    if (tuning.power_dbm) {
      settings.push_back(Setting::Number(config / "target-output-power",
                                         fmt::format("{:.2f}", *tuning.power_dbm)));
    }
    if (mode != nullptr) {
      settings.push_back(Setting::Number(
          config / "operational-mode", std::to_string(mode->vendor.operational_mode.value_or(0))));
    }
    return settings;
  }

  const bool one_object_per_edit_;
  std::string revision_;
  std::map<std::string, OpticalChannel> channels_;
  // Each optical channel's state when the equipment was read. It shows what the device uses for a
  // leaf that is not configured.
  pugi::xml_document defaults_;
  std::string filter_;
};

}  // namespace
}  // namespace lightpath::openconfig

absl::StatusOr<std::unique_ptr<lightpath::netconf::TransponderDialect>> lightpath::NewOpenConfig(
    const TransponderSpec& spec) {
  for (const VendorMode& mode : spec.modes) {
    if (!mode.modulation.empty() || !mode.fec.empty()) {
      return Invalid("mode {}: modulation and fec are for openroadm://; give operational_mode",
                     Quoted(mode.name));
    }
    if (!mode.operational_mode || *mode.operational_mode > std::numeric_limits<uint16_t>::max()) {
      return Invalid(
          "mode {} needs an operational_mode from 0 to 65535; `lightpathctl device "
          "probe` lists the device's",
          Quoted(mode.name));
    }
  }
  return std::make_unique<openconfig::OpenConfig>(spec.device.one_object_per_edit);
}
