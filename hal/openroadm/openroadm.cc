#include "hal/openroadm/openroadm.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "hal/openroadm/edits.h"
#include "hal/openroadm/goal.h"

namespace lightpath::openroadm {
namespace {

using netconf::Edits;
using netconf::TextAt;
using netconf::XmlNode;

constexpr Duration kUsualSettling = std::chrono::seconds(20);
constexpr Duration kRetryOfGain = std::chrono::minutes(1);

std::string Filter(const std::string& content) {
  return fmt::format(R"(<org-openroadm-device xmlns="{}">{}</org-openroadm-device>)", kNamespace,
                     content);
}

XmlNode DeviceIn(XmlNode data) { return data.child("org-openroadm-device"); }

class OpenRoadm final : public netconf::Dialect {
 public:
  explicit OpenRoadm(const DeviceAccess& access)
      : power_(access.power), style_{.one_object_per_edit = access.one_object_per_edit} {}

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
    return Queries{
        .inventory = Filter(fmt::format(
            "<info/><circuit-packs><circuit-pack-name/><ports><port-name/><port-direction/>"
            "<logical-connection-point/>{}</ports></circuit-packs><degree/><shared-risk-group/>{}",
            has_profiles ? "<mc-capability-profile-name/>" : "<mc-capabilities/>",
            has_profiles ? "<mc-capability-profile/>" : "")),
        .alarms = R"(<active-alarm-list xmlns="http://org/openroadm/alarm"/>)",
        .config = Filter("<interface/><roadm-connections/>"),
        .stream = "OPENROADM"};
  }

  absl::StatusOr<Inventory> TakeInventory(XmlNode data,
                                          const netconf::FilePorts& /*ports*/) override {
    Equipment equipment = Equipment::Parse(DeviceIn(data), style_.version);
    // Without degrees, its connections would be misread and removed as strays.
    if (equipment.inventory.line_ports->empty()) {
      return absl::UnimplementedError("it shows no degree: it is no ROADM, or is still starting");
    }
    equipment_ = std::move(equipment);
    return equipment_.inventory;
  }

  std::vector<CrossConnect> TakeConfig(XmlNode data, Time now) override {
    const Config config = Config::Parse(DeviceIn(data));
    sections_.clear();
    NoteSections(config);
    NoteSettling(config, now);
    return config.Table(equipment_);
  }

  void TakeAlarms(XmlNode data, Reading reading) override {
    NoteDarkness();
    std::erase_if(alarms_, [&](const auto& entry) {
      return reading == Reading::kAfresh || entry.second.listed;
    });
    for (const XmlNode alarm : data.child("active-alarm-list").children("activeAlarms"))
      Take(alarm, true);
  }

  void TakeNotification(XmlNode notification) override {
    if (std::string_view(notification.name()) != "alarm-notification") return;
    NoteDarkness();
    Take(notification, false);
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
    return {dark.begin(), dark.end()};
  }

  absl::StatusOr<Edits> EditsFor(XmlNode data, const Batch& batch) override {
    const Config config = Config::Parse(DeviceIn(data));
    LP_ASSIGN_OR_RETURN(const Config goal, GoalOf(config, batch, equipment_, power_, DarkPorts()));
    NoteSections(goal);
    // A connection that is made again must settle again.
    for (const std::string& id : batch.remove_ids) settling_.erase(id);
    return EditsBetween(config, goal, style_);
  }

  Edits EditsBack(XmlNode data, XmlNode before) override {
    return EditsBetween(Config::Parse(DeviceIn(data)), Config::Parse(DeviceIn(before)), style_);
  }

  Time next_upkeep() const override {
    Time next = kNever;
    for (const auto& [name, settling] : settling_) next = std::min(next, settling.until);
    return next;
  }

  // Once its power has settled, a connection onto a line changes to constant gain, so that the
  // control loops along a route do not interact. A drop stays under power control. Connections
  // change one at a time, so that a refusal of one holds back no other.
  Edits Upkeep(XmlNode data, Time now) override {
    const Config config = Config::Parse(DeviceIn(data));
    NoteSettling(config, now);
    for (auto& [name, settling] : settling_) {
      if (settling.until > now) continue;
      // A gain that was found without input light would be far too high.
      if (std::exchange(settling.was_dark, false)) {
        settling.until = now + std::max<Duration>(SettlingTime(), std::chrono::seconds(1));
        continue;
      }
      settling.until = now + kRetryOfGain;
      Config goal = config;
      goal.connections[name].mode = Connection::Mode::kGainLoss;
      return EditsBetween(config, goal, style_);
    }
    return {};
  }

 private:
  // A loss of signal. It is raised on a port, on an interface or on a degree.
  struct Alarm {
    PackPort pack_port;
    std::string interface;
    std::string degree;
    bool listed;
  };
  struct Settling {
    Time until;
    std::string in_port;
    bool was_dark = false;
  };

  Duration SettlingTime() const { return power_.settle.value_or(kUsualSettling); }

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

  void NoteSettling(const Config& config, Time now) {
    std::map<std::string, Settling> settling;
    for (const auto& [name, connection] : config.connections) {
      if (!Config::IsOurs(connection) || connection.mode != Connection::Mode::kPower ||
          !equipment_.IsDegree(equipment_.NameOf(config.At(connection.destination).pack_port))) {
        continue;
      }
      const Settling fresh{now + SettlingTime(),
                           equipment_.NameOf(config.At(connection.source).pack_port)};
      settling[name] = settling_.try_emplace(name, fresh).first->second;
    }
    settling_ = std::move(settling);
    NoteDarkness();
  }

  // Marks the settling connections whose input is dark. Call it before any alarm can be cleared.
  void NoteDarkness() {
    const std::vector<std::string> dark = DarkPorts();
    for (auto& [name, settling] : settling_) {
      settling.was_dark |= std::ranges::count(dark, settling.in_port) > 0;
    }
  }

  const Power power_;
  Style style_;
  Equipment equipment_;
  // The OTS and OMS interfaces, which stand for a whole fibre. An alarm on a single channel is not
  // a cut.
  std::map<std::string, PackPort> sections_;
  std::map<std::string, Alarm> alarms_;
  std::map<std::string, Settling> settling_;
};

}  // namespace
}  // namespace lightpath::openroadm

absl::StatusOr<std::unique_ptr<lightpath::netconf::Dialect>> lightpath::NewOpenRoadm(
    const DeviceAccess& access) {
  return std::make_unique<openroadm::OpenRoadm>(access);
}
