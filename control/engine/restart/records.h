// Lightpaths as records, and whether a network agrees with them. Loading the store and revising the
// network ask the same questions.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include <absl/status/statusor.h>

#include "control/engine/model/state.h"

namespace lightpath::engine {

Record RecordOf(const State& state, const Lightpath& lightpath);
// The part that a deleted lightpath's record leaves out.
void FillRoutes(const State& state, const Lightpath& lightpath, Record& record);

// The record's routes in this network, or what the network lacks for them.
absl::StatusOr<Reservation> ReservationOf(const Network& network, const Ports& ports,
                                          const Record& record);

// The lightpaths that a network contradicts, and how.
class Contradictions {
 public:
  void Add(const std::string& name, const absl::Status& why);
  // Adds those that are no longer diverse from a peer, or that share a backup unsafely, going by
  // `ledger`, which holds the state's lightpaths in the network in question.
  void AddConflicts(const State& state, const Ledger& ledger);
  // FAILED_PRECONDITION with their names, if there are any.
  absl::Status status() const;

 private:
  void AddEquipmentConflicts(const State& state, const Ledger& ledger);
  void AddTieConflicts(const State& state, const Ledger& ledger);

  absl::btree_map<std::string, std::string> reasons_;
};

}  // namespace lightpath::engine
