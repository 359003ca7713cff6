#include "control/grooming/groomer.h"

#include <algorithm>
#include <utility>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::grooming {
namespace {

constexpr size_t kMaxLegs = 64;
constexpr int kMaxAttempts = 64;

double Gigabits(uint64_t mbps) { return static_cast<double>(mbps) / 1000; }

LightpathRequest RequestFor(const Network& network, const Carrier& carrier, Protection protection) {
  return {.name = carrier.name,
          .source = carrier.source,
          .destination = carrier.destination,
          .protection = protection,
          .unidirectional = carrier.unidirectional,
          .signal = {.rate_gbps = network.modes().empty() ? 0 : Gigabits(carrier.capacity)}};
}

}  // namespace

std::vector<absl::Status> Underlay::Concurrently(const std::vector<Call>& calls) {
  std::vector<absl::Status> results;
  results.reserve(calls.size());
  for (const Call& call : calls) results.push_back(call());
  return results;
}

Groomer::Groomer(Underlay& underlay, uint64_t capacity, std::vector<Circuit> stored)
    : underlay_(underlay), capacity_(capacity) {
  for (Circuit& circuit : stored) {
    last_serial_ = std::max(last_serial_, circuit.serial);
    loads_.Add(circuit);
    const std::string name = circuit.request.name;
    circuits_[name] = std::move(circuit);
  }
}

absl::Status Groomer::Store(CircuitWrite write) {
  for (const auto& entry : unconfirmed_) {
    if (std::ranges::count(write, entry.first, &CircuitWrite::value_type::first) == 0)
      write.emplace_back(entry);
  }
  if (write.empty()) return absl::OkStatus();
  LP_RETURN_IF_ERROR(underlay_.Keep(write));
  unconfirmed_.clear();
  return absl::OkStatus();
}

absl::Status Groomer::Tidy() {
  if (!needs_tidying_) return absl::OkStatus();
  LP_RETURN_IF_ERROR(Store({}));
  LP_ASSIGN_OR_RETURN(std::vector<std::string> carriers, underlay_.Carriers());
  std::erase_if(carriers, [&](const std::string& name) {
    return loads_.Find(name) != nullptr || leaving_.contains(name);
  });
  needs_tidying_ = false;
  return TearDown(carriers);
}

absl::Status Groomer::TearDown(const std::vector<std::string>& carriers) {
  leaving_.insert(carriers.begin(), carriers.end());
  std::vector<Underlay::Call> calls;
  calls.reserve(carriers.size());
  for (const std::string& name : carriers)
    calls.emplace_back([&] { return underlay_.TearDown(name); });
  absl::Status status;
  for (const absl::Status& result : underlay_.Concurrently(calls)) status.Update(result);
  for (const std::string& name : carriers) leaving_.erase(name);
  needs_tidying_ |= !status.ok();
  return status;
}

absl::Status Groomer::CheckNew(const Network& network, const CircuitRequest& request,
                               bool given) const {
  LP_RETURN_IF_ERROR(CheckName("the circuit's name", request.name));
  LP_RETURN_IF_ERROR(Within("source", network.NodeNamed(request.source).status()));
  LP_RETURN_IF_ERROR(Within("destination", network.NodeNamed(request.destination).status()));
  if (request.source == request.destination) {
    return Invalid("the source and the destination are both {}", Quoted(request.source));
  }
  if (request.mbps == 0) return Invalid("the rate must be at least 0.001 Gb/s");
  if (!given && request.mbps > capacity_) {
    return Invalid("{} Gb/s is more than the {} of a lightpath; ask for several circuits",
                   Gigabits(request.mbps), Gigabits(capacity_));
  }
  if (circuits_.size() < kMaxCircuits) return absl::OkStatus();
  return Refuse(Reason::kOverloaded,
                fmt::format("there are {} circuits, which is the limit", kMaxCircuits));
}

