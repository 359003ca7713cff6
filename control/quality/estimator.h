// The quality of transmission (QoT) of any path of a network, in any of its modes.
//
// A ROADM resets each carrier's power, so what a line does to a carrier does not depend on where it
// came from. Each line therefore has one table for each comb, of the noise w = -ln(signal share)
// that it adds to each carrier. These add up exactly, and the sum W gives a signal-to-noise ratio
// of 1 / (exp(W) - 1). So judging a path takes one addition for each link and carrier.
//
// That fails if light reaches a ROADM below its next target. Such a path is followed element by
// element, which is a few hundred times slower.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "control/base/ids.h"
#include "control/quality/line_tables.h"

namespace lightpath::quality {

using ModeId = Id<struct ModeTag>;  // An index into the network's modes.

inline constexpr size_t kMaxCombs = 64;
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// How a mode fares on a transparent path. All are in dB, and ratios are for noise in 0.1 nm.
struct Verdict {
  double gsnr_db = -kInfinity;  // Of the worst carrier, before penalties.
  double penalty_db = 0;
  double required_db = 0;  // The mode's OSNR, plus the system's margin.
  // What is left after those two. As in GNPy, the GSNR less the penalty is first rounded to 0.01.
  double margin_db = -kInfinity;

  bool IsWorseThan(const Verdict& other) const {
    return std::pair(margin_db, gsnr_db) < std::pair(other.margin_db, other.gsnr_db);
  }
  bool Meets(double wanted_margin_db) const { return margin_db >= wanted_margin_db - 1e-9; }
};

// A path in full, for people.
struct Report {
  // The middle carrier after a ROADM or an element. Powers are in the signal's bandwidth.
  struct Point {
    ArcId arc;
    std::optional<Element> element;  // Absent for the ROADM before the arc.
    double km = 0;
    double signal_dbm = 0;
    double ase_dbm = 0;
    double nli_dbm = 0;
  };

  Verdict verdict;
  Distortion distortion;
  double baud_gbd = 0;
  size_t carriers = 0;
  // Means of the carriers' figures in dB. The OSNR leaves out nonlinear interference.
  double mean_gsnr_db = -kInfinity;
  double mean_osnr_db = -kInfinity;
  std::vector<Point> points;
};

// It is immutable. Paths are one-way, and are not empty.
class Estimator {
 public:
  struct Mode {
    Comb comb;
    Transceiver transceiver;
  };
  struct Link {
    NodeId a;  // Invalid for an id that is not that of a fibre pair in use.
    NodeId b;
    double length_km = 0;
    LinkOptics optics;

    friend bool operator==(const Link&, const Link&) = default;
  };
  // Each part must have passed its check.
  struct Input {
    LineSystem system;
    IdVector<ModeId, std::optional<Mode>> modes;  // Absent for one without a required OSNR.
    IdVector<NodeId, Roadm> roadms;
    IdVector<LinkId, Link> links;
  };

  // It takes from `previous` the tables of the lines that have not changed.
  static absl::StatusOr<std::shared_ptr<const Estimator>> Build(Input input,
                                                                const Estimator* previous);

  const LineSystem& system() const { return input_.system; }
  bool Judges(ModeId mode) const { return input_.modes[mode].has_value(); }
  const Transceiver& transceiver(ModeId mode) const { return input_.modes[mode]->transceiver; }
  // Whether mode `a` is sure to work wherever `b` does.
  bool IsAsRobust(ModeId a, ModeId b) const;

  // A link of unknown length has no end of noise.
  Verdict Judge(ModeId mode, std::span<const ArcId> path) const;
  // With an invalid mode, the load is the system's reference, and only the GSNR means anything.
  Report Explain(ModeId mode, std::span<const ArcId> path) const;
  // Of its lines and its ROADMs.
  Distortion DistortionAlong(std::span<const ArcId> path) const;

  // --- For searches. See Budget.

  size_t CombOf(ModeId mode) const { return comb_of_[mode]; }
  // For each arc, the noise of one carrier, which is the worst on most paths. The sum over a path
  // is at most that path's W.
  const IdVector<ArcId, float>& noise(size_t comb) const { return noise_[comb]; }
  NodeId Tail(ArcId arc) const;
  const Distortion& distortion(ArcId arc) const { return distortions_[arc]; }
  Distortion distortion(NodeId node) const { return DistortionOf(input_.roadms[node]); }
  bool has_negative_dispersion() const { return has_negative_dispersion_; }
  // The noise-to-signal ratio, in 0.1 nm, that the best ROADM adds at an end of a path.
  double least_end_noise() const { return least_end_noise_; }
  double baud_gbd(ModeId mode) const { return input_.modes[mode]->comb.baud_gbd; }

 private:
  using Visit = absl::FunctionRef<void(ArcId, const Element*, const Light&)>;

  explicit Estimator(Input input) : input_(std::move(input)) {}

  std::optional<Line> LineAt(ArcId arc) const;
  void ListCombs();
  void MakeTables(const Estimator* previous);
  void MakeBounds();

  // The highest W of any carrier; nothing if the tables do not hold for the path.
  std::optional<double> NoiseByTables(size_t comb, std::span<const ArcId> path) const;
  // The light at the end; nothing if a line is unknown, or no carrier passes them all.
  std::optional<Light> Follow(const Comb& comb, std::span<const ArcId> path, Visit visit) const;
  // The noise-to-signal ratio, in 0.1 nm, of the transmitter, the add and the drop.
  double EndNoise(double transmit_noise, std::span<const ArcId> path) const;

  Input input_;
  std::vector<TabledComb> combs_;
  IdVector<ModeId, size_t> comb_of_;
  IdVector<ModeId, double> transmit_noise_;
  IdVector<NodeId, double> end_noise_;
  double least_end_noise_ = kInfinity;
  double transmit_power_mw_ = 0;
  IdVector<ArcId, std::shared_ptr<const LineTables>> tables_;  // Null for an unknown line.
  IdVector<ArcId, Distortion> distortions_;
  bool has_negative_dispersion_ = false;
  std::vector<IdVector<ArcId, float>> noise_;
};

}  // namespace lightpath::quality
