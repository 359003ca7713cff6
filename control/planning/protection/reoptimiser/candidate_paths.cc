#include "control/planning/protection/reoptimiser/candidate_paths.h"

#include <algorithm>

#include "control/planning/protection/layout/path_list.h"

namespace lightpath::planning::protection {

CandidatePaths::CandidatePaths(const migration::MigrationState& origin, int channels, size_t paths,
                               double most_variables, WorkBudget& budget)
    : origin_(origin), channels_(channels), options_(origin.lightpath_index().size()) {
  // The model uses no relays, and lets a lightpath's two routes share a channel of an add/drop
  // group only if they must. So with such equipment it leaves out some plans.
  complete_ = !origin.lightpath_index().network().has_node_resources();
  for (const LightpathId id : origin.lightpath_index().ids()) {
    for (const ServiceLevel level : ServiceLevelsFor(origin, id)) {
      List(id, level, paths, most_variables, budget);
      if (size_.variables > most_variables || budget.exhausted()) return;
    }
  }
  finished_ = true;
}

void CandidatePaths::List(LightpathId id, ServiceLevel level, size_t paths, double most_variables,
                          WorkBudget& budget) {
  const migration::LightpathIndex& lightpath_index = origin_.lightpath_index();
  const Demand& demand = lightpath_index.demand(id);
  const Reservation& reservation = origin_.ledger()[id];
  // A lightpath's present routes are always listed, so that it can stay on them.
  const auto list = [&](const Demand& wanted, RouteRole role) {
    PathList found = ListPaths(lightpath_index.snapshot(), wanted, role, level, paths, budget);
    const Route& held = reservation[role];
    const auto open = [&](const Hop& hop) {
      return IsOpen(lightpath_index.snapshot().conditions.restrictions[LinkOf(hop.arc)], role,
                    level);
    };
    if (!held.empty() && std::ranges::all_of(held, open) &&
        Obeys(lightpath_index.network(), wanted, held, role) &&
        std::ranges::count(found.paths, PathOf(held)) == 0) {
      found.paths.push_back(PathOf(held));
    }
    complete_ = complete_ && found.complete();
    std::erase_if(found.paths, [&](const Path& path) {
      return !NarrowestFormat(lightpath_index.network(), wanted, path);
    });
    return found.paths;
  };
  const double lanes = lightpath_index.snapshot().conditions.converters ? 1 : channels_;
  // The slots that one path may take. See ProtectionModel::SlotsFor.
  const double formats =
      NeedsOneTuning(demand.retuning) ? static_cast<double>(demand.format_count()) : 1;
  const double slots = origin_.keeps_slot(id) ? 1 : lanes * formats;
  const auto count = [&](size_t terms) {
    size_.variables += slots;
    size_.terms += slots * 2 * static_cast<double>(terms);
    size_.constraints =
        std::min(size_.terms, lanes * static_cast<double>(lightpath_index.network().arc_count() *
                                                          lightpath_index.network().risk_count()));
  };
  const std::vector<Path> workings =
      lightpath_index[id].keeps_working
          ? std::vector<Path>{PathOf(reservation[RouteRole::kWorking])}
          : list(demand, RouteRole::kWorking);
  for (const Path& working : workings) {
    if (size_.variables > most_variables) return;
    Option option{level, working};
    if (WantsBackup(demand, level)) {
      option.backups = list(Avoiding(lightpath_index.network(), demand, OnChannel(working, 0)),
                            RouteRole::kBackup);
      if (option.backups.empty()) continue;
    }
    count(working.size());
    for (const Path& backup : option.backups) count(backup.size() * (working.size() + 1));
    options_[id].push_back(std::move(option));
  }
}

}  // namespace lightpath::planning::protection
