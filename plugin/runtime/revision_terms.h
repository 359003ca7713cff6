#pragma once

#include <string>

#include "control/engine/interface/messages.h"

namespace lightpath::runtime {

// What goes with a new network file.
struct RevisionTerms {
  engine::NewRisks new_risks = engine::NewRisks::kRefuse;
  std::string caller;
};

}  // namespace lightpath::runtime
