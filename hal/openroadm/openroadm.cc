#include "hal/openroadm/openroadm.h"

#include <algorithm>
#include <functional>
#include <iterator>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "hal/openroadm/edits.h"
#include "hal/openroadm/gain_control.h"
#include "hal/openroadm/goal.h"
#include "hal/openroadm/interfaces.h"
#include "hal/openroadm/launch_power.h"

namespace lightpath::openroadm {
namespace {

using netconf::Edits;
using netconf::TextAt;
using netconf::XmlNode;

constexpr Duration kUsualSettling = std::chrono::seconds(20);
constexpr Duration kRetryOfUpkeep = std::chrono::minutes(1);
// Upkeep changes about this many interfaces at a time, since a batch must wait for its commit.
constexpr size_t kInterfacesPerUpkeep = 8;

std::string Filter(const std::string& content) {
  return fmt::format(R"(<org-openroadm-device xmlns="{}">{}</org-openroadm-device>)", kNamespace,
                     content);
}

XmlNode DeviceIn(XmlNode data) { return data.child("org-openroadm-device"); }

class OpenRoadm final : public netconf::Dialect {
 public:
  explicit OpenRoadm(const DeviceAccess& access)
      : power_(access.power),
        settle_(access.power.settle.value_or(kUsualSettling)),
        style_{.one_object_per_edit = access.one_object_per_edit},
        gain_(settle_) {}

  // The leaf openroadm-version is no guide: devices fill it in as they like.
  absl::StatusOr<Queries> Recognise(const RevisionOf& revision_of) override {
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
    style_.version = *revision == "2018-10-19" ? Version::k2 : Version::k7;
    const bool has_profiles = style_.version == Version::k7;
    has_measurements_ = revision_of("org-openroadm-pm").has_value();
    // The light may have come and gone while there was no connection.
    gain_ = GainControl(settle_);
    config_known_ = false;
    return Queries{
        .inventory = Filter(fmt::format(
            "<info/><circuit-packs><circuit-pack-name/><administrative-state/>"
            "<parent-circuit-pack/><ports><port-name/><port-direction/><administrative-state/>"
            "<logical-connection-point/>{}</ports></circuit-packs><interface/><protocols/>"
            "<degree/><shared-risk-group/><connection-map/>{}",
            has_profiles ? "<mc-capability-profile-name/>" : "<mc-capabilities/>",
            has_profiles ? "<mc-capability-profile/>" : "")),
        .alarms = R"(<active-alarm-list xmlns="http://org/openroadm/alarm"/>)",
        .config = Filter("<circuit-packs><circuit-pack-name/><administrative-state/><ports>"
                         "<port-name/><administrative-state/></ports></circuit-packs>"
                         "<interface/><roadm-connections/>"),
        .stream = "OPENROADM",
        .measurements = GainControl::Query()};
  }

  absl::StatusOr<Inventory> TakeInventory(XmlNode data,
                                          const netconf::FilePorts& /*ports*/) override {
    Equipment equipment = Equipment::Parse(DeviceIn(data), style_.version);
    // Without degrees, its connections would be misread and removed as strays.
    if (equipment.inventory.line_ports->empty()) {
      return absl::UnimplementedError("it shows no degree: it is no ROADM, or is still starting");
    }
    equipment_ = std::move(equipment);
    inventory_outdated_ = false;
    return InventoryWith(Config::Parse(DeviceIn(data)));
  }

  std::vector<CrossConnect> TakeConfig(XmlNode data, Time /*now*/) override {
    Note(Config::Parse(DeviceIn(data)));
    return config_.Table(equipment_);
  }

  bool inventory_outdated() const override { return inventory_outdated_; }

  void TakeAlarms(XmlNode data, Reading reading) override {
    std::erase_if(alarms_, [&](const auto& entry) {
      return reading == Reading::kAfresh || entry.second.listed;
    });
    for (const XmlNode alarm : data.child("active-alarm-list").children("activeAlarms"))
      Take(alarm, true);
    NoteDarkPorts();
  }

  void TakeNotification(XmlNode notification) override {
    if (std::string_view(notification.name()) != "alarm-notification") return;
    Take(notification, false);
    NoteDarkPorts();
  }