absl::Status Groomer::CheckGiven(const CircuitRequest& request, const std::vector<Leg>& legs) {
  if (legs.size() > kMaxLegs)
    return Invalid("it has {} legs; the limit is {}", legs.size(), kMaxLegs);
  std::set<std::string> names;
  std::string at = request.source;
  for (const auto& [carrier, routes] : legs) {
    if (!carrier.name.starts_with(kCarrierPrefix) || !names.insert(carrier.name).second) {
      return Invalid("each leg needs a lightpath of its own, whose name starts with \"{}\"",
                     kCarrierPrefix);
    }
    if (leaving_.contains(carrier.name)) {
      return Refuse(Reason::kInterrupted,
                    fmt::format("lightpath {} is being removed; try again once it has gone",
                                Quoted(carrier.name)));
    }
    const Loads::Load* load = loads_.Find(carrier.name);
    if (load != nullptr && load->carrier != carrier) {
      return absl::AlreadyExistsError(fmt::format(
          "lightpath {} exists, with other ends or another capacity", Quoted(carrier.name)));
    }
    if (!Loads::Takes(load != nullptr ? *load : Loads::Load{carrier, request.protection}, request,
                      at)) {
      return absl::FailedPreconditionError(
          fmt::format("lightpath {} has no spare capacity for it from {}, or is of another class",
                      Quoted(carrier.name), Quoted(at)));
    }
    at = carrier.Beyond(at);
  }
  return at == request.destination ? absl::OkStatus() : Invalid("its legs end at {}", Quoted(at));
}

// Whether an existing carrier is up, or a new one could be set up. If not, it is added to
// `excluded`. `why` keeps the first refusal.
absl::StatusOr<bool> Groomer::IsUsable(const Network& network, const CircuitRequest& request,
                                       const Carrier& carrier, Exclusions& excluded,
                                       absl::Status& why) {
  if (unlit_.contains(carrier.name)) return true;
  if (loads_.Find(carrier.name) != nullptr) {
    LP_ASSIGN_OR_RETURN(const Health health, underlay_.Check(carrier.name));
    if (health >= Health::kInfeasible) excluded.carriers.insert(carrier.name);
    return health < Health::kInfeasible;
  }
  absl::Status status = underlay_.CanLight(RequestFor(network, carrier, request.protection));
  if (status.ok()) return true;
  const std::optional<Refusal> refusal = RefusalOf(status);
  if (absl::IsUnavailable(status) || (!refusal && why.ok())) return status;
  why.Update(status);
  excluded.pairs.emplace(network.FindNode(carrier.source), network.FindNode(carrier.destination));
  if (refusal && refusal->reason == Reason::kNoPort && !request.unidirectional) {
    for (const std::string& node : refusal->bottleneck.nodes)
      excluded.nodes.insert(network.FindNode(node));
  }
  return false;
}

absl::StatusOr<std::vector<Leg>> Groomer::Choose(const Network& network, const Circuit& circuit,
                                                 Exclusions& excluded, absl::Status& why) {
  const CircuitRequest& request = circuit.request;
  ChainSearch search(network, loads_, request);
  for (int attempt = 0; attempt < kMaxAttempts; attempt += why.ok() ? 0 : 1) {
    std::vector<Carrier> chain = search.OnSpare(excluded);
    if (chain.empty() && why.ok())
      chain = {{"", request.source, request.destination, request.unidirectional}};
    if (chain.empty()) chain = search.WithNew(excluded);
    if (chain.empty()) break;
    std::vector<Leg> legs;
    for (Carrier& carrier : chain) {
      if (carrier.name.empty()) {
        carrier.capacity = capacity_;
        for (size_t number = legs.size() + 1;
             carrier.name.empty() || loads_.Find(carrier.name) != nullptr ||
             leaving_.contains(carrier.name);
             number += chain.size()) {
          carrier.name = fmt::format("{}{}.{}", kCarrierPrefix, circuit.serial, number);
        }
      }
      LP_ASSIGN_OR_RETURN(const bool usable, IsUsable(network, request, carrier, excluded, why));
      if (!usable) break;
      legs.push_back({carrier});
    }
    if (legs.size() == chain.size()) return legs;
  }
  const Refusal refusal = RefusalOf(why).value();
  return Refuse(
      refusal.reason,
      "no lightpaths have spare capacity for it, and no new one can be lit: " + MessageOf(why),
      refusal.bottleneck);
}

