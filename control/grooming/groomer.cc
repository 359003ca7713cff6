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
  LP_ASSIGN_OR_RETURN(const std::vector<std::string> carriers, underlay_.Carriers());
  for (const std::string& name : carriers) {
    if (loads_.Find(name) == nullptr) LP_RETURN_IF_ERROR(underlay_.TearDown(name));
  }
  needs_tidying_ = false;
  return absl::OkStatus();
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

absl::StatusOr<std::vector<Leg>> Groomer::Choose(const Network& network,
                                                 const CircuitRequest& request,
                                                 Exclusions& excluded, absl::Status& why) {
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
             carrier.name.empty() || loads_.Find(carrier.name) != nullptr; number += chain.size()) {
          carrier.name = fmt::format("{}{}.{}", kCarrierPrefix, last_serial_ + 1, number);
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

absl::Status Groomer::Light(const Network& network, const CircuitRequest& request, const Leg& leg) {
  if (loads_.Find(leg.carrier.name) != nullptr) return absl::OkStatus();
  needs_tidying_ = true;  // Until a stored circuit uses it.
  return underlay_.Light(RequestFor(network, leg.carrier, request.protection), leg.routes);
}

// Choose checks each new leg by itself, so two of them may turn out to need the same port or
// channel. The choice is then made again.
absl::Status Groomer::ChooseAndLight(const Network& network, const CircuitRequest& request,
                                     std::vector<Leg>& legs) {
  constexpr int kMaxRounds = 8;
  Exclusions excluded;
  absl::Status why;
  for (int round = 1;; ++round) {
    LP_ASSIGN_OR_RETURN(legs, Choose(network, request, excluded, why));
    absl::Status lit;
    const auto failed = std::ranges::find_if(
        legs, [&](const Leg& leg) { return !(lit = Light(network, request, leg)).ok(); });
    if (!absl::IsResourceExhausted(lit) || round == kMaxRounds) return lit;
    why.Update(lit);
    excluded.pairs.emplace(network.FindNode(failed->carrier.source),
                           network.FindNode(failed->carrier.destination));
    LP_RETURN_IF_ERROR(Tidy());
  }
}

absl::StatusOr<Circuit> Groomer::Create(const CircuitRequest& request, std::vector<Leg> legs) {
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
  absl::Status status;
  if (legs.empty()) {
    status = ChooseAndLight(*network, request, legs);
  } else {
    LP_RETURN_IF_ERROR(CheckGiven(request, legs));
    for (const Leg& leg : legs) {
      if (status.ok()) status = Light(*network, request, leg);
    }
  }
  Circuit circuit{++last_serial_, request};
  for (const Leg& leg : legs) circuit.carriers.push_back(leg.carrier);
  if (status.ok()) {
    status = Store({{circuit.serial, circuit}});
    if (!status.ok()) unconfirmed_[circuit.serial] = std::nullopt;
    needs_tidying_ |= !status.ok();
  }
  if (!status.ok()) {
    Tidy().IgnoreError();
    return status;
  }
  needs_tidying_ = false;
  loads_.Add(circuit);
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
  for (const std::string& carrier : loads_.Remove(circuit))
    needs_tidying_ |= !underlay_.TearDown(carrier).ok();
  return absl::OkStatus();
}

}  // namespace lightpath::grooming