  std::vector<std::string> DarkPorts() const override {
    std::set<std::string> dark;
    for (const auto& [id, alarm] : alarms_) {
      const auto section = sections_.find(alarm.interface);
      const PackPort& pack_port = section != sections_.end() ? section->second : alarm.pack_port;
      const std::string port = alarm.degree.empty() ? equipment_.NameOf(pack_port) : alarm.degree;
      if (!equipment_.IsDegree(port)) continue;
      if (!alarm.degree.empty() || equipment_.terminals.at(port).rx == pack_port) dark.insert(port);
    }
    for (const std::string& port : equipment_.TerminalsAt(config_.disabled_ports)) {
      if (equipment_.IsDegree(port)) dark.insert(port);
    }
    return {dark.begin(), dark.end()};
  }

  absl::StatusOr<Edits> EditsFor(XmlNode data, const Batch& batch) override {
    Note(Config::Parse(DeviceIn(data)));
    std::vector<Config> stages;
    if (style_.one_object_per_edit) {
      LP_ASSIGN_OR_RETURN(stages, StagesOf(config_, batch, equipment_, power_));
    } else {
      LP_ASSIGN_OR_RETURN(stages.emplace_back(), GoalOf(config_, batch, equipment_, power_));
    }
    NoteSections(stages.back());
    // A connection that is made again must settle again.
    for (const std::string& id : batch.remove_ids) gain_.Forget(id);
    return EditsThrough(stages);
  }

  // A channel that vanishes at once upsets the amplifiers of a line, and so the other channels. A
  // drop feeds no line, and a connection without light has nothing to ramp down.
  Ramp RampDown(XmlNode data, const Batch& batch) override {
    Note(Config::Parse(DeviceIn(data)));
    Config ramped = config_;
    for (const std::string& id : batch.remove_ids) {
      const auto found = ramped.connections.find(id);
      if (found == ramped.connections.end() || !found->second.is_on() || gain_.IsDark(id) ||
          !equipment_.IsDegree(config_.Describe(id, equipment_).out_port)) {
        continue;
      }
      found->second.mode = Connection::Mode::kPower;
      found->second.target_dbm = kRampDownDbm;
    }
    return {EditsBetween(config_, ramped, style_), settle_};
  }

  absl::StatusOr<Edits> GracefulEditsFor(XmlNode data, const Batch& batch) override {
    Note(Config::Parse(DeviceIn(data)));
    std::vector<Config> stages{config_};
    for (const std::string& id : batch.remove_ids) {
      const auto found = stages[0].connections.find(config_.ConnectionNamed(id));
      if (found != stages[0].connections.end()) found->second.mode = Connection::Mode::kOff;
    }
    LP_ASSIGN_OR_RETURN(stages.emplace_back(), GoalOf(config_, batch, equipment_, power_));
    // A caller that gives no hints, such as the conformance suite, may not stay for the upkeep.
    if (!standby_) {
      stages.push_back(
          WithoutUnusedInterfaces(stages.back(), equipment_, {}, DarkPorts(), SIZE_MAX));
    }
    return EditsThrough(stages);
  }

  Edits EditsBack(XmlNode data, XmlNode before) override {
    return EditsBetween(Config::Parse(DeviceIn(data)), Config::Parse(DeviceIn(before)), style_);
  }

  bool wants_hints() const override { return true; }
  void Prepare(const std::vector<CrossConnect>& standby) override {
    standby_ = standby;
    ScheduleInterfaces();
  }

  Time next_measurement() const override {
    return has_measurements_ ? gain_.next_measurement() : kNever;
  }
  void TakeMeasurements(XmlNode data, Time now) override { gain_.TakeMeasurements(data, now); }

  Time next_upkeep() const override {
    const std::optional<GainControl::Change> change = gain_.NextChange();
    return std::min({change ? change->due : kNever, tidying_.due(), preparing_.due()});
  }

  // Each call does one kind of work, and changes the mode of one connection at most. A refusal thus
  // holds back nothing else.
  Edits Upkeep(XmlNode data, Time now) override {
    Note(Config::Parse(DeviceIn(data)));
    if (const auto change = gain_.NextChange(); change && change->due <= now) {
      postpone_ = [this, name = change->name](Time until) { gain_.Postpone(name, until); };
      Config goal = config_;
      goal.connections.at(change->name).mode = change->mode;
      return EditsBetween(config_, goal, style_);
    }
    for (Chore* chore : {&preparing_, &tidying_}) {
      if (chore->due() > now) continue;
      postpone_ = [chore](Time until) { chore->not_before = until; };
      return chore->edits;
    }
    return {};
  }

