#include "plugin/programs/plan/quality/path_requests.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <utility>

#include <absl/container/flat_hash_map.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/routing/router.h"
#include "control/spectrum/request.h"
#include "lightpath/v1/plan.pb.h"
#include "plugin/wire/lightpath_message.h"

namespace lightpath::programs {
namespace {

// So many of the shortest routes are looked through for one that obeys a request's constraints.
constexpr size_t kShortestRoutes = 64;

struct Candidate {
  const Mode* mode;
  size_t at_spacing;  // An index into the modes of the answers' network.
};

// The request's modes that fit its spacing, in the order in which they are tried. Each is judged
// under a comb of that spacing, so it is added to `modes` with that width.
absl::StatusOr<std::vector<Candidate>> CandidatesOf(const Network& network,
                                                    const GnpyRequest& request,
                                                    const v1::Demand& terms,
                                                    std::vector<Mode>& modes) {
  if (terms.signal().modes().empty()) return Invalid("it needs a trx_type of the equipment");
  LP_ASSIGN_OR_RETURN(const uint64_t spacing,
                      Megahertz("spacing", request.spacing_ghz, kMhzPerGhz));
  if (spacing == 0) return Invalid("it needs a spacing");
  std::vector<Candidate> candidates;
  for (const std::string& name : terms.signal().modes()) {
    const Mode& mode = *network.FindMode(name);
    if (mode.width_mhz > spacing || !mode.transceiver) continue;
    Mode spaced = mode;
    spaced.name = fmt::format("{} at {} GHz", Printable(name, 200), Gigahertz(spacing));
    spaced.width_mhz = spacing;
    const auto index = static_cast<size_t>(std::ranges::find(modes, spaced) - modes.begin());
    if (index == modes.size()) modes.push_back(std::move(spaced));
    candidates.push_back({&mode, index});
  }
  std::ranges::stable_sort(candidates, std::greater<>(), [](const Candidate& each) {
    return std::pair(each.mode->transceiver->baud_gbd, each.mode->rate_gbps);
  });
  return candidates;
}

class Answerer {
 public:
  explicit Answerer(const Network& network)
      : network_(network),
        ledger_(network),
        conditions_(network),
        by_length_(ledger_, conditions_,
                   {routing::Policy::Algorithm::kAlternate, routing::Policy::Choice::kFirstFit,
                    kShortestRoutes, true}),
        adaptive_(ledger_, conditions_) {}

  absl::StatusOr<PathAnswer> Answer(const DemandSpec& spec, const GnpyRequest& request,
                                    const std::vector<Candidate>& candidates) {
    LP_ASSIGN_OR_RETURN(const Demand unlimited, UnlimitedDemand(spec));
    Route shortest = by_length_.Find(unlimited, Relaxation::kEmpty).working;
    if (shortest.empty()) shortest = adaptive_.Find(unlimited, Relaxation::kEmpty).working;
    if (shortest.empty())
      return PathAnswer{unlimited.constrained() ? "NO_PATH_WITH_CONSTRAINT" : "NO_PATH"};
    if (candidates.empty()) return PathAnswer{"NO_FEASIBLE_BAUDRATE_WITH_SPACING"};
    return TryModes(spec, request, candidates, unlimited, shortest);
  }

 private:
  // First on the shortest route, and then on any.
  absl::StatusOr<PathAnswer> TryModes(const DemandSpec& spec, const GnpyRequest& request,
                                      const std::vector<Candidate>& candidates,
                                      const Demand& unlimited, const Route& shortest) {
    const auto answer = [&](const Candidate& candidate, std::string refusal, Route route) {
      return PathAnswer{std::move(refusal), std::move(route), candidate.mode->name,
                        quality::ModeId(candidate.at_spacing)};
    };
    std::optional<PathAnswer> without_spectrum;
    for (const Route* along : std::array<const Route*, 2>{&shortest, nullptr}) {
      for (const Candidate& candidate : candidates) {
        Demand demand = unlimited;
        demand.SetFormat(FormatOf(network_, network_.modes()[candidate.at_spacing], demand.width));
        Route route =
            along != nullptr ? *along : adaptive_.Find(demand, Relaxation::kEmpty).working;
        if (route.empty() || !Reaches(network_, demand, demand.format(0), route)) continue;
        LP_ASSIGN_OR_RETURN(const char* refusal, SetSlot(spec, request, *candidate.mode, demand));
        Route found = refusal == nullptr ? Assign(demand, along) : Route();
        if (!found.empty()) {
          ids_[spec.name] = Reserve(demand, found);
          return answer(candidate, "", std::move(found));
        }
        if (without_spectrum) continue;
        without_spectrum =
            answer(candidate, refusal != nullptr ? refusal : "NO_SPECTRUM", std::move(route));
      }
    }
    return without_spectrum.value_or(
        answer(candidates.back(), request.mode.empty() ? "NO_FEASIBLE_MODE" : "MODE_NOT_FEASIBLE",
               shortest));
  }

