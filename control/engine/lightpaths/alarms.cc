#include "control/engine/lightpaths/alarms.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_join.h"
#include "control/base/refusal.h"
#include "control/base/text.h"
#include "control/base/work.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/transceivers.h"
#include "control/engine/lightpaths/views.h"

namespace lightpath::engine {
namespace {

using AlarmKey = std::pair<Alarm::Kind, std::string>;

constexpr size_t kMaxAcknowledged = 1024;

bool IsWhollyDown(const State& state, RiskId group) {
  const std::span<const LinkId> links = state.network->LinksOf(group);
  return links.size() > 1 &&
         std::ranges::all_of(links, [&](LinkId link) { return state.health.down(link); });
}

// Down, exposed or degraded, for a reason that the operator has not chosen.
bool IsImpaired(const State& state, const Lightpath& lightpath) {
  if (lightpath.stage() != Stage::kEstablished || !lightpath.reported()) return false;
  if (!lightpath.up()) return lightpath.service.down_since.has_value();
  return lightpath.reported()->exposed ||
         FaultOf(state, lightpath, RouteRole::kWorking) != SignalFault::kNone;
}

bool Stands(const State& state, const AlarmKey& key) {
  const Network& network = *state.network;
  const auto& [kind, subject] = key;
  switch (kind) {
    case Alarm::Kind::kLink:
      return network.FindLink(subject).valid() && state.health.down(network.FindLink(subject));
    case Alarm::Kind::kNode:
      return network.FindNode(subject).valid() &&
             !state.health.reporters(network.FindNode(subject)).empty();
    case Alarm::Kind::kRiskGroup: {
      const auto group = network.RisksNamed({.risk_groups = {subject}}, Network::Unknown::kRefuse);
      return group.ok() && IsWhollyDown(state, group->front());
    }
    case Alarm::Kind::kDevice:
      return network.FindNode(subject).valid() &&
             !state.sessions.reachable(network.FindNode(subject));
    case Alarm::Kind::kTransponder:
      return network.FindTransponder(subject).valid() &&
             !state.transponder_sessions.reachable(network.FindTransponder(subject));
    case Alarm::Kind::kDrain:
      return network.FindLink(subject).valid() &&
             state.conditions.restrictions[network.FindLink(subject)].drained;
    case Alarm::Kind::kStore:
      return !state.writes.health().ok();
    case Alarm::Kind::kLightpath:
      break;
  }
  const Lightpath* lightpath = state.lightpaths.Find(subject);
  return lightpath != nullptr && IsImpaired(state, *lightpath);
}

std::string WhyDown(const State& state, LinkId link) {
  const LinkView view = state.health.View(link);
  std::vector<std::string> reasons;
  reasons.reserve(view.alarmed.size());
  for (const NodeId node : view.alarmed)
    reasons.push_back("loss of light at " + Quoted(state.network->node(node).name));
  if (!view.reporters.empty()) {
    reasons.push_back(view.reporters == std::vector<std::string>{""}
                          ? "reported as failed"
                          : "reported as failed by " + QuotedList(view.reporters));
  }
  if (view.flapping) reasons.emplace_back("it is flapping");
  return absl::StrJoin(reasons, "; ");
}

class AlarmSurvey {
 public:
  explicit AlarmSurvey(const State& state) : state_(state), network_(*state.network) {}

  std::vector<Alarm> Run() {
    for (const LinkId link : network_.links()) {
      if (state_.health.down(link)) AddCut(link);
      work::Checkpoint(1);
    }
    AddEquipment();
    for (const LightpathId id : IdRange<LightpathId>(state_.lightpaths.id_limit())) {
      const Lightpath* lightpath = state_.lightpaths.Find(id);
      if (lightpath != nullptr && IsImpaired(state_, *lightpath)) AddImpaired(*lightpath);
      work::Checkpoint(2);
    }
    std::vector<Alarm> alarms;
    for (auto& [key, entry] : entries_) {
      alarms.push_back(Finish(key, entry));
      work::Checkpoint(4 + std::ssize(alarms.back().lightpaths) / 4);
    }
    std::ranges::stable_sort(alarms, std::greater(), [](const Alarm& alarm) {
      return std::tuple(alarm.severity, alarm.down.size(), alarm.lightpaths.size());
    });
    return alarms;
  }

 private:
  struct Entry {
    Alarm alarm;
    std::map<std::string, bool> hit;  // Whether each lightpath is down.
  };

