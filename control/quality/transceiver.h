// What a transceiver mode sends, and what it needs to receive.
#pragma once

#include <optional>
#include <vector>

#include "lightpath/device.h"

namespace lightpath::quality {

// How much more OSNR a receiver needs at some amount of an impairment. Between the points it is
// interpolated, and outside them it is infinite. If they are all above 0, there is one at 0 too,
// with no penalty. Without points, any amount is tolerated.
struct PenaltyTable {
  struct Point {
    double amount = 0;
    double penalty_db = 0;

    friend bool operator==(Point, Point) = default;
  };

  double At(double amount) const;
  // The least penalty at this amount or any greater one.
  double AtLeast(double amount) const;
  // Whether its penalty is nowhere above the other's.
  bool IsNoWorseThan(const PenaltyTable& other) const;

  std::vector<Point> points;  // By rising amount.

  friend bool operator==(const PenaltyTable&, const PenaltyTable&) = default;
};

// The impairments other than noise, in the form in which they add up along a path.
struct Distortion {
  double dispersion_ps_nm = 0;
  double pmd_ps_squared = 0;
  double pdl_db_squared = 0;

  void Add(const Distortion& more) {
    dispersion_ps_nm += more.dispersion_ps_nm;
    pmd_ps_squared += more.pmd_ps_squared;
    pdl_db_squared += more.pdl_db_squared;
  }
};

struct Transceiver {
  double baud_gbd = 0;
  double required_osnr_db = 0;  // In 0.1 nm, as is the next.
  double transmit_osnr_db = 40;
  double power_offset_db = 0;  // See Comb.
  std::optional<Band> range;   // Of its comb. If absent, the comb fills the grid.
  PenaltyTable dispersion;     // By ps/nm.
  PenaltyTable pmd;            // By ps.
  PenaltyTable pdl;            // By dB.

  bool has_penalties() const {
    return !dispersion.points.empty() || !pmd.points.empty() || !pdl.points.empty();
  }
  double PenaltyDb(const Distortion& distortion) const;
  // The least penalty of any path that has at least this distortion.
  double LeastPenaltyDb(const Distortion& distortion) const;

  friend bool operator==(const Transceiver&, const Transceiver&) = default;
};

}  // namespace lightpath::quality
