#include "control/routing/quality_diagnosis.h"

#include <algorithm>
#include <numeric>

namespace lightpath::routing {
namespace {

// Any route whose quality can be worked out at all has more margin than this.
constexpr double kHopelessDb = -100;
constexpr double kResolutionDb = 0.01;
constexpr int kMaxSearches = 12;

std::optional<Shortfall> WorseOf(const Network& network, const Demand& demand,
                                 const RoutingResult& routes) {
  std::optional<Shortfall> worse;
  for (const Route* route : {&routes.working, &routes.backup}) {
    if (route->empty()) continue;
    std::optional<Shortfall> each = ShortfallOf(network, demand, *route);
    if (each && (!worse || each->verdict.IsWorseThan(worse->verdict))) worse = std::move(each);
  }
  return worse;
}

}  // namespace

std::optional<Shortfall> LeastShortfall(Router& router, const Demand& demand, Relaxation relaxation,
                                        const RoutingResult& unlimited) {
  const Network& network = router.ledger().network();
  Demand lenient = demand;
  const auto with_margin = [&](double margin_db) {
    lenient.margin_db = margin_db;
    return WorseOf(network, demand, router.Find(lenient, relaxation));
  };
  std::optional<Shortfall> best = with_margin(kHopelessDb);
  if (!best) {
    best = WorseOf(network, demand, unlimited);
    return best && !best->verdict.Meets(kHopelessDb) ? best : std::nullopt;
  }
  double too_much_db = demand.margin_db;
  for (int search = 0; search < kMaxSearches; ++search) {
    const double a_little_more_db = best->verdict.margin_db + kResolutionDb;
    if (a_little_more_db >= too_much_db) break;
    // The routes at hand are often the best already, which one search for slightly better ones
    // shows.
    const double wanted_db =
        search % 2 == 0 ? a_little_more_db : std::midpoint(a_little_more_db, too_much_db);
    std::optional<Shortfall> better = with_margin(wanted_db);
    if (better) {
      best = std::move(better);
    } else {
      too_much_db = wanted_db;
    }
  }
  return best;
}

}  // namespace lightpath::routing