  // With its constraints, but of the least width and with no limit on its reach.
  absl::StatusOr<Demand> UnlimitedDemand(const DemandSpec& spec) const {
    v1::Lightpath message;
    message.set_name(spec.name);
    message.set_source(network_.node(spec.source).name);
    message.set_destination(network_.node(spec.destination).name);
    message.set_protection(v1::PROTECTION_NONE);
    message.set_unidirectional(!spec.two_way);
    *message.mutable_constraints() = spec.terms->constraints();
    LP_ASSIGN_OR_RETURN(const LightpathRequest request, wire::RequestOf(message));
    LP_RETURN_IF_ERROR(CheckRequest(network_, request, Network::Unknown::kRefuse));
    Demand demand = DemandOf(network_, request);
    demand.SetFormat({static_cast<uint16_t>(network_.grid().WidthFor(1))});
    for (const std::string& peer : request.constraints.diverse_from) {
      if (const auto found = ids_.find(peer); found != ids_.end())
        AvoidPeer(network_, ledger_[found->second], demand);
    }
    return demand;
  }

  // The slot holds as many carriers as the bandwidth needs. Returns a refusal, or null.
  absl::StatusOr<const char*> SetSlot(const DemandSpec& spec, const GnpyRequest& request,
                                      const Mode& mode, Demand& demand) const {
    const double carriers = std::max(std::ceil(spec.gbps / mode.rate_gbps - 1e-9), 1.0);
    const double needed_ghz = carriers * request.spacing_ghz;
    if (request.slot_ghz.value_or(needed_ghz) < needed_ghz) return "NOT_ENOUGH_RESERVED_SPECTRUM";
    const Grid& grid = network_.grid();
    const double beyond_the_grid_ghz = Gigahertz((grid.channels + 1) * grid.step_mhz);
    demand.width = grid.WidthFor(std::llround(
        std::min(request.slot_ghz.value_or(needed_ghz), beyond_the_grid_ghz) * kMhzPerGhz));
    LP_ASSIGN_OR_RETURN(demand.centre_mhz,
                        Megahertz("N", spec.terms->signal().centre_thz(), kMhzPerThz));
    const bool fits = demand.width > 0 &&
                      (demand.centre_mhz == 0 || grid.Around(demand.centre_mhz, demand.width));
    return fits ? nullptr : "NO_SPECTRUM";
  }

  // On the links of `along`, or else on any.
  Route Assign(const Demand& demand, const Route* along) {
    if (along == nullptr) return adaptive_.Find(demand).working;
    adaptive_.available().Open(demand, RouteRole::kWorking, Relaxation::kNone);
    return adaptive_.search().Along(demand, PathOf(*along), adaptive_.available()).route;
  }

  LightpathId Reserve(const Demand& demand, const Route& route) {
    const LightpathId id(served_++);
    ledger_.Set(id, ReservationOf(demand.sharing, {route}));
    return id;
  }

  const Network& network_;
  Ledger ledger_;
  const Conditions conditions_;
  routing::Router by_length_;
  routing::Router adaptive_;
  size_t served_ = 0;
  absl::flat_hash_map<std::string, LightpathId> ids_;
};

}  // namespace

absl::StatusOr<PathAnswers> AnswerRequests(const Network& network, const GnpyServices& services) {
  const std::vector<DemandSpec>& demands = services.file.demands;
  const auto about = [&](size_t i, const absl::Status& status) {
    return Within("request " + Quoted(demands[i].name), status);
  };
  NetworkSpec spec = network.Spec();
  spec.modes.clear();
  // GNPy knows no regenerators, and no lasers that cannot be retuned.
  for (Node& node : spec.nodes) node = {.name = node.name, .roadm = node.roadm};
  spec.transponders.clear();
  std::vector<std::vector<Candidate>> candidates;
  for (size_t i = 0; i < demands.size(); ++i) {
    auto found = CandidatesOf(network, services.requests[i], *demands[i].terms, spec.modes);
    LP_RETURN_IF_ERROR(about(i, found.status()));
    candidates.push_back(*std::move(found));
  }
  PathAnswers all;
  LP_ASSIGN_OR_RETURN(all.network, Network::Build(std::move(spec), &network));
  Answerer answerer(*all.network);
  for (size_t i = 0; i < demands.size(); ++i) {
    auto answer = answerer.Answer(demands[i], services.requests[i], candidates[i]);
    LP_RETURN_IF_ERROR(about(i, answer.status()));
    all.answers.push_back(*std::move(answer));
  }
  return all;
}

}  // namespace lightpath::programs
