#include "control/engine/interface/window.h"

#include <utility>

#include <absl/container/btree_set.h>

namespace lightpath::engine {

std::vector<std::string> WindowPlan::Outages() const {
  absl::btree_set<std::string> names;
  for (const migration::Move& move : moves) {
    if (move.kind == migration::Move::Kind::kOutage) names.insert(move.lightpath);
  }
  return {names.begin(), names.end()};
}

void WindowPlan::ReplaceMovesAfter(size_t made, std::vector<migration::Move> rest) {
  moves.resize(made);
  const uint32_t steps_made = moves.empty() ? 0 : moves.back().step;
  for (migration::Move& move : rest) {
    move.step += steps_made;
    moves.push_back(std::move(move));
  }
}

void WindowPlan::RecordProposal() {
  absl::btree_set<std::string> names;
  for (const migration::Move& move : moves) names.insert(move.lightpath);
  proposed_lightpaths.assign(names.begin(), names.end());
  proposed_outages = Outages();
}

}  // namespace lightpath::engine
