#pragma once

#include <compare>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <absl/container/flat_hash_map.h>
#include <absl/status/status.h>

#include "control/migration/snapshot.h"
#include "control/migration/usage.h"

namespace lightpath::migration {

// A snapshot's lightpaths by id and by name, with their demands. Moves change none of this.
class LightpathIndex {
 public:
  // The requests must have passed CheckRequest, and the snapshot must outlive this index.
  explicit LightpathIndex(const Snapshot& snapshot);

  const Snapshot& snapshot() const { return *snapshot_; }
  const Network& network() const { return *snapshot_->network; }
  IdRange<LightpathId> ids() const { return entries_.ids(); }
  size_t size() const { return entries_.size(); }
  const SnapshotEntry& operator[](LightpathId id) const { return snapshot_->entries[id]; }
  // Invalid if there is none.
  LightpathId Find(const std::string& name) const;

  // Whether no move may change it. That holds if it is pinned, or if its ends are fixed on two
  // different frequencies, which no new route may have.
  bool immovable(LightpathId id) const;

  // Without what diversity from other lightpaths asks, and without the slot that it must keep.
  const Demand& demand(LightpathId id) const { return entries_[id].demand; }
  // The lightpaths that it names in diverse_from, those that name it, and whether there are any.
  std::span<const LightpathId> peers(LightpathId id) const { return entries_[id].peers; }
  std::span<const LightpathId> followers(LightpathId id) const { return entries_[id].followers; }
  bool tied(LightpathId id) const { return !peers(id).empty() || !followers(id).empty(); }

  // The demand with that diversity included. `reservation_of(id)` gives the other lightpaths'
  // routes.
  template <class ReservationOfId>
  Demand DemandAmong(LightpathId id, ReservationOfId&& reservation_of) const {
    Demand whole = demand(id);
    for (const LightpathId peer : peers(id)) AvoidPeer(network(), reservation_of(peer), whole);
    for (const LightpathId other : followers(id))
      AvoidFollower(network(), reservation_of(other), whole);
    return whole;
  }

 private:
  struct Entry {
    Demand demand;
    std::vector<LightpathId> peers;
    std::vector<LightpathId> followers;
  };

  const Snapshot* snapshot_;
  IdVector<LightpathId, Entry> entries_;
  absl::flat_hash_map<std::string, LightpathId> ids_;
};

// The deficits that a plan leaves, with their lightpaths' priorities, worst first. Less is better.
using Shortfall = std::vector<std::pair<Deficit, uint32_t>>;

// How plans are ranked: by these members, in order. Less is better.
struct Objective {
  Shortfall shortfall;
  int64_t score = 0;  // What the window's goal minimises; see ScoreOf.
  size_t outages = 0;
  size_t disruptions = 0;  // Moves of traffic, outages included.
  size_t moves = 0;
  int64_t channel_links = 0;

  friend auto operator<=>(const Objective&, const Objective&) = default;
};

int64_t ScoreOf(WindowGoal goal, const Usage& usage);

// A snapshot's lightpaths, to which moves can be applied under rules.h. It can be copied.
class MigrationState {
 public:
  // The index must outlive it.
  explicit MigrationState(const LightpathIndex& index);

  const LightpathIndex& lightpath_index() const { return *index_; }
  const Ledger& ledger() const { return ledger_; }
  std::optional<RouteRole> active(LightpathId id) const;
  Deficit deficit(LightpathId id) const;
  // With diversity from other lightpaths, and with the slot that it must keep.
  Demand DemandFor(LightpathId id) const;
  // Whether it has routes and fixed lasers, so that every move must keep its frequency and width.
  bool keeps_slot(LightpathId id) const;
  // Limits the demand to that slot, if there is one.
  void KeepSlot(LightpathId id, Demand& demand) const;

  // Makes one step, of which only the lightpaths and their new routes are read, and adds it to
  // moves(). FAILED_PRECONDITION, and no change, if it breaks a rule or the snapshot's terms.
  absl::Status Play(std::span<const Move> step);
  // Makes one step after another. Moves with the same step number are made together.
  absl::Status PlayAll(std::span<const Move> moves);
  // The moves made so far, with steps numbered from 1, and `from`, `kind` and `parking` filled in.
  const std::vector<Move>& moves() const { return moves_; }

  Usage usage() const;
  Objective objective() const;

 private:
  const LightpathIndex* index_;
  Ledger ledger_;
  std::vector<Move> moves_;
  // The position of each lightpath's last move in moves_, counted from 1; 0 if it has not moved.
  IdVector<LightpathId, size_t> last_moves_;
};

}  // namespace lightpath::migration
