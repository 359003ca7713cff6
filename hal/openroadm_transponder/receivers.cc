#include "hal/openroadm_transponder/receivers.h"

#include <algorithm>
#include <array>
#include <string_view>

#include "hal/netconf_transponder/transponder_dialect.h"

namespace lightpath::openroadm_transponder {
namespace {

using netconf::NumberAt;
using netconf::TextAt;
using netconf::XmlNode;
using State = Receiver::State;

constexpr auto kSignalFailCauses = std::to_array<std::string_view>(
    {"lossOfSignal", "lossOfSignalPayload", "portLossOfLight", "lossOfFrame", "lossOfMultiframe",
     "lossOfFrameAndLossOfMultiframe", "lossOfAlignment", "lossOfFECAlignment",
     "lossOfLaneAlignment"});
constexpr auto kSignalDegradeCauses =
    std::to_array<std::string_view>({"degradedDefect", "highBER", "fecDegradedSER"});

// Devices update a counter about once a second, so a shorter period would be too inexact.
constexpr absl::Duration kShortestCount = absl::Seconds(10);
// The line's bits for each bit of the nominal rate, with framing and FEC. An OTU4 runs at 111.8
// Gb/s. An OTSi with oFEC runs at about 126 Gb/s for each 100.
constexpr double kOchOverhead = 1.118;
constexpr double kOtsiOverhead = 1.26;
constexpr double kBitsPerGigabit = 1e9;

// What a port's alarms and PMs may be raised on.
struct Resources {
  const NetworkPort& port;
  std::vector<std::string> interfaces;

  bool HasInterface(const std::string& name) const {
    return std::ranges::count(interfaces, name) > 0;
  }
};

bool ConcernsOurReceiver(XmlNode entry) {
  return TextAt(entry, "direction") != "tx" && TextAt(entry, "location") != "farEnd";
}

State StateByAlarms(const Resources& resources, XmlNode data) {
  State state = State::kLocked;
  for (const XmlNode alarm : data.child("active-alarm-list").children("activeAlarms")) {
    if (TextAt(alarm, "severity") == "clear" || !ConcernsOurReceiver(alarm.child("probableCause")))
      continue;
    const std::string cause = TextAt(alarm, "probableCause/cause");
    const XmlNode on = alarm.first_element_by_path("resource/resource");
    if (cause == "equipmentRemoved" && TextAt(on, "circuit-pack-name") == resources.port.pack) {
      return State::kLossOfSignal;
    }
    const bool on_port = TextAt(on, "port/circuit-pack-name") == resources.port.pack &&
                         TextAt(on, "port/port-name") == resources.port.port;
    if (!on_port && !resources.HasInterface(TextAt(on, "interface-name"))) continue;
    if (std::ranges::count(kSignalFailCauses, cause) > 0) return State::kLossOfSignal;
    if (std::ranges::count(kSignalDegradeCauses, cause) > 0) state = State::kDegraded;
  }
  return state;
}

// The keys in an instance identifier: "1/0" and "L1" in /d:a[d:b='1/0']/d:c[d:e="L1"].
std::vector<std::string> KeysOf(std::string_view path) {
  std::vector<std::string> keys;
  for (size_t open = path.find_first_of("'\""); open != path.npos;) {
    const size_t close = path.find(path[open], open + 1);
    if (close == path.npos) break;
    keys.emplace_back(path.substr(open + 1, close - open - 1));
    open = path.find_first_of("'\"", close + 1);
  }
  return keys;
}

bool IsAbout(XmlNode pm_entry, const Resources& resources) {
  const std::vector<std::string> keys = KeysOf(TextAt(pm_entry, "pm-resource-instance"));
  const std::string type = TextAt(pm_entry, "pm-resource-type");
  if (type == "port") return keys == std::vector{resources.port.pack, resources.port.port};
  return type == "interface" && keys.size() == 1 && resources.HasInterface(keys.front());
}

struct Measurement {
  std::optional<double> value;
  std::string retrieved;
};

// Takes the shortest period that the device has. "notApplicable" is a value without any period.
Measurement Measure(const Resources& resources, XmlNode data, std::string_view type) {
  for (const XmlNode entry : data.child("current-pm-list").children("current-pm-entry")) {
    if (!IsAbout(entry, resources)) continue;
    for (const XmlNode pm : entry.children("current-pm")) {
      if (TextAt(pm, "type") != type || !ConcernsOurReceiver(pm)) continue;
      for (const char* period : {"notApplicable", "15min", "24Hour"}) {
        const XmlNode found = netconf::Find(pm, {{"measurement", nullptr, "granularity", period}});
        if (const auto value = NumberAt(found, "pmParameterValue")) {
          return {value, TextAt(entry, "retrieval-time")};
        }
      }
    }
  }
  return {};
}

}  // namespace

std::vector<Receiver> Receivers::Take(const std::map<std::string, NetworkPort>& ports,
                                      XmlNode data) {
  const XmlNode device = data.child("org-openroadm-device");
  std::vector<Receiver> receivers;
  for (const auto& [name, port] : ports) {
    const XmlNode interface = OpticalInterfaceOn(port, device);
    Resources resources{port};
    if (!interface.empty()) resources.interfaces = LineInterfacesFrom(interface, device);
    Receiver& receiver = receivers.emplace_back(
        Receiver{.port = name, .power_dbm = Measure(resources, data, "opticalPowerInput").value});

    // A device raises no alarms in maintenance, nor on a port without an interface. So the absence
    // of alarms is not enough.
    const std::string operational = TextAt(interface, "operational-state");
    const bool has_light = receiver.power_dbm.value_or(0) > netconf::kNoLightDbm;
    const bool works =
        operational.empty() ? receiver.power_dbm.has_value() : operational != "outOfService";
    if (IsSending(interface) && has_light && works) receiver.state = StateByAlarms(resources, data);
    if (receiver.state == State::kLossOfSignal) {
      counts_.erase(name);
      continue;
    }

    receiver.pre_fec_ber = Measure(resources, data, "bitErrorRate").value;
    const Measurement corrected = Measure(resources, data, "preFECCorrectedErrors");
    absl::Time retrieved;
    if (!receiver.pre_fec_ber && corrected.value &&
        absl::ParseTime(absl::RFC3339_full, corrected.retrieved, &retrieved, nullptr)) {
      const double overhead = IsOtsi(interface) ? kOtsiOverhead : kOchOverhead;
      receiver.pre_fec_ber =
          EstimateBer(name, {*corrected.value, retrieved}, RateOf(interface) * overhead);
    }
  }
  return receivers;
}

std::optional<double> Receivers::EstimateBer(const std::string& port, ErrorCount count,
                                             double rate_gbps) {
  ErrorCount& last = counts_.try_emplace(port, count).first->second;
  const absl::Duration period = count.retrieved - last.retrieved;
  if (count.errors < last.errors || period < absl::ZeroDuration()) {
    // The counter has begun a new quarter of an hour, or the device's clock has been set.
    last = {count.errors, count.retrieved, last.ber};
  } else if (period >= kShortestCount && rate_gbps > 0) {
    const double bits = rate_gbps * kBitsPerGigabit * absl::ToDoubleSeconds(period);
    last = {count.errors, count.retrieved, (count.errors - last.errors) / bits};
  }
  return last.ber;
}

}  // namespace lightpath::openroadm_transponder
