#include "plugin/programs/ctl/orders.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include <spdlog/spdlog.h>

#include "config/demands_file.h"
#include "config/message.h"
#include "config/namer.h"
#include "config/text_file.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/grooming/circuit.h"
#include "lightpath/v1/design.pb.h"

namespace lightpath::programs {
namespace {

// Copies the fields that a demand and a planned lightpath have in common.
template <class Terms>
void CopyTerms(const Terms& terms, v1::Protection usual, v1::Lightpath& lightpath) {
  lightpath.set_protection(terms.protection() == v1::PROTECTION_UNSPECIFIED ? usual
                                                                            : terms.protection());
  lightpath.set_priority(terms.priority());
  *lightpath.mutable_constraints() = terms.constraints();
  *lightpath.mutable_signal() = terms.signal();
}

absl::Status AddPlan(const v1::Plan& plan, Orders& orders) {
  if (plan.converters()) return Invalid("the plan assumes a converter at every node");
  if (!plan.unserved().empty())
    spdlog::warn("the plan leaves {} lightpaths unserved", plan.unserved_size());
  for (const v1::PlannedLightpath& planned : plan.lightpaths()) {
    if (planned.fixed()) continue;  // It was there before the plan.
    v1::CreateLightpathRequest& request = orders.lightpaths.emplace_back();
    *request.mutable_working() = planned.working();
    *request.mutable_backup() = planned.backup();
    v1::Lightpath& wanted = *request.mutable_lightpath();
    CopyTerms(planned, v1::PROTECTION_NONE, wanted);
    wanted.set_name(planned.name());
    wanted.set_source(planned.source());
    wanted.set_destination(planned.destination());
    wanted.set_unidirectional(planned.unidirectional());
    wanted.set_source_port(planned.source_port());
    wanted.set_destination_port(planned.destination_port());
  }
  return absl::OkStatus();
}

// A design's lightpath is set up by the first circuit that uses it. One that no circuit uses is
// created as an ordinary lightpath.
absl::Status AddDesign(const v1::Design& design, const std::string& prefix, Orders& orders) {
  std::map<std::string, const v1::PlannedLightpath*> planned;
  for (const v1::PlannedLightpath& lightpath : design.plan().lightpaths())
    planned[lightpath.name()] = &lightpath;
  auto idle = planned;
  for (const v1::Circuit& circuit : design.circuits()) {
    // The parts of split traffic are rounded down, so that what fitted still does.
    const double mbps = std::floor(1000 * circuit.rate_gbps() + 1e-6);
    if (mbps == 0) continue;
    v1::CreateCircuitRequest& request = orders.circuits.emplace_back();
    *request.mutable_circuit() = circuit;
    request.mutable_circuit()->set_rate_gbps(mbps / 1000);
    for (const std::string& name : circuit.lightpaths()) {
      if (!planned.contains(name))
        return Invalid("circuit {} uses {}, which the plan lacks", Quoted(circuit.name()),
                       Quoted(name));
      idle.erase(name);
      v1::CreateCircuitRequest::Leg& leg = *request.add_legs();
      leg.set_lightpath(fmt::format("{}{}-{}", grooming::kCarrierPrefix, prefix, name));
      leg.set_source(planned[name]->source());
      leg.set_destination(planned[name]->destination());
      leg.set_unidirectional(planned[name]->unidirectional());
      leg.set_capacity_gbps(design.capacity_gbps());
      *leg.mutable_working() = planned[name]->working();
      *leg.mutable_backup() = planned[name]->backup();
    }
  }
  v1::Plan rest;
  for (const auto& [name, lightpath] : idle)
    (*rest.add_lightpaths() = *lightpath).set_name(fmt::format("{}-{}", prefix, name));
  return AddPlan(rest, orders);
}

absl::Status AddDemands(DemandsFile file, const Network& network, const OrderTerms& terms,
                        Orders& orders) {
  LP_RETURN_IF_ERROR(CountLightpaths(terms.capacity_gbps, file));
  LP_RETURN_IF_ERROR(CheckTotal(file.demands));
  for (const std::string& warning : file.warnings) spdlog::warn("{}", warning);
  for (const DemandSpec& demand : file.demands) {
    for (size_t copy = 1; copy <= demand.count; ++copy) {
      v1::Lightpath& wanted = *orders.lightpaths.emplace_back().mutable_lightpath();
      CopyTerms(demand.terms ? *demand.terms : v1::Demand::default_instance(), terms.protection,
                wanted);
      wanted.set_name(demand.NameOfCopy(copy));
      wanted.set_source(network.node(demand.source).name);
      wanted.set_destination(network.node(demand.destination).name);
      wanted.set_unidirectional(!demand.two_way);
    }
  }
  return absl::OkStatus();
}

// Names each unnamed lightpath after its ends, so that a file with more rows still gives the old
// rows their old names. Then puts each lightpath after those that it must be diverse from.
absl::Status NameAndSort(const std::string& prefix,
                         std::vector<v1::CreateLightpathRequest>& requests) {
  std::map<std::string, size_t> depths;
  Namer namer;
  for (v1::CreateLightpathRequest& request : requests) {
    v1::Lightpath& wanted = *request.mutable_lightpath();
    if (wanted.name().empty())
      wanted.set_name(
          namer.Take(fmt::format("{}-{}-{}", prefix, wanted.source(), wanted.destination())));
    if (!depths.emplace(wanted.name(), 0).second)
      return Invalid("two lightpaths are named {}", Quoted(wanted.name()));
  }
  // A cycle of diverse_from would never converge. The daemon then says which peer is missing.
  constexpr int kMostPasses = 64;
  bool deeper = true;
  for (int pass = 0; pass < kMostPasses && std::exchange(deeper, false); ++pass) {
    for (const v1::CreateLightpathRequest& request : requests) {
      for (const std::string& name : request.lightpath().constraints().diverse_from()) {
        const auto peer = depths.find(name);
        size_t& depth = depths[request.lightpath().name()];
        if (peer == depths.end() || peer->second < depth) continue;
        depth = peer->second + 1;
        deeper = true;
      }
    }
  }
  std::ranges::stable_sort(requests, {},
                           [&](const auto& request) { return depths[request.lightpath().name()]; });
  return absl::OkStatus();
}

absl::StatusOr<Orders> Read(const std::string& file, const Network& network,
                            const OrderTerms& terms) {
  std::vector<std::string> warnings;
  LP_ASSIGN_OR_RETURN(const std::string text, ReadTextFile(file, &warnings));
  for (const std::string& warning : warnings) spdlog::warn("{}", warning);
  Orders orders;
  const absl::StatusOr<Value> document = ParseDocument(text);
  if (document.ok() && !(*document)["plan"].is_null()) {
    v1::Design design;
    LP_RETURN_IF_ERROR(ReadMessage(*document, design));
    LP_RETURN_IF_ERROR(AddDesign(design, terms.prefix, orders));
  } else if (document.ok() && !(*document)["lightpaths"].is_null()) {
    v1::Plan plan;
    LP_RETURN_IF_ERROR(ReadMessage(*document, plan));
    LP_RETURN_IF_ERROR(AddPlan(plan, orders));
  } else {
    LP_ASSIGN_OR_RETURN(DemandsFile demands, ParseDemands(text, network));
    LP_RETURN_IF_ERROR(AddDemands(std::move(demands), network, terms, orders));
  }
  LP_RETURN_IF_ERROR(NameAndSort(terms.prefix, orders.lightpaths));
  return orders;
}

}  // namespace

absl::StatusOr<Orders> ReadOrders(const std::string& file, const Network& network,
                                  const OrderTerms& terms) {
  absl::StatusOr<Orders> orders = Read(file, network, terms);
  LP_RETURN_IF_ERROR(Within(Printable(file), orders.status()));
  return orders;
}

}  // namespace lightpath::programs
