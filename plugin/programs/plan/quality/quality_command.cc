// lightpath-plan quality: the signal quality of given routes.
#include <algorithm>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "config/message.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/programs/common/loading.h"
#include "plugin/programs/common/table.h"
#include "plugin/programs/plan/common/commands.h"
#include "plugin/programs/plan/quality/quality_report.h"

namespace lightpath::programs {
namespace {

struct QualityFlags {
  std::string network, equipment, routes, mode;
  std::vector<std::string> nodes;
  bool trace = false, svg = false;
};

// Of parallel links, the first in the network file is taken.
absl::StatusOr<Path> PathThrough(const Network& network, const v1::QualityRoutes::Route& route) {
  if (route.nodes_size() < (route.links().empty() ? 2 : 1))
    return Invalid("a route needs two nodes, or its first node and its links");
  LP_ASSIGN_OR_RETURN(NodeId at, network.NodeNamed(route.nodes(0)));
  const int hops = route.links().empty() ? route.nodes_size() - 1 : route.links_size();
  if (route.nodes_size() != 1 && route.nodes_size() != hops + 1)
    return Invalid("it has {} nodes and {} links", route.nodes_size(), route.links_size());
  Path path;
  for (int hop = 0; hop < hops; ++hop) {
    NodeId next;
    LinkId link;
    if (route.nodes_size() > 1) {
      LP_ASSIGN_OR_RETURN(next, network.NodeNamed(route.nodes(hop + 1)));
    }
    if (!route.links().empty()) {
      LP_ASSIGN_OR_RETURN(link, network.LinkNamed(route.links(hop)));
    }
    const auto arcs = network.ArcsFrom(at);
    const auto found = std::ranges::find_if(arcs, [&](ArcId arc) {
      return (!next.valid() || network.head(arc) == next) && (!link.valid() || LinkOf(arc) == link);
    });
    if (found == arcs.end()) {
      return Invalid("{} from {}{}",
                     link.valid() ? fmt::format("link {} does not lead", Quoted(route.links(hop)))
                                  : "no link leads",
                     Quoted(network.node(at).name),
                     next.valid() ? " to " + Quoted(route.nodes(hop + 1)) : "");
    }
    path.push_back(*found);
    at = network.head(*found);
  }
  return path;
}

absl::StatusOr<v1::QualityReport::Route> Judge(const Network& network,
                                               const v1::QualityRoutes::Route& route) {
  LP_ASSIGN_OR_RETURN(const Path path, PathThrough(network, route));
  const Mode* mode = network.FindMode(route.mode());
  if (!route.mode().empty() && (mode == nullptr || !mode->transceiver)) {
    std::vector<std::string> names;
    for (const Mode& each : network.modes()) {
      if (each.transceiver) names.push_back(each.name);
    }
    return Invalid("no mode named {} has a required OSNR; {}", Quoted(route.mode()),
                   names.empty() ? "nor has any other" : "there are " + QuotedList(names));
  }
  return ReportOn(network, path, mode);
}

absl::StatusOr<v1::QualityRoutes> RoutesAsked(const QualityFlags& flags) {
  v1::QualityRoutes routes;
  if (flags.routes.empty() == flags.nodes.empty())
    return Invalid("give either the nodes of a route, or --routes FILE");
  if (flags.routes.empty()) {
    routes.add_routes()->mutable_nodes()->Add(flags.nodes.begin(), flags.nodes.end());
  } else {
    LP_RETURN_IF_ERROR(Within(Printable(flags.routes), ReadMessageFile(flags.routes, routes)));
  }
  for (v1::QualityRoutes::Route& route : *routes.mutable_routes()) {
    if (route.mode().empty()) route.set_mode(flags.mode);
  }
  return routes;
}

absl::Status ShowQuality(const QualityFlags& flags, bool json) {
  LP_ASSIGN_OR_RETURN(const v1::QualityRoutes asked, RoutesAsked(flags));
  if (flags.svg && (json || asked.routes_size() != 1))
    return Invalid("--svg draws one route, and does not go with --json");
  LP_ASSIGN_OR_RETURN(NetworkFile file, LoadNetwork(flags.network, flags.equipment));
  LP_ASSIGN_OR_RETURN(const auto network, Network::Build(std::move(file.spec)));
  if (network->quality() == nullptr) {
    return Invalid("{} has no line_system; give it one, or for a GNPy network add --equipment",
                   Printable(flags.network));
  }
  v1::QualityReport report;
  for (const v1::QualityRoutes::Route& each : asked.routes()) {
    absl::StatusOr<v1::QualityReport::Route> route = Judge(*network, each);
    if (!route.ok() && flags.routes.empty()) return route.status();
    LP_RETURN_IF_ERROR(
        Within(fmt::format("{}: route {}", Printable(flags.routes), report.routes_size() + 1),
               route.status()));
    if (!flags.trace && !flags.svg) route->clear_points();
    *report.add_routes() = *std::move(route);
  }
  if (flags.svg && report.routes(0).points().empty())
    return Invalid("a link's length is unknown, or no carrier passes the route's amplifiers");
  if (flags.svg || json) {
    Print(json ? ToJson(report) : QualitySvg(report.routes(0)));
  } else {
    PrintQuality(report);
  }
  return absl::OkStatus();
}

}  // namespace

void AddQualityCommand(Command& program, const bool& json) {
  const auto flags = std::make_shared<QualityFlags>();
  Command command = program.Subcommand("quality", "Work out the signal quality of routes");
  command.Text("network", "FILE", flags->network, "A network with a line system",
               Command::Need::kRequired);
  command.Texts("nodes", "NODE", flags->nodes, "The nodes of one route, in order");
  AddEquipmentFlag(command, flags->equipment);
  command.Text("--routes", "FILE", flags->routes, "Or many routes, as JSON or YAML");
  command.Text("--mode", "NAME", flags->mode,
               "For routes that name none; by default the reference load");
  command.Flag("--trace", flags->trace, "Add the power and the noise after each element");
  command.Flag("--svg", flags->svg, "Print those as a plot");
  command.Does([flags, &json] { return ShowQuality(*flags, json); });
}

}  // namespace lightpath::programs
