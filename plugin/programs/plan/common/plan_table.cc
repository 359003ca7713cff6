#include "plugin/programs/plan/common/plan_table.h"

#include <string>
#include <vector>

#include "config/message.h"
#include "control/base/text.h"
#include "plugin/programs/common/channels.h"
#include "plugin/programs/common/classes.h"
#include "plugin/programs/common/table.h"

namespace lightpath::programs {
namespace {

std::string Verdict(uint32_t achieved, uint32_t bound, uint32_t certified, const char* limit) {
  const char* proof = bound == certified ? "by the certificate" : "by GLPK";
  if (achieved == bound) return fmt::format("optimal, {}", proof);
  return fmt::format("{} {}, {}", limit, bound, proof);
}

void AddFigures(Table& table, const v1::Plan& plan) {
  if (plan.has_served()) {
    table.Add(
        {"served", fmt::format("{} of {} ({})", plan.served(), plan.served() + plan.unserved_size(),
                               Verdict(plan.served(), plan.served_bound(), plan.certified_bound(),
                                       "at most"))});
  } else {
    table.Add({"lightpaths", std::to_string(plan.lightpaths_size())});
  }
  const auto figure = [&](uint32_t achieved, bool is_goal) {
    if (!is_goal) return std::to_string(achieved);
    return fmt::format("{} ({})", achieved,
                       Verdict(achieved, plan.lower_bound(), plan.certified_bound(), "at least"));
  };
  table.Add({"wavelengths", figure(plan.wavelengths(), !plan.has_wavelength_limit())});
  table.Add({"congestion", figure(plan.congestion(), plan.has_congestion_bound())});
}

std::string Figure(uint64_t achieved, uint64_t bound) {
  if (bound == 0) return std::to_string(achieved);
  return fmt::format("{} ({})", achieved,
                     achieved == bound ? "optimal" : fmt::format("at least {}", bound));
}

void AddProtectedFigures(Table& table, const v1::Plan& plan) {
  const v1::ProtectionSummary& summary = plan.protection_summary();
  table.Add({"lightpaths", std::to_string(plan.lightpaths_size())});
  if (!plan.unserved().empty()) {
    const size_t wanted = plan.served() + plan.unserved_size();
    table.Add({"unserved", Figure(plan.unserved_size(),
                                  plan.has_served_bound() ? wanted - plan.served_bound() : 0)});
  }
  if (summary.unprotected() > 0)
    table.Add({"without a backup", std::to_string(summary.unprotected())});
  table.Add({"wavelengths", Figure(plan.wavelengths(), plan.lower_bound())});
  table.Add(
      {"channel-links", Figure(summary.channel_links(), summary.channel_links_lower_bound())});
  table.Add({"  working", std::to_string(summary.channel_links() - summary.spare_channel_links())});
  table.Add({"  spare", std::to_string(summary.spare_channel_links())});
  table.Add(
      {"spare for dedicated backups", std::to_string(summary.dedicated_spare_channel_links())});
  if (summary.has_link_protection_spare_channel_links()) {
    const std::vector<std::string> left(summary.unprotectable_links().begin(),
                                        summary.unprotectable_links().end());
    table.Add({"spare for link protection",
               std::to_string(summary.link_protection_spare_channel_links()) +
                   (left.empty() ? "" : ", without " + QuotedList(left))});
  }
}

// Two cells of a table: the route's channel, and its links.
std::vector<std::string> CellsFor(const v1::Route& route, const char* if_none) {
  if (route.hops().empty()) return {if_none, ""};
  const v1::Hop& first = route.hops(0);
  const bool converts = std::ranges::any_of(
      route.hops(), [&](const v1::Hop& hop) { return hop.channel() != first.channel(); });
  std::string links;
  for (const v1::Hop& hop : route.hops()) {
    if (hop.has_relay()) links += fmt::format(", {} at {}", hop.relay(), hop.from_node());
    links += (links.empty() ? "" : ", ") + hop.link() +
             (converts ? fmt::format(" @{}", hop.channel()) : "");
  }
  return {
      (converts ? "per link" : ChannelOf(first)) + (route.has_mode() ? ", " + route.mode() : ""),
      links};
}

using Lightpaths = google::protobuf::RepeatedPtrField<v1::PlannedLightpath>;

void PrintRoutes(const Lightpaths& routed, const Lightpaths& others, const char* of_others) {
  Table table({"NAME", "FROM", "TO", "CHANNEL", "LINKS"});
  for (const auto* list : {&routed, &others}) {
    for (const v1::PlannedLightpath& lightpath : *list) {
      const std::vector<std::string> working = CellsFor(lightpath.working(), of_others);
      table.Add({(lightpath.name().empty() ? "-" : lightpath.name()) +
                     (lightpath.fixed() ? " (fixed)" : ""),
                 lightpath.source(), DestinationOf(lightpath), working[0], working[1]});
      if (!lightpath.has_backup()) continue;
      const std::vector<std::string> backup = CellsFor(lightpath.backup(), "");
      table.Add(
          {"  " + NameOfClass(lightpath.protection()) + " backup", "", "", backup[0], backup[1]});
    }
  }
  table.Print();
  Print("\n");
}

}  // namespace

void PrintSummary(const v1::Plan& plan) {
  Table table;
  if (plan.has_protection_summary()) {
    AddProtectedFigures(table, plan);
  } else {
    AddFigures(table, plan);
  }
  if (plan.method() == kHandedOnMethod) table.Add({"planner", "protect --protection none"});
  if (plan.converters()) table.Add({"converters", "lightpaths may change channel at every node"});
  if (plan.has_model()) {
    table.Add({"model", fmt::format("{}: {} variables, {} constraints; {}", plan.method(),
                                    plan.model().variables(), plan.model().constraints(),
                                    plan.model().optimal_in_model() ? "it holds no better plan"
                                                                    : "not solved to the end")});
  }
  table.Print();
}

void PrintPlan(const v1::Plan& plan, bool json) {
  if (json) return Print(ToJson(plan, JsonLayout::kOneLine));
  PrintRoutes(plan.lightpaths(), plan.unserved(), "unserved");
  PrintSummary(plan);
}

void PrintRestoration(const v1::Restoration& restoration, bool json) {
  if (json) return Print(ToJson(restoration, JsonLayout::kOneLine));
  PrintRoutes(restoration.restored(), restoration.lost(), "lost");
  const bool most = std::cmp_equal(restoration.restored_size(), restoration.restored_bound());
  Print(fmt::format("restored  {} of {} ({})\n", restoration.restored_size(),
                    restoration.restored_size() + restoration.lost_size(),
                    most ? "optimal" : fmt::format("at most {}", restoration.restored_bound())));
}

}  // namespace lightpath::programs
