#include "control/planning/protection/layout/layout.h"

#include <algorithm>

namespace lightpath {

Layout LayoutOf(const Replica& replica) {
  Layout layout;
  for (const LightpathId id : replica.roster().ids()) {
    const bool free = !replica.roster()[id].request.pinned && replica.need(id) == Need::kNothing;
    layout.Add({free ? Form::kFull : Form::kStay, RoutesOf(replica.ledger()[id])});
  }
  return layout;
}

std::vector<Form> FormsFor(const Replica& replica, LightpathId id) {
  if (replica.roster()[id].request.pinned) return {};
  std::vector<Form> forms{Form::kFull};
  const Holding& holding = replica.ledger()[id];
  if (!HasBackup(holding.service.protection) || replica.need(id) <= Need::kBackup) return forms;
  const Conditions& conditions = replica.roster().snapshot().conditions;
  if (IsOnDrained(conditions, holding)) forms.push_back(Form::kLoose);
  if (!HasSpareRoute(conditions, holding, replica.active(id))) forms.push_back(Form::kBare);
  return forms;
}

int TopOf(const Route& route) {
  int top = 0;
  for (const Hop& hop : route) top = std::max(top, hop.slot.end());
  return top;
}

Ledger PinnedLedger(const Roster& roster) {
  Ledger ledger(roster.network());
  for (const LightpathId id : roster.ids()) {
    ledger.Set(id, roster[id].request.pinned ? roster[id].holding : Holding());
  }
  return ledger;
}

}  // namespace lightpath
