#include <algorithm>
#include <array>
#include <map>

#include "config/message.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/programs/client/spectrum_chart.h"
#include "plugin/programs/ctl/session.h"

namespace lightpath::programs {
namespace {

std::string StateOf(const v1::LinkStatus& link) {
  if (link.up()) return link.drained() ? "up, drained" : "up";
  std::string state = link.drained() ? "down, drained" : "down";
  if (link.flapping()) state += ", flapping";
  if (!link.alarmed_nodes().empty()) state += ", alarm at " + Join(link.alarmed_nodes());
  for (const std::string& reporter : link.reporters()) state += ", reported by " + Quoted(reporter);
  return state;
}

std::string StateOf(const v1::NodeStatus& node) {
  std::string state = node.reachable() ? "reachable" : "unreachable: " + node.problem();
  for (const std::string& reporter : node.reporters())
    state += ", reported failed by " + Quoted(reporter);
  if (const int foreign = node.foreign_cross_connects_size(); foreign > 0) {
    state += fmt::format(", foreign cross-connects: {}", foreign);
  }
  return state;
}

void PrintNetwork(const v1::GetNetworkResponse& survey) {
  const v1::Network& network = survey.network();
  Print(fmt::format("{}{}{} nodes, {} links, {} channels\n\n", Printable(network.name()),
                    network.name().empty() ? "" : ": ", network.nodes_size(), network.links_size(),
                    network.grid().channels()));
  Table nodes({"NODE", "DEVICE", "PORTS USED", "STATE"});
  for (int i = 0; i < network.nodes_size(); ++i) {
    const v1::Node& node = network.nodes(i);
    std::string ports = std::to_string(survey.nodes(i).add_drop_ports_used());
    size_t count = node.add_drop_port_count() + node.add_drop_ports_size();
    for (const v1::AddDropGroup& group : node.add_drop_groups()) count += group.ports_size();
    if (node.has_add_drop_port_count() || count > 0) {
      ports += fmt::format(" of {}", count);
    }
    nodes.Add({node.name(), node.device().address().empty() ? "-" : node.device().address(), ports,
               StateOf(survey.nodes(i))});
  }
  nodes.Print();
  Print("\n");
  Table links({"LINK", "A", "B", "KM", "RISK GROUPS", "FREE", "STATE"});
  for (int i = 0; i < network.links_size(); ++i) {
    const v1::Link& link = network.links(i);
    links.Add({link.name(), link.a(), link.b(),
               link.length_km() > 0 ? fmt::format("{:g}", link.length_km()) : "-",
               link.risk_groups().empty() ? "-" : Join(link.risk_groups()),
               std::to_string(survey.links(i).free_channels()), StateOf(survey.links(i))});
  }
  links.Print();
}

void PrintBlocks(const v1::GetNetworkResponse& survey) {
  // On a flexible grid, a block may be several slots side by side, so only its edges are known.
  const bool flexible = survey.network().grid().flexible();
  Table table(
      {"LINK", "FROM", flexible ? "POSITIONS" : "CHANNELS", flexible ? "EDGES" : "CENTRES", "USE"});
  for (int i = 0; i < survey.links_size(); ++i) {
    const v1::Link& link = survey.network().links(i);
    const auto add = [&](const std::string& from, const v1::SpectrumBlock& block) {
      const uint64_t step = (block.upper_mhz() - block.lower_mhz()) / block.width();
      std::string channels = std::to_string(block.channel());
      std::string centres = Terahertz(block.lower_mhz(), block.lower_mhz() + step);
      if (block.width() > 1) {
        channels += fmt::format("-{}", block.channel() + block.width() - 1);
        centres += " to " + Terahertz(block.upper_mhz() - step, block.upper_mhz());
      }
      if (flexible) {
        centres =
            fmt::format("{} to {} ({:g} GHz)", Terahertz(block.lower_mhz(), block.lower_mhz()),
                        Terahertz(block.upper_mhz(), block.upper_mhz()),
                        Gigahertz(block.upper_mhz() - block.lower_mhz()));
      }
      table.Add(
          {link.name(), from, channels, centres, Words(v1::SpectrumBlock::Use_Name(block.use()))});
    };
    for (const v1::SpectrumBlock& block : survey.links(i).a_to_b()) add(link.a(), block);
    for (const v1::SpectrumBlock& block : survey.links(i).b_to_a()) add(link.b(), block);
  }
  table.Print();
}

absl::Status ShowSpectrum(const Session& session, const std::string& link) {
  auto survey = session.Connect().Call(&Networks::GetNetwork, v1::GetNetworkRequest());
  if (!survey.ok() || link.empty()) return session.Show(survey, PrintChart);
  for (int i = 0; i < survey->links_size(); ++i) {
    if (survey->links(i).name() != link) continue;
    v1::GetNetworkResponse one;
    *one.mutable_network()->mutable_grid() = survey->network().grid();
    *one.mutable_network()->add_links() = survey->network().links(i);
    *one.add_links() = survey->links(i);
    return session.Show(absl::StatusOr<v1::LinkStatus>(one.links(0)),
                        [&](const auto&) { PrintBlocks(one); });
  }
  return session.Fail(Invalid("no link is named {}", Quoted(link)));
}

void PrintTransponders(const v1::GetNetworkResponse& survey) {
  Table table({"TRANSPONDER", "NODE", "DEVICE", "LASERS ON", "LOCKED", "STATE"});
  for (int i = 0; i < survey.transponders_size(); ++i) {
    const v1::Transponder& spec = survey.network().transponders(i);
    const v1::TransponderStatus& status = survey.transponders(i);
    int on = 0;
    int locked = 0;
    for (const v1::TransceiverStatus& port : status.ports()) {
      on += port.tuning().enabled() ? 1 : 0;
      locked += port.receiver().state() >= v1::Receiver::LOCKED ? 1 : 0;
    }
    table.Add({spec.name(), spec.node(),
               spec.device().address().empty() ? "-" : spec.device().address(),
               fmt::format("{} of {}", on, status.ports_size()), std::to_string(locked),
               status.reachable() ? "reachable" : "unreachable: " + status.problem()});
  }
  table.Print();
}

void PrintTransceivers(const v1::Transponder& spec, const v1::TransponderStatus& status) {
  if (!status.reachable()) Print("unreachable: " + Printable(status.problem()) + "\n\n");
  Table table({"PORT", "CABLED TO", "LASER", "RECEIVER", "LIGHTPATH"});
  for (int i = 0; i < status.ports_size(); ++i) {
    const v1::TransceiverStatus& port = status.ports(i);
    const bool known = port.has_receiver();
    table.Add({port.tuning().port(), spec.ports(i).add_drop_port(),
               known ? Describe(port.tuning()) : "unknown",
               known ? Describe(port.receiver()) : "unknown",
               port.lightpath().empty() ? "-" : port.lightpath()});
  }
  table.Print();
}

absl::Status ShowTransponders(const Session& session, const std::string& name) {
  v1::GetNetworkRequest request;
  request.set_omit_spectrum(true);
  const auto survey = session.Connect().Call(&Networks::GetNetwork, request);
  if (!survey.ok() || name.empty()) return session.Show(survey, PrintTransponders);
  for (int i = 0; i < survey->transponders_size(); ++i) {
    if (survey->transponders(i).name() != name) continue;
    return session.Show(
        absl::StatusOr<v1::TransponderStatus>(survey->transponders(i)),
        [&](const auto& status) { PrintTransceivers(survey->network().transponders(i), status); });
  }
  return session.Fail(Invalid("no transponder is named {}", Quoted(name)));
}

void AddReport(Command& program, const Session& session) {
  struct Flags {
    std::string reporter = "lightpathctl";
    std::vector<std::string> failed_links, repaired_links, failed_nodes, repaired_nodes;
  };
  const auto flags = std::make_shared<Flags>();
  Command report =
      program.Subcommand("report", "Report failures and repairs, as a controller would");
  report.Texts("--failed-link", "LINK", flags->failed_links, "A link that has failed");
  report.Texts("--repaired-link", "LINK", flags->repaired_links, "A link that has been repaired");
  report.Texts("--failed-node", "NODE", flags->failed_nodes, "A node that has failed");
  report.Texts("--repaired-node", "NODE", flags->repaired_nodes, "A node that works again");
  report.Text("--reporter", "NAME", flags->reporter,
              "A repair clears this reporter's failure alone");
  report.Does([&session, flags] {
    v1::ReportLinkStateRequest request;
    request.mutable_failed_links()->Assign(flags->failed_links.begin(), flags->failed_links.end());
    request.mutable_repaired_links()->Assign(flags->repaired_links.begin(),
                                             flags->repaired_links.end());
    request.mutable_failed_nodes()->Assign(flags->failed_nodes.begin(), flags->failed_nodes.end());
    request.mutable_repaired_nodes()->Assign(flags->repaired_nodes.begin(),
                                             flags->repaired_nodes.end());
    if (request.ByteSizeLong() == 0) return Invalid("name a link or node to report; see --help");
    request.set_reporter(flags->reporter);
    return session.Show(session.Connect().Call(&Networks::ReportLinkState, request),
                        [](const v1::ReportLinkStateResponse& response) {
                          for (const std::string& warning : response.warnings())
                            Print("warning: " + Printable(warning) + "\n");
                        });
  });
}

std::vector<std::string> Summary(const v1::WhatIfResponse& response) {
  std::map<v1::Impact::Outcome, int> counts;
  std::vector<std::string> lost;
  for (const v1::Impact& impact : response.impacts()) {
    ++counts[impact.outcome()];
    if (impact.outcome() >= v1::Impact::DOWN) lost.push_back(impact.lightpath());
  }
  return {Describe(response.failure()),
          std::to_string(response.impacts_size()),
          std::to_string(counts[v1::Impact::SWITCHED]),
          std::to_string(counts[v1::Impact::RESTORED]),
          std::to_string(lost.size()),
          QuotedList(lost, 4)};
}

absl::Status WhatIf(const Session& session, const v1::Elements& failure) {
  v1::WhatIfRequest request;
  *request.mutable_failure() = failure;
  const bool all = failure.ByteSizeLong() == 0;
  Table table = all ? Table({"FAILURE", "HIT", "SWITCHED", "RESTORED", "DOWN", "WHICH"})
                    : Table({"LIGHTPATH", "OUTCOME"});
  const absl::Status status =
      session.Connect().Stream(&Networks::WhatIf, request, [&](const v1::WhatIfResponse& response) {
        if (session.json) {
          Print(ToJson(response, JsonLayout::kOneLine));
        } else if (all) {
          table.Add(Summary(response));
        } else {
          for (const v1::Impact& impact : response.impacts()) {
            table.Add({impact.lightpath(), Words(v1::Impact::Outcome_Name(impact.outcome()))});
          }
        }
        return true;
      });
  if (status.ok() && !session.json) table.Print();
  return session.Fail(status);
}

}  // namespace

void AddNetworkCommands(Command& program, const Session& session) {
  program.Subcommand("network", "Show the nodes and links, and their state").Does([&session] {
    v1::GetNetworkRequest request;
    request.set_omit_spectrum(!session.json);
    return session.Show(session.Connect().Call(&Networks::GetNetwork, request), PrintNetwork);
  });

  const auto link = std::make_shared<std::string>();
  Command spectrum = program.Subcommand("spectrum", "Show what each channel is used for");
  spectrum.Text("link", "LINK", *link, "One link in detail, in place of a chart of all");
  spectrum.Does([&session, link] { return ShowSpectrum(session, *link); });

  const auto transponder = std::make_shared<std::string>();
  Command transponders = program.Subcommand("transponders", "Show lasers and receivers");
  transponders.Text("name", "NAME", *transponder,
                    "One transponder's ports, in place of a list of all");
  transponders.Does([&session, transponder] { return ShowTransponders(session, *transponder); });

  AddReport(program, session);

  const auto failure = std::make_shared<ElementFlags>();
  Command what_if = program.Subcommand("what-if", "Predict one failure, or else every single one");
  failure->AddTo(what_if, "failed-", "that fails");
  what_if.Does([&session, failure] { return WhatIf(session, failure->Message()); });
}

}  // namespace lightpath::programs
