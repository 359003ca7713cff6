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

namespace lightpath {

// What never changes about a snapshot's lightpaths.
class Roster {
 public:
  // The requests must have passed CheckRequest, and the snapshot must outlive the roster.
  explicit Roster(const Snapshot& snapshot);

  const Snapshot& snapshot() const { return *snapshot_; }
  const Network& network() const { return *snapshot_->network; }
  IdRange<LightpathId> ids() const { return entries_.ids(); }
  size_t size() const { return entries_.size(); }
  const Booking& operator[](LightpathId id) const { return snapshot_->bookings[id]; }
  // Invalid if there is none.
  LightpathId Find(const std::string& name) const;

  // Without what diversity from other lightpaths asks.
  const Demand& demand(LightpathId id) const { return entries_[id].demand; }
  std::span<const LightpathId> peers(LightpathId id) const { return entries_[id].peers; }
  std::span<const LightpathId> followers(LightpathId id) const { return entries_[id].followers; }
  bool tied(LightpathId id) const { return !peers(id).empty() || !followers(id).empty(); }

  // With it, where `holding_of(id)` says what the others hold.
  template <class HoldingOfId>
  Demand DemandAmong(LightpathId id, HoldingOfId&& holding_of) const {
    Demand whole = demand(id);
    for (const LightpathId peer : peers(id)) AvoidPeer(network(), holding_of(peer), whole);
    for (const LightpathId other : followers(id))
      AvoidFollower(network(), holding_of(other), whole);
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

// The needs that are left, with their lightpaths' priorities, gravest first. Less is better.
using Shortfall = std::vector<std::pair<Need, uint32_t>>;

// How plans are ranked. Less is better.
struct Merit {
  Shortfall shortfall;
  int64_t score = 0;  // Under the goal.
  size_t outages = 0;
  size_t hits = 0;  // Moves of traffic, outages included.
  size_t moves = 0;
  int64_t channel_links = 0;

  friend auto operator<=>(const Merit&, const Merit&) = default;
};

int64_t ScoreOf(WindowGoal goal, const Usage& usage);

// A snapshot's lightpaths, on which moves can be played by the rules. It can be copied.
class Replica {
 public:
  // The roster must outlive it.
  explicit Replica(const Roster& roster);

  const Roster& roster() const { return *roster_; }
  const Ledger& ledger() const { return ledger_; }
  std::optional<RouteRole> active(LightpathId id) const;
  Need need(LightpathId id) const;
  Demand DemandFor(LightpathId id) const;

  // Makes one step, of which only the lightpaths and their new routes are read, and adds it to
  // moves(). FAILED_PRECONDITION, and no change, if it breaks a rule or the snapshot's terms.
  absl::Status Play(std::span<const Move> step);
  // Step after step, going by their numbers.
  absl::Status PlayAll(std::span<const Move> moves);
  // Numbered from 1, with all that follows from their order.
  const std::vector<Move>& moves() const { return moves_; }

  Usage usage() const;
  Merit merit() const;

 private:
  const Roster* roster_;
  Ledger ledger_;
  std::vector<Move> moves_;
  IdVector<LightpathId, size_t> last_moves_;  // Counted from 1; 0 if it has not moved.
};

}  // namespace lightpath