  void PostponeUpkeep(Time now) override { postpone_(now + kRetryOfUpkeep); }
  Duration upkeep_pause() const override { return gain_.interval(); }

 private:
  // A loss of signal. It is raised on a port, on an interface or on a degree.
  struct Alarm {
    PackPort pack_port;
    std::string interface;
    std::string degree;
    bool listed;
  };
  // Upkeep of interfaces: the next edits, as of config_.
  struct Chore {
    Time due() const { return edits.empty() ? kNever : not_before; }

    Edits edits;
    Time not_before;
  };

  void Take(XmlNode alarm, bool listed) {
    const std::string id = TextAt(alarm, "id");
    const std::string cause = TextAt(alarm, "probableCause/cause");
    alarms_.erase(id);
    if (TextAt(alarm, "severity") == "clear" || TextAt(alarm, "probableCause/direction") == "tx" ||
        TextAt(alarm, "probableCause/location") == "farEnd" ||
        (cause != "lossOfSignal" && cause != "portLossOfLight" && cause != "lossOfSignalOSC")) {
      return;
    }
    const XmlNode on = alarm.first_element_by_path("resource/resource");
    const std::string degree = TextAt(on, "degree-number");
    alarms_[id] = {{TextAt(on, "port/circuit-pack-name"), TextAt(on, "port/port-name")},
                   TextAt(on, "interface-name"),
                   degree.empty() ? "" : "DEG" + degree,
                   listed};
  }

  void NoteSections(const Config& config) {
    for (const auto& [name, interface] : config.interfaces) {
      if (interface.layer <= Layer::kOms && !name.empty()) sections_[name] = interface.pack_port;
    }
  }

  void Note(Config config) {
    inventory_outdated_ |= config_known_ && InventoryWith(config) != InventoryWith(config_);
    config_known_ = true;
    config_ = std::move(config);
    sections_.clear();
    NoteSections(config_);
    gain_.TakeConfig(config_, equipment_);
    dark_ports_ = DarkPorts();
    gain_.TakeDarkPorts(dark_ports_);
    ScheduleInterfaces();
  }

  void NoteDarkPorts() {
    std::vector<std::string> dark = DarkPorts();
    if (dark == dark_ports_) return;
    dark_ports_ = std::move(dark);
    gain_.TakeDarkPorts(dark_ports_);
    ScheduleInterfaces();
  }

  void ScheduleInterfaces() {
    const std::span<const CrossConnect> standby =
        standby_ ? *standby_ : std::span<const CrossConnect>();
    preparing_.edits =
        EditsThrough({WithStandbyInterfaces(config_, equipment_, standby, kInterfacesPerUpkeep)});
    tidying_.edits = EditsThrough(
        {WithoutUnusedInterfaces(config_, equipment_, standby, dark_ports_, kInterfacesPerUpkeep)});
  }

  // The edits from config_ to each of the stages in turn.
  Edits EditsThrough(const std::vector<Config>& stages) const {
    Edits edits;
    const Config* from = &config_;
    for (const Config& stage : stages) {
      std::ranges::move(EditsBetween(*from, stage, style_), std::back_inserter(edits));
      from = &stage;
    }
    return edits;
  }

  Inventory InventoryWith(const Config& config) const {
    Inventory inventory = equipment_.inventory;
    inventory.out_of_service = equipment_.TerminalsAt(config.disabled_ports);
    ListSpanLosses(config, equipment_, power_, inventory);
    return inventory;
  }

  const Power power_;
  const Duration settle_;
  Style style_;
  bool has_measurements_ = false;
  Equipment equipment_;
  Config config_;              // As last read.
  bool config_known_ = false;  // Whether that was on this connection.
  bool inventory_outdated_ = false;
  // The OTS and OMS interfaces, which stand for a whole fibre. An alarm on a single channel is not
  // a cut.
  std::map<std::string, PackPort> sections_;
  std::map<std::string, Alarm> alarms_;
  std::vector<std::string> dark_ports_;

  GainControl gain_;
  std::optional<std::vector<CrossConnect>> standby_;  // Absent until Prepare is called.
  Chore preparing_;
  Chore tidying_;
  std::function<void(Time until)> postpone_;  // For the work that Upkeep last returned.
};

}  // namespace
}  // namespace lightpath::openroadm

absl::StatusOr<std::unique_ptr<lightpath::netconf::Dialect>> lightpath::NewOpenRoadm(
    const DeviceAccess& access) {
  return std::make_unique<openroadm::OpenRoadm>(access);
}
