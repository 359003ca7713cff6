#include "config/network_file.h"
#include "control/base/status_macros.h"
#include "control/optics/modes.h"
#include "control/routing/router.h"
#include "tests/bench/bench.h"

namespace lightpath {
namespace {

constexpr int kLoads = 15;
constexpr int kRequests = 20'000;
constexpr const char* kMode = "vendorA_trx-type1/mode 1";
// The limit that decides the most paths as noise does, for that mode.
constexpr double kClosestReachKm = 3687;

absl::StatusOr<std::shared_ptr<const Network>> Load(const std::filesystem::path& network,
                                                    const std::filesystem::path& equipment) {
  LP_ASSIGN_OR_RETURN(NetworkFile file, ReadNetworkFile(network, equipment));
  return Network::Build(std::move(file.spec));
}

absl::Status BenchLoading(const std::string& what, const std::filesystem::path& network,
                          const std::filesystem::path& equipment) {
  Samples loads;
  for (int i = 0; i < kLoads; ++i)
    LP_RETURN_IF_ERROR(loads.Measure([&] { return Load(network, equipment); }).status());
  loads.Show(what);
  return absl::OkStatus();
}

// Shared-protected lightpaths come and go, with so many alive.
class Traffic {
 public:
  static constexpr size_t kAlive = 400;

  explicit Traffic(NetworkSpec spec)
      : network_(Built(std::move(spec))),
        conditions_(*network_),
        ledger_(*network_),
        router_(ledger_, conditions_, routing::kDefaultPolicy) {}

  absl::Status Offer() {
    const auto [source, destination] = AnyPair(dice_, network_->node_count());
    Demand demand{source, destination, {Protection::kShared}};
    LP_RETURN_IF_ERROR(ResolveModes(*network_, {}, demand));
    const Time start = Now();
    routing::RoutingResult found = router_.Find(demand);
    const Duration took = Now() - start;
    all.Add(took);
    if (!found) return absl::OkStatus();
    granted.Add(took);
    routes.push_back(PathOf(found.working));
    routes.push_back(PathOf(found.backup));
    ledger_.Set(LightpathId(granted.size() % kAlive),
                {demand.sharing, {std::move(found.working), std::move(found.backup)}});
    return absl::OkStatus();
  }

  const Network& network() const { return *network_; }

  Samples all, granted;
  std::vector<Path> routes;

 private:
  const std::shared_ptr<const Network> network_;
  const Conditions conditions_;
  Ledger ledger_;
  routing::Router router_;
  Dice dice_{1};
};

absl::Status BenchJudging(const Network& network, const std::vector<Path>& routes) {
  const quality::Estimator& estimator = *network.quality();
  const quality::ModeId mode(0);
  Samples by_tables, by_elements;
  for (size_t i = 0; i < routes.size(); ++i) {
    const Path& path = routes[i];
    if (!by_tables.Measure([&] { return estimator.Judge(mode, path); }).Meets(0))
      return absl::InternalError("a route that was granted does not work");
    if (i % 50 == 0) by_elements.Measure([&] { return estimator.Explain(mode, path); });
  }
  by_tables.Show("judging one route, one way");
  by_elements.Show("peer: following it element by element");
  return absl::OkStatus();
}

}  // namespace

absl::Status BenchQuality() {
  const std::filesystem::path folder = ProjectFile("../shared/data/signal-quality/conus");
  if (!std::filesystem::exists(folder)) return absl::NotFoundError("there is no ../shared");
  const std::filesystem::path file = folder / "network.json";
  LP_RETURN_IF_ERROR(BenchLoading("loading, with auto-design", file, folder / "equipment.json"));
  LP_RETURN_IF_ERROR(BenchLoading("floor: loading without equipment", file, {}));

  LP_ASSIGN_OR_RETURN(const auto network, Load(file, folder / "equipment.json"));
  NetworkSpec spec = network->Spec();
  spec.modes = {*network->FindMode(kMode)};
  Traffic by_noise(spec);
  spec.modes[0].transceiver.reset();
  spec.modes[0].reach_km = kClosestReachKm;
  Traffic by_km(spec);
  // In turns, so that both meet the same load on the machine.
  for (int i = 0; i < kRequests; ++i)
    LP_RETURN_IF_ERROR((i / 100 % 2 == 0 ? by_noise : by_km).Offer());
  by_noise.all.Show("a shared-protected pair, by noise");
  by_noise.granted.Show("  those granted");
  by_km.all.Show("peer: by kilometres");
  by_km.granted.Show("  those granted");
  return BenchJudging(by_noise.network(), by_noise.routes);
}

}  // namespace lightpath
