#pragma once

#include <cstdint>
#include <vector>

#include <absl/container/btree_set.h>
#include <absl/status/status.h>

#include "control/base/work_list.h"
#include "control/engine/model/state.h"
#include "control/engine/restart/records.h"

namespace lightpath::engine {

// Whether a revised network contradicts any lightpath, and what it would change. It is for a job.
class RevisionCheck {
 public:
  // Both must outlive it.
  RevisionCheck(State& state, const Network& revised, NewRisks new_risks);
  RevisionCheck(const RevisionCheck&) = delete;
  RevisionCheck& operator=(const RevisionCheck&) = delete;
  ~RevisionCheck() { state_.changed = nullptr; }

  // If it returns OK, the members below hold until the next checkpoint.
  absl::Status Run();

  // Every reservation, on the revised network.
  Ledger& ledger() { return ledger_; }
  // The revised network's ports, with none taken.
  Ports& ports() { return ports_; }
  // The lightpaths whose add/drop groups, transceivers, modes or feasibility would change, and
  // those that have a detour.
  std::vector<LightpathId> affected() const;

  // Whether the lightpath may have a new risk there. If so, it is among the affected.
  bool HasNewRisk(LightpathId id) const { return at_risk_.contains(id); }

 private:
  void FindRecabledNodes();
  void Enter(LightpathId id);
  void FindNewRisks(const Lightpath& lightpath);
  bool IsAffected(const Lightpath& lightpath) const;
  absl::Status CheckSwitches() const;

  State& state_;
  const Network& revised_;
  const NewRisks new_risks_;
  Ports ports_;
  Ledger ledger_;
  IdVector<NodeId, uint8_t> recabled_;  // Its transponders would change.
  Contradictions contradictions_;
  WorkList<LightpathId> changed_;
  absl::btree_set<LightpathId> affected_;
  absl::btree_set<LightpathId> at_risk_;
};

}  // namespace lightpath::engine