  // A failed node, or a risk group whose links are all down, explains the link's failure.
  AlarmKey RootCauseOf(LinkId link) const {
    for (const ArcId arc : {ForwardArc(link), Reverse(ForwardArc(link))}) {
      const NodeId node = network_.tail(arc);
      if (!state_.health.reporters(node).empty())
        return {Alarm::Kind::kNode, network_.node(node).name};
    }
    RiskId widest;
    for (const RiskId group : network_.GroupsOf(link)) {
      if (IsWhollyDown(state_, group) &&
          (!widest.valid() || network_.LinksOf(group).size() > network_.LinksOf(widest).size())) {
        widest = group;
      }
    }
    if (!widest.valid()) return {Alarm::Kind::kLink, network_.link(link).name};
    return {Alarm::Kind::kRiskGroup, network_.NamesOf({&widest, 1}).risk_groups.front()};
  }

  void AddCut(LinkId link) {
    Entry& entry = entries_[RootCauseOf(link)];
    cuts_[link] = &entry;
    Alarm& alarm = entry.alarm;
    alarm.links.push_back(network_.link(link).name);
    if (alarm.detail.empty()) alarm.detail = WhyDown(state_, link);
    alarm.since = std::min(alarm.since.value_or(Date::max()), state_.cuts.at(alarm.links.back()));
    for (const Claim& claim : state_.ledger.ClaimsOn(link)) {
      const Lightpath& lightpath = state_.lightpaths[claim.holder];
      if (claim.role == RouteRole::kWorking && lightpath.stage() == Stage::kEstablished)
        Hit(entry, lightpath);
    }
    work::Count(std::ssize(state_.ledger.ClaimsOn(link)));
  }

  void AddEquipment() {
    const auto add = [&](Alarm::Kind kind, const std::string& subject, std::string detail) {
      Alarm& alarm = entries_[{kind, subject}].alarm;
      alarm.severity = Alarm::Severity::kMajor;
      alarm.detail = std::move(detail);
    };
    for (const NodeId node : network_.nodes()) {
      if (!state_.sessions.reachable(node))
        add(Alarm::Kind::kDevice, network_.node(node).name,
            "unreachable: " + state_.sessions.problem(node));
      work::Checkpoint(1);
    }
    for (const TransponderId id : network_.transponders()) {
      if (!state_.transponder_sessions.reachable(id)) {
        add(Alarm::Kind::kTransponder, network_.transponder(id).name,
            "unreachable: " + state_.transponder_sessions.problem(id));
      }
      work::Checkpoint(1);
    }
    if (!state_.writes.health().ok())
      add(Alarm::Kind::kStore, "store", MessageOf(state_.writes.health()));
  }

  // The alarm of the first cut on that route; null if there is none.
  Entry* CutOn(const Lightpath& lightpath, RouteRole role) const {
    const auto found = cuts_.find(FirstCut(state_, state_.RouteOf(lightpath, role)));
    return found == cuts_.end() ? nullptr : found->second;
  }

  // The alarm of an unreachable device that stands in the route's way; null if there is none.
  Entry* DeviceAgainst(const Lightpath& lightpath, RouteRole role) {
    if (IsUsable(state_, lightpath, role)) return nullptr;
    AlarmKey key{Alarm::Kind::kDevice, ""};
    if (const TransceiverRef at = TuningObstacle(state_, lightpath, role); at.valid()) {
      key = {Alarm::Kind::kTransponder, network_.transponder(at.transponder).name};
    } else if (const auto refusal = RefusalOf(WhyUnusable(state_, lightpath, role));
               refusal && refusal->reason == Reason::kDeviceAway) {
      key.second = refusal->bottleneck.nodes.at(0);
    }
    const auto found = entries_.find(key);
    return found == entries_.end() ? nullptr : &found->second;
  }

  // The alarm of the first drained link on one of its reserved routes; null if there is none.
  Entry* DrainOn(const Lightpath& lightpath) {
    for (const RouteRole role : kReservedRoles) {
      for (const Hop& hop : state_.RouteOf(lightpath, role)) {
        if (!state_.conditions.restrictions[LinkOf(hop.arc)].drained) continue;
        Entry& entry = entries_[{Alarm::Kind::kDrain, network_.link(LinkOf(hop.arc)).name}];
        entry.alarm.detail = "the link is drained, and these have no pair of routes without it";
        return &entry;
      }
    }
    return nullptr;
  }

