// Lightpaths as records, and whether a network agrees with them. Loading the store and revising the
// network ask the same questions.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include <absl/container/btree_map.h>
#include <absl/container/btree_set.h>
#include <absl/status/statusor.h>

#include "control/engine/model/state.h"

namespace lightpath::engine {

Record RecordOf(const State& state, const Lightpath& lightpath);
// Adds the routes and the protection state, which RecordOf leaves out for a deleted lightpath.
void FillRoutes(const State& state, const Lightpath& lightpath, Record& record);

// The record's routes in this network, or why they are not legal there.
absl::StatusOr<Reservation> ResolveRecord(const Network& network, const Ports& ports,
                                          const Record& record);

// The lightpaths that a network contradicts, and how.
class Contradictions {
 public:
  // For a lightpath that the network contradicts by itself.
  void Add(const std::string& name, const absl::Status& why);
  // The ledger lacks such a lightpath, so it is no use to look for conflicts.
  bool any_by_itself() const { return any_by_itself_; }
  // For a new risk that has not been accepted; see new_risks.h.
  void AddNewRisk(const std::string& name, const std::string& why);

  // Adds the lightpath's conflicts with others that an edit of the network can cause: in add/drop
  // groups, transponders and switches of whole fibres. `ledger` holds the state's lightpaths in the
  // network in question.
  void AddConflicts(const State& state, const Ledger& ledger, const Lightpath& lightpath);
  // FAILED_PRECONDITION with their names, if there are any.
  absl::Status status() const;

 private:
  void Blame(const std::string& name, const absl::Status& why);
  void AddEquipmentConflicts(const State& state, const Ledger& ledger, const Lightpath& lightpath);
  void AddTransceiverConflicts(const State& state, const Network& network,
                               const Lightpath& lightpath);

  bool any_by_itself_ = false;
  bool any_new_risk_ = false;
  absl::btree_map<std::string, std::string> reasons_;  // Only the first few, by name.
  absl::btree_set<size_t> blamed_;                     // The hashes of all their names.
  absl::btree_map<std::pair<TransponderId, uint32_t>, LightpathId> transceiver_users_;
};

}  // namespace lightpath::engine
