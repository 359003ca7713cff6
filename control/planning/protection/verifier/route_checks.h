// The half of the verifier that looks at one lightpath at a time.
#pragma once

#include <set>
#include <string>

#include "control/planning/protection/verifier/verifier.h"

namespace lightpath::planning::protection::verifier {

// Something that can fail as a whole.
struct Failure {
  enum class Kind : uint8_t { kLink, kRiskGroup, kNode };

  Kind kind;
  std::string name;

  // Such as: link "AB".
  std::string ToString() const;
  friend auto operator<=>(const Failure&, const Failure&) = default;
};

// The failures that cut a route: its links, their risk groups, and its transit nodes.
std::set<Failure> FailuresCutting(const Network& network, const Route& route);

// Whether the class has a backup.
bool IsProtectedClass(Protection protection);

// What is wrong with the lightpath's routes, whatever other lightpaths there are; empty if nothing
// is. The text reads on from the lightpath's name, as in "its backup passes "B" twice".
std::string FaultOf(const ProtectedPlan& plan, const PlannedLightpath& lightpath);

}  // namespace lightpath::planning::protection::verifier