  // It gets an alarm of its own unless another explains its trouble.
  void AddImpaired(const Lightpath& lightpath) {
    work::Count(16);
    if (CutOn(lightpath, RouteRole::kWorking) != nullptr) return;
    if (const Lightpath* preemptor = PreemptorOf(state_, lightpath)) {
      if (Entry* cut = CutOn(*preemptor, RouteRole::kWorking)) return Hit(*cut, lightpath);
    }
    if (Entry* device = DeviceAgainst(lightpath, RouteRole::kWorking))
      return Hit(*device, lightpath);
    if (lightpath.up() && HasBackup(lightpath.protection()) &&
        !lightpath.protection_state.locked_out()) {
      Entry* cause = CutOn(lightpath, RouteRole::kBackup);
      if (cause == nullptr) cause = DeviceAgainst(lightpath, RouteRole::kBackup);
      if (const Lightpath* sharer =
              cause == nullptr ? OccupantOf(state_, lightpath, RouteRole::kBackup) : nullptr)
        cause = CutOn(*sharer, RouteRole::kWorking);
      if (cause == nullptr) cause = DrainOn(lightpath);
      if (cause != nullptr) return cause->alarm.exposed.push_back(lightpath.request.name);
    }
    Entry& own = entries_[{Alarm::Kind::kLightpath, lightpath.request.name}];
    own.alarm.detail = CauseOf(state_, lightpath);
    own.alarm.since = AvailabilityOf(state_, lightpath).down_since;
    if (lightpath.up() && FaultOf(state_, lightpath, RouteRole::kWorking) == SignalFault::kNone) {
      own.alarm.exposed.push_back(lightpath.request.name);
    } else {
      Hit(own, lightpath);
    }
  }

  static void Hit(Entry& entry, const Lightpath& lightpath) {
    work::Count(2);
    entry.hit[lightpath.request.name] = !lightpath.up();
  }

  Alarm Finish(const AlarmKey& key, Entry& entry) const {
    Alarm alarm = std::move(entry.alarm);
    std::tie(alarm.kind, alarm.subject) = key;
    for (const auto& [name, is_down] : entry.hit) {
      alarm.lightpaths.push_back(name);
      if (is_down) alarm.down.push_back(name);
    }
    if (!alarm.lightpaths.empty()) alarm.severity = Alarm::Severity::kMajor;
    if (!alarm.down.empty()) alarm.severity = Alarm::Severity::kCritical;
    const auto found = state_.acknowledged.find(key);
    if (found != state_.acknowledged.end() && alarm.severity <= found->second.severity)
      alarm.acknowledgement = found->second.acknowledgement;
    return alarm;
  }

  const State& state_;
  const Network& network_;
  std::map<AlarmKey, Entry> entries_;
  absl::flat_hash_map<LinkId, Entry*> cuts_;
};

}  // namespace

std::vector<Alarm> ListAlarms(State& state) { return AlarmSurvey(state).Run(); }

void Acknowledge(State& state, const std::string& subject, const std::string& note,
                 const std::function<void(absl::StatusOr<std::vector<Alarm>>)>& answer) {
  if (const absl::Status valid = note.empty() ? absl::OkStatus() : CheckName("the note", note);
      !valid.ok())
    return answer(valid);
  std::vector<Alarm> alarms = ListAlarms(state);
  std::erase_if(alarms, [&](const Alarm& alarm) { return alarm.subject != subject; });
  if (alarms.empty())
    return answer(absl::NotFoundError(fmt::format("no alarm has the subject {}", Quoted(subject))));
  if (state.acknowledged.size() >= kMaxAcknowledged) {
    return answer(
        Refuse(Reason::kOverloaded,
               fmt::format("{} alarms are acknowledged, which is the limit", kMaxAcknowledged)));
  }
  for (Alarm& alarm : alarms) {
    const Alarm::Acknowledgement acknowledgement{state.jobs.caller(), state.today(), note};
    alarm.acknowledgement = acknowledgement;
    state.acknowledged[{alarm.kind, subject}] = {alarm.kind, subject, alarm.severity,
                                                 acknowledgement};
    Event& event = state.Emit(Event::Kind::kAlarmAcknowledged, subject, note);
    event.caller = acknowledgement.caller;
    event.links = alarm.links;
  }
  // It stands even if it cannot be stored yet, or the store's own alarm could not be acknowledged.
  state.writes.TouchReports(state.now);
  state.writes.After([answer, alarms = std::move(alarms)](const absl::Status&) { answer(alarms); });
}

void ForgetClearedAlarms(State& state) {
  const auto has_cleared = [&](const auto& entry) { return !Stands(state, entry.first); };
  if (absl::erase_if(state.acknowledged, has_cleared) == 0) return;
  state.writes.TouchReports(state.now);
}

std::vector<std::string> OverruledRepairs(const State& state, const Elements& repaired) {
  std::set<LinkId> links;
  for (const LinkId link : LinksNamed(*state.network, repaired)) {
    if (state.health.down(link)) links.insert(link);
  }
  std::vector<std::string> sentences;
  sentences.reserve(links.size());
  for (const LinkId link : links) {
    sentences.push_back(fmt::format("link {} is still down: {}",
                                    Quoted(state.network->link(link).name), WhyDown(state, link)));
  }
  return sentences;
}

}  // namespace lightpath::engine
