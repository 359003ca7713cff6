#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/status.h>

#include "control/design/designer/physical_layer.h"
#include "control/design/logical/design_model.h"
#include "control/design/logical/regrooming.h"
#include "control/design/verifier/verifier.h"
#include "control/planning/common/capabilities.h"
#include "control/planning/common/incumbent.h"

namespace lightpath::design {

// Many demands share a lightpath, so none of them can set its class, route or frequency.
inline constexpr planning::Capabilities kCapabilities{
    "a design",
    {planning::Feature::kFlexibleGrid, planning::Feature::kModes, planning::Feature::kRelays,
     planning::Feature::kAddDropGroups, planning::Feature::kSignal}};

enum class Method : uint8_t { kAuto, kExact, kGreedy, kDeBruijn, kGiven };

struct Options {
  Method method = Method::kAuto;
  std::vector<Ends> given;  // The topology, with kGiven.
  bool by_arcs = false;     // Route split flows by the node-arc LP.
  int degree = 0;           // With kDeBruijn. If 0, the highest that the transponders allow.
  uint64_t seed = 1;
  int64_t work_limit = planning::WorkBudget::kUnlimited;
  int memory_limit_mb = 4096;
};

// A verified design, with routes that show that it can be lit.
struct Outcome {
  Design design;
  Findings findings;
  std::vector<PhysicalLightpath> physical;  // For each of the design's lightpaths.
  // The score is the goal's figure: lightpaths, uncarried traffic or congestion. No design scores
  // less than the bound; with a given topology, no routing does. Except under kMostTraffic, the
  // bound covers only designs that carry everything.
  double score = 0;
  double bound = 0;
  bool optimal = false;
  std::vector<std::string> addresses;  // With kDeBruijn.
};

// One run of a method. Other threads may look at its best design, and stop it.
class Designer {
 public:
  Designer(Problem problem, std::shared_ptr<const Network> network, LightpathRequest terms,
           Options options);

  // Returns when the design is proven optimal, when more search no longer gains, or when it is
  // stopped.
  absl::Status Run();
  void Stop() { stop_ = true; }

  const Problem& problem() const { return problem_; }
  const PhysicalLayer& physical_layer() const { return physical_layer_; }
  std::optional<Outcome> best() const;

 private:
  // How designs are ranked: by uncarried traffic, then by score, then by their lightpaths.
  struct Objective {
    double uncarried;
    double score;
    size_t lightpaths;

    bool operator<(const Objective& other) const;
  };

  double ScoreOf(const Design& design, const Findings& findings) const;
  bool IsSettled() const;
  void Prove(double bound);
  enum class OfferResult : uint8_t { kKept, kNoBetter, kUnlit };
  // Keeps the design if it is better and can be lit. See PhysicalLayer::LightAll for the steps.
  absl::StatusOr<OfferResult> Offer(Design design, int64_t planner_steps = 0,
                                    std::vector<std::string> addresses = {});
  // For the one topology that a method has. It is an error if that cannot be lit.
  absl::Status OfferOrRefuse(Design design, std::vector<std::string> addresses = {});
  bool CarriesEverything() const;
  bool IsOptimal(const Objective& objective, double bound) const;
  absl::StatusOr<Design> Route(const std::vector<Ends>& lightpaths, planning::WorkBudget& budget);
  LightpathCost CostWith(double hop_weight);

  absl::Status RunGreedy(planning::WorkBudget& budget);
  absl::Status RunDeBruijn();
  absl::Status RunExact(planning::WorkBudget& budget);
  std::vector<Ends> CoreOf(std::vector<Ends> impossible);
  absl::Status SearchWhole(planning::WorkBudget& budget);
  absl::Status SearchSplit(planning::WorkBudget& budget);

  const Problem problem_;
  const Options options_;
  PhysicalLayer physical_layer_;
  std::atomic<bool> stop_ = false;
  planning::Incumbent<Outcome, Objective> incumbent_;
  std::atomic<double> bound_ = 0;  // Only the thread in Run writes it.
};

}  // namespace lightpath::design
