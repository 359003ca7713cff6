#include "control/planning/protection/reoptimiser/candidate_paths.h"

#include <algorithm>

#include "control/planning/protection/layout/path_list.h"
#include "control/planning/rwa/instance/instance.h"

namespace lightpath {

Catalogue::Catalogue(const Replica& origin, int channels, size_t paths, double most_variables,
                     Effort& effort)
    : origin_(origin), channels_(channels), options_(origin.roster().size()) {
  // The model takes no relays, and keeps a lightpath's own two routes apart in a group.
  complete_ = !origin.roster().network().has_gear();
  for (const LightpathId id : origin.roster().ids()) {
    for (const Form form : FormsFor(origin, id)) {
      List(id, form, paths, most_variables, effort);
      if (size_.variables > most_variables || effort.exhausted()) return;
    }
  }
  finished_ = true;
}

void Catalogue::List(LightpathId id, Form form, size_t paths, double most_variables,
                     Effort& effort) {
  const Roster& roster = origin_.roster();
  const Demand& demand = roster.demand(id);
  const Holding& holding = origin_.ledger()[id];
  // The routes that it has are always among them, so that it can stay on those.
  const auto list = [&](const Demand& wanted, RouteRole role) {
    PathList found = ListPaths(roster.snapshot(), wanted, role, form, paths, effort);
    const Route& held = holding[role];
    const auto open = [&](const Hop& hop) {
      return IsOpen(roster.snapshot().conditions.closures[LinkOf(hop.arc)], role, form);
    };
    if (!held.empty() && std::ranges::all_of(held, open) &&
        Obeys(roster.network(), wanted, held, role) &&
        std::ranges::count(found.paths, PathOf(held)) == 0) {
      found.paths.push_back(PathOf(held));
    }
    complete_ = complete_ && found.complete();
    std::erase_if(found.paths, [&](const Path& path) {
      return !wanted.NarrowestFor(LongestSpan(roster.network(), OnChannel(path, 0)));
    });
    return found.paths;
  };
  const double lanes = roster.snapshot().conditions.converters ? 1 : channels_;
  const auto count = [&](size_t terms) {
    size_.variables += lanes;
    size_.terms += lanes * 2 * static_cast<double>(terms);
    size_.constraints = std::min(
        size_.terms,
        lanes * static_cast<double>(roster.network().arc_count() * roster.network().risk_count()));
  };
  const std::vector<Path> workings = roster[id].keeps_working
                                         ? std::vector<Path>{PathOf(holding[RouteRole::kWorking])}
                                         : list(demand, RouteRole::kWorking);
  for (const Path& working : workings) {
    if (size_.variables > most_variables) return;
    Option option{form, working};
    if (WantsBackup(demand, form)) {
      option.backups =
          list(Avoiding(roster.network(), demand, OnChannel(working, 0)), RouteRole::kBackup);
      if (option.backups.empty()) continue;
    }
    count(working.size());
    for (const Path& backup : option.backups) count(backup.size() * (working.size() + 1));
    options_[id].push_back(std::move(option));
  }
}

}  // namespace lightpath
