#include "control/grooming/loads.h"

#include <algorithm>

namespace lightpath::grooming {
namespace {

template <class Change>
void ForDirections(const Circuit& circuit, Change change) {
  const std::string* at = &circuit.request.source;
  for (const Carrier& carrier : circuit.carriers) {
    const bool forward = *at == carrier.source;
    const uint64_t mbps = circuit.request.mbps;
    const uint64_t back = circuit.request.unidirectional ? 0 : mbps;
    change(carrier, forward ? mbps : back, forward ? back : mbps);
    at = &carrier.Beyond(*at);
  }
}

}  // namespace

void Loads::Add(const Circuit& circuit) {
  ForDirections(circuit, [&](const Carrier& carrier, uint64_t there, uint64_t back) {
    Load& load =
        loads_.try_emplace(carrier.name, Load{carrier, circuit.request.protection}).first->second;
    load.mbps[0] += there;
    load.mbps[1] += back;
    if (load.circuits++ > 0) return;
    for (const std::string* end : {&carrier.source, &carrier.destination})
      at_nodes_[*end].push_back(&load);
  });
}

std::vector<std::string> Loads::Remove(const Circuit& circuit) {
  std::vector<std::string> emptied;
  ForDirections(circuit, [&](const Carrier& carrier, uint64_t there, uint64_t back) {
    Load& load = loads_.at(carrier.name);
    load.mbps[0] -= there;
    load.mbps[1] -= back;
    if (--load.circuits > 0) return;
    for (const std::string* end : {&carrier.source, &carrier.destination})
      std::erase(at_nodes_[*end], &load);
    loads_.erase(carrier.name);
    emptied.push_back(carrier.name);
  });
  return emptied;
}

const Loads::Load* Loads::Find(const std::string& carrier) const {
  const auto found = loads_.find(carrier);
  return found == loads_.end() ? nullptr : &found->second;
}

bool Loads::Takes(const Load& load, const CircuitRequest& request, const std::string& at) {
  const bool forward = at == load.carrier.source;
  if (load.protection != request.protection || (!forward && at != load.carrier.destination) ||
      (load.carrier.unidirectional && !(forward && request.unidirectional))) {
    return false;
  }
  const uint64_t used =
      request.unidirectional ? load.mbps[forward ? 0 : 1] : std::ranges::max(load.mbps);
  return used + request.mbps <= load.carrier.capacity;
}

std::vector<const Loads::Load*> Loads::OpenAt(const std::string& node,
                                              const CircuitRequest& request) const {
  const auto here = at_nodes_.find(node);
  if (here == at_nodes_.end()) return {};
  std::vector<const Load*> open = here->second;
  std::erase_if(open, [&](const Load* load) { return !Takes(*load, request, node); });
  return open;
}

}  // namespace lightpath::grooming