absl::Status Groomer::Occupy(const Network& network, Circuit& circuit, const std::vector<Leg>& legs,
                             Carrier& failed) {
  circuit.carriers.clear();
  std::vector<Carrier> to_light;
  std::vector<Underlay::Call> calls;
  for (const auto& [carrier, routes] : legs) {
    circuit.carriers.push_back(carrier);
    if (loads_.Find(carrier.name) == nullptr) unlit_[carrier.name] = routes;
    const auto unlit = unlit_.find(carrier.name);
    if (unlit == unlit_.end()) continue;
    // If another circuit is lighting it, this repeats that request, and so waits for its result.
    to_light.push_back(carrier);
    calls.emplace_back([this, request = RequestFor(network, carrier, circuit.request.protection),
                        given = unlit->second] { return underlay_.Light(request, given); });
  }
  loads_.Add(circuit);
  const std::vector<absl::Status> results = underlay_.Concurrently(calls);
  absl::Status status;
  for (size_t i = 0; i < results.size(); ++i) {
    if (results[i].ok()) unlit_.erase(to_light[i].name);
    if (status.ok() && !results[i].ok()) failed = to_light[i];
    status.Update(results[i]);
  }
  if (!status.ok()) Release(circuit);
  return status;
}

void Groomer::Release(const Circuit& circuit) {
  for (const std::string& empty : loads_.Remove(circuit)) unlit_.erase(empty);
  needs_tidying_ = true;
}

// Choose checks each new leg by itself, so two of them may turn out to need the same port or
// channel. The choice is then made again.
absl::Status Groomer::ChooseAndOccupy(const Network& network, Circuit& circuit) {
  constexpr int kMaxRounds = 8;
  Exclusions excluded;
  absl::Status why;
  for (int round = 1;; ++round) {
    LP_ASSIGN_OR_RETURN(const std::vector<Leg> legs, Choose(network, circuit, excluded, why));
    Carrier failed;
    absl::Status lit = Occupy(network, circuit, legs, failed);
    if (!absl::IsResourceExhausted(lit) || round == kMaxRounds) return lit;
    why.Update(lit);
    excluded.pairs.emplace(network.FindNode(failed.source), network.FindNode(failed.destination));
    LP_RETURN_IF_ERROR(Tidy());
  }
}

absl::StatusOr<Circuit> Groomer::Create(const CircuitRequest& request,
                                        const std::vector<Leg>& legs) {
  if (const auto existing = circuits_.find(request.name); existing != circuits_.end()) {
    const bool same_legs =
        legs.empty() || std::ranges::equal(legs, existing->second.carriers, {}, &Leg::carrier);
    if (existing->second.request != request || !same_legs) {
      return absl::AlreadyExistsError(fmt::format(
          "circuit {} exists, and was made by a different request", Quoted(request.name)));
    }
    LP_RETURN_IF_ERROR(Store({}));
    return existing->second;
  }
  LP_ASSIGN_OR_RETURN(const auto network, underlay_.network());
  LP_RETURN_IF_ERROR(CheckNew(*network, request, !legs.empty()));
  LP_RETURN_IF_ERROR(Tidy());
  if (!legs.empty()) LP_RETURN_IF_ERROR(CheckGiven(request, legs));
  Circuit circuit{++last_serial_, request};
  Carrier failed;
  absl::Status status =
      legs.empty() ? ChooseAndOccupy(*network, circuit) : Occupy(*network, circuit, legs, failed);
  if (status.ok()) {
    status = Store({{circuit.serial, circuit}});
    if (!status.ok()) {
      unconfirmed_[circuit.serial] = std::nullopt;
      Release(circuit);
    }
  }
  if (!status.ok()) {
    Tidy().IgnoreError();
    return status;
  }
  return circuits_[request.name] = std::move(circuit);
}

absl::Status Groomer::Delete(const std::string& name) {
  const auto found = circuits_.find(name);
  if (found == circuits_.end()) return absl::NotFoundError("no circuit is named " + Quoted(name));
  const Circuit circuit = found->second;
  if (absl::Status status = Store({{circuit.serial, std::nullopt}}); !status.ok()) {
    unconfirmed_[circuit.serial] = circuit;
    needs_tidying_ = true;
    return status;
  }
  circuits_.erase(found);
  TearDown(loads_.Remove(circuit)).IgnoreError();
  return absl::OkStatus();
}

}  // namespace lightpath::grooming
