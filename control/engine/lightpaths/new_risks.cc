#include "control/engine/lightpaths/new_risks.h"

#include <algorithm>
#include <vector>

#include "control/base/refusal.h"
#include "control/base/text.h"
#include "control/base/work.h"
#include "control/spectrum/reservation_rules.h"

namespace lightpath::engine {
namespace {

// The first of the sorted risk groups that would cut the route; invalid if none would.
RiskId FirstGroupOn(const Network& network, const Route& route, std::span<const RiskId> groups) {
  for (const Hop& hop : route) {
    for (const RiskId group : network.GroupsOf(LinkOf(hop.arc))) {
      if (std::ranges::binary_search(groups, group)) return group;
    }
  }
  return {};
}

void VisitBrokenConstraints(const Ledger& ledger, const Lightpath& lightpath, VisitRisk visit) {
  if (lightpath.request.constraints == Constraints()) return;
  const Demand demand = DemandOf(ledger.network(), lightpath.request);
  for (const RouteRole role : kAllRoles) {
    const Route& route = ledger[lightpath.id][role];
    if (route.empty() || (role == RouteRole::kDetour && lightpath.detour_predates_request))
      continue;
    if (!Obeys(ledger.network(), demand, route, role))
      visit(lightpath.id, role, fmt::format("its {} breaks a constraint", NameOf(role)));
  }
}

// A risk group that cuts the working route, and also the backup or a lightpath that shares that.
void VisitSharedGroups(const State& state, const Ledger& ledger, const Lightpath& lightpath,
                       VisitRisk visit) {
  const Network& network = ledger.network();
  const Route& backup = ledger[lightpath.id][RouteRole::kBackup];
  std::vector<RiskId> groups;
  for (const Hop& hop : ledger[lightpath.id][RouteRole::kWorking])
    std::ranges::copy(network.GroupsOf(LinkOf(hop.arc)), std::back_inserter(groups));
  if (groups.empty()) return;
  std::ranges::sort(groups);

  if (const RiskId group = FirstGroupOn(network, backup, groups); group.valid()) {
    visit(lightpath.id, RouteRole::kBackup,
          "its backup shares a risk with its working route: " +
              Describe(network.NamesOf({&group, 1})));
  }
  if (lightpath.protection() != Protection::kShared) return;
  LightpathId last;
  for (const Claim& claim : ledger.Overlapping(lightpath.id, backup, ReservationKind::kShared)) {
    if (std::exchange(last, claim.holder) == claim.holder) continue;
    const Route& other = ledger[claim.holder][RouteRole::kWorking];
    work::Count(1 + std::ssize(other) / 4);
    const RiskId group = FirstGroupOn(network, other, groups);
    if (!group.valid()) continue;
    for (const auto& [whose, partner] :
         {std::pair(lightpath.id, claim.holder), std::pair(claim.holder, lightpath.id)}) {
      visit(whose, RouteRole::kBackup,
            fmt::format("it shares a backup channel with {}, and {} would cut both",
                        Quoted(state.lightpaths[partner].request.name),
                        Describe(network.NamesOf({&group, 1}))));
    }
  }
}

void VisitLostDiversity(const State& state, const Ledger& ledger, const Lightpath& lightpath,
                        VisitRisk visit) {
  const auto check = [&](const Lightpath& follower, const Lightpath* peer) {
    if (peer == nullptr || peer->departing() || follower.departing()) return;
    work::Count(8);
    for (const RouteRole role : kReservedRoles) {
      if (!Diverse(ledger.network(), ledger[follower.id][role],
                   ledger[peer->id][RouteRole::kWorking], TransitNodes::kLeaveOut)) {
        visit(follower.id, role, "it shares a risk with " + Quoted(peer->request.name));
      }
    }
  };
  for (const std::string& name : lightpath.request.constraints.diverse_from)
    check(lightpath, state.lightpaths.Find(name));
  const LightpathTable::Followers& followers = state.lightpaths.followers();
  if (const auto found = followers.find(lightpath.request.name); found != followers.end()) {
    for (const LightpathId id : found->second) check(state.lightpaths[id], &lightpath);
  }
}

}  // namespace

void ForEachNewRisk(const State& state, const Ledger& ledger, const Lightpath& lightpath,
                    VisitRisk visit) {
  if (lightpath.departing()) return;
  VisitBrokenConstraints(ledger, lightpath, visit);
  VisitSharedGroups(state, ledger, lightpath, visit);
  VisitLostDiversity(state, ledger, lightpath, visit);
}

std::string NewRiskOf(const State& state, const Lightpath& lightpath,
                      std::optional<RouteRole> role) {
  std::string first;
  if (!lightpath.may_have_new_risk) return first;
  ForEachNewRisk(state, state.ledger, lightpath,
                 [&](LightpathId whose, RouteRole which, const std::string& why) {
                   if (first.empty() && whose == lightpath.id && role.value_or(which) == which)
                     first = why;
                 });
  return first;
}

}  // namespace lightpath::engine
