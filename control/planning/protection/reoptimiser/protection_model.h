// Working routes and backups together, as one path-based integer program. Equations and FORMs are
// those of chapter 8 of Bandyopadhyay, "Dissemination of Information in Optical Networks".
//
// A variable x puts a lightpath's working route on a path and a channel. A variable y does that for
// its backup, given the working path. So there are about paths squared times channels variables for
// each lightpath.
//
// It departs from the book in two ways. Only diverse pairs have a y, where (8.4) and (8.9) let a
// backup take the other fibre of a cut cable. And a channel in use is counted once, where (8.6)
// charges again for one that is shared.
//
// If a lightpath needs one tuning, its x and y are balanced on each slot, and not only in total.
//
// With converters the channels are not told apart, and a fibre has a capacity: for dedicated
// backups that is FORM 6. With one lightpath among pinned ones it is FORM 7.
#pragma once

#include <map>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "control/planning/ilp/model.h"
#include "control/planning/protection/reoptimiser/candidate_paths.h"

namespace lightpath::planning::protection {

class ProtectionModel {
 public:
  // Whether the model applies. With converters it takes only new lightpaths, of classes that share
  // nothing.
  static bool Takes(const migration::MigrationState& origin);
  // The candidates must be finished, and outlive the model.
  explicit ProtectionModel(const CandidatePaths& candidates);

  // The model has no objective. Each variable below is an upper bound on one part of the Objective,
  // for the caller to minimise.
  const ilp::Model& model() const { return model_; }
  const std::map<migration::Shortfall::value_type, ilp::Variable, std::greater<>>& shortfall()
      const {
    return shortfall_;
  }
  ilp::Variable score() const { return score_; }
  ilp::Variable disruptions() const { return disruptions_; }
  ilp::Variable moves() const { return moves_; }

  Layout LayoutOf(const ilp::Values& values) const;

 private:
  using Cell = std::pair<ArcId, int>;  // With converters, the channel is always 0.
  // An x or a y.
  struct Choice {
    LightpathId id;
    ServiceLevel level;
    RouteRole role;
    RoutePair routes;  // A y has its working path, on channel 0.
    ilp::Variable variable;

    const Route& route() const { return routes[role]; }
  };

  void ChooseRoutes(LightpathId id);
  std::vector<Slot> SlotsFor(const Choice& choice, const Path& path) const;
  ilp::Sum AddChoices(Choice choice, const Path& path);
  void TuneAlike(size_t first_choice);
  void RespectUnmoved();
  void KeepDiverseFromPeer(LightpathId follower, LightpathId peer);
  void ShareOnlyAcrossRisks();
  void UseEachCellOnce();
  void CountShortfall();
  void CountScore();
  void CountMoves();

  template <class Visit>
  void ForCells(LightpathId id, const Route& route, Visit visit) const;
  bool IsCountedByWorkingRoute(const Choice& choice, Cell cell) const;
  ilp::Variable AtLeast(const char* name, const ilp::Sum& sum, double constant);
  ilp::Name Next(const char* family) { return ilp::Name(family, serial_++); }

  const CandidatePaths& candidates_;
  const migration::MigrationState& origin_;
  const migration::LightpathIndex& lightpath_index_;
  const bool converters_;
  Ledger unmoved_;  // The present reservations of the lightpaths that are pinned or have a deficit.
  ilp::Model model_;
  size_t serial_ = 0;

  std::vector<Choice> choices_;
  IdVector<LightpathId, std::pair<size_t, size_t>> ranges_;  // Of choices_.
  // 1 if the lightpath keeps its entry in unmoved_; invalid if it has none.
  IdVector<LightpathId, ilp::Variable> stays_;
  std::map<Cell, ilp::Variable> spare_;
  std::map<Cell, ilp::Variable> used_;

  std::map<migration::Shortfall::value_type, ilp::Variable, std::greater<>> shortfall_;
  ilp::Variable score_;
  ilp::Variable disruptions_;
  ilp::Variable moves_;
};

}  // namespace lightpath::planning::protection
