// The commands that speak to devices themselves, with no daemon between.
#include <algorithm>
#include <cstdio>
#include <map>
#include <utility>

#include <absl/strings/str_join.h>

#include "config/network_message.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "hal/conformance/blocking_device.h"
#include "hal/conformance/conformance.h"
#include "hal/conformance/transponder_conformance.h"
#include "hal/drivers/drivers.h"
#include "hal/grpc/wire.h"
#include "lightpath/v1/probe.pb.h"
#include "plugin/programs/common/loading.h"
#include "plugin/programs/ctl/network_draft.h"
#include "plugin/programs/ctl/session.h"
#include "plugin/programs/ctl/transponder_probe.h"

namespace lightpath::programs {
namespace {

struct DeviceFlags {
  void AddTo(Command& command, Command::Need need_network) {
    command.Text("--network", "FILE", network, "The network file", need_network);
    AddEquipmentFlag(command, equipment);
    command.Text("--address", "ADDRESS", address,
                 "In place of the file's: grpc://HOST:PORT, openroadm://HOST, openconfig://HOST or "
                 "polatis://HOST");
    command.Text("--user", "NAME", login.user, "The login, in place of the file's");
    command.Text("--key-file", "FILE", login.key_file, "A private key");
    command.Text("--password-file", "FILE", login.password_file,
                 "Its first line is the password, or the key's passphrase");
    command.Text("--host-key", "SHA256:...", login.host_key, "The fingerprint of the device's key");
    command.Text("--known-hosts-file", "FILE", login.known_hosts_file,
                 "Or a file that has the key");
  }

  void Override(DeviceAccess& access) const {
    if (!address.empty()) access.address = address;
    Login& own = access.login;
    if (!login.user.empty()) own.user = login.user;
    if (!login.key_file.empty() || !login.password_file.empty()) {
      own.key_file = login.key_file;
      own.password_file = login.password_file;
    }
    if (!login.host_key.empty() || !login.known_hosts_file.empty()) {
      own.host_key = login.host_key;
      own.known_hosts_file = login.known_hosts_file;
    }
  }

  absl::StatusOr<NetworkSpec> LoadSpec() const {
    NetworkSpec spec{.nodes = {{nodes.empty() ? "device" : nodes.front()}}};
    if (!network.empty()) {
      LP_ASSIGN_OR_RETURN(NetworkFile file, LoadNetwork(network, equipment));
      spec = std::move(file.spec);
    } else if (address.empty()) {
      return Invalid("give --network FILE, or --address ADDRESS");
    }
    if (!address.empty() && (network.empty() ? nodes.size() > 1 : nodes.size() != 1)) {
      return Invalid("--address is that of one node; name it");
    }
    const auto complete = [&](const char* kind, const std::string& name, DeviceAccess& device) {
      const bool named = std::ranges::count(nodes, name) > 0;
      if (nodes.empty() || named) Override(device);
      if (!named || !device.address.empty()) return absl::OkStatus();
      return Invalid("{} {} has no device address; give it one, or use --address", kind,
                     Quoted(name));
    };
    for (Node& node : spec.nodes) LP_RETURN_IF_ERROR(complete("node", node.name, node.device));
    for (TransponderSpec& each : spec.transponders) {
      LP_RETURN_IF_ERROR(complete("transponder", each.name, each.device));
    }
    return spec;
  }

  absl::StatusOr<std::shared_ptr<const Network>> Load() const {
    LP_ASSIGN_OR_RETURN(NetworkSpec spec, LoadSpec());
    return Network::Build(std::move(spec));
  }

  std::string network, equipment;
  std::vector<std::string> nodes;
  std::string address;
  Login login;
  bool transponder = false;  // Without a file: the address is that of a transponder.
};

absl::Status Examine(lightpath::BlockingDevice& visit, const Network& network, NodeId node,
                     bool compare, v1::Probe& probe) {
  LP_ASSIGN_OR_RETURN(const lightpath::BlockingDevice::News news, visit.AwaitFirstContact());
  lightpath::Fill(*probe.mutable_inventory(), news.inventory);
  probe.mutable_dark_ports()->Assign(news.dark_ports.begin(), news.dark_ports.end());
  if (compare) {
    for (std::string& sentence : Disagreements(network, node, news.inventory)) {
      probe.add_disagreements(std::move(sentence));
    }
  }
  LP_ASSIGN_OR_RETURN(std::vector<CrossConnect> table, visit.Read());
  for (CrossConnect& found : table) lightpath::Fill(*probe.add_cross_connects(), std::move(found));
  return absl::OkStatus();
}

std::string DescribePort(const v1::Inventory::LinePort& port, const v1::Probe& probe,
                         const Network& network) {
  const ArcId arc = network.ArcAtPort(network.FindNode(probe.node()), port.name());
  std::string text = fmt::format(
      "{}: {}", port.name(), arc.valid() ? "link " + network.link(LinkOf(arc)).name : "no link");
  if (std::ranges::count(probe.dark_ports(), port.name()) > 0) text += ", loss of signal";
  if (port.upper_mhz() > 0) {
    text += fmt::format(", {} to {} THz", lightpath::Terahertz(port.lower_mhz()),
                        lightpath::Terahertz(port.upper_mhz()));
  }
  if (port.width_step_mhz() > 0) {
    text += fmt::format(", widths in steps of {} GHz", Gigahertz(port.width_step_mhz()));
  }
  return text;
}

void PrintProbe(const v1::Probe& probe, const Network& network) {
  const v1::Inventory& inventory = probe.inventory();
  Table table;
  const auto row = [&](const std::string& name, const std::string& value) {
    if (!value.empty()) table.Add({name, value});
  };
  row("node", probe.node());
  row("address", probe.address());
  row("problem", probe.problem());
  row("kind", inventory.kind());
  row("name", inventory.name());
  row("vendor", inventory.vendor());
  row("model", inventory.model());
  row("serial", inventory.serial());
  row("software", inventory.software());
  if (inventory.limits().whole_fibres()) row("limit", "switches whole fibres");
  if (inventory.limits().no_bridging()) row("limit", "cannot end a 1+1 lightpath");
  for (const auto& port : inventory.line_ports().ports()) {
    row("line port", DescribePort(port, probe, network));
  }
  if (!inventory.has_line_ports()) row("loss of signal", Join(probe.dark_ports()));
  for (const auto& group : inventory.add_drop_groups().groups()) {
    const std::string limit = group.name().empty() ? "" : " (each frequency once)";
    if (!group.ports().empty()) row("add/drop", Join(group.ports()) + limit);
  }
  row("other ports", Join(inventory.other_ports()));
  row("naming", inventory.port_naming());
  if (probe.problem().empty()) {
    const auto ours = std::ranges::count_if(
        probe.cross_connects(), [](const auto& found) { return found.id().starts_with("lp-"); });
    row("cross-connects",
        fmt::format("{} of Lightpath's, {} foreign", ours, probe.cross_connects_size() - ours));
  }
  for (const std::string& sentence : probe.disagreements()) row("disagreement", sentence);
  table.Print();
}

absl::Status ChooseDevices(const DeviceFlags& flags, const Network& network,
                           std::vector<NodeId>& nodes, std::vector<TransponderSpec>& transponders) {
  if (flags.nodes.empty()) {
    nodes = network.nodes();
    transponders = network.Spec().transponders;
  }
  for (const std::string& name : flags.nodes) {
    if (const TransponderId id = network.FindTransponder(name); id.valid()) {
      transponders.push_back(network.transponder(id));
    } else {
      LP_ASSIGN_OR_RETURN(nodes.emplace_back(), network.NodeNamed(name));
    }
  }
  if (flags.transponder || (flags.network.empty() && flags.address.starts_with("openconfig://"))) {
    if (!flags.network.empty()) return Invalid("--transponder is for --address without --network");
    const Node& only = network.node(nodes.front());
    transponders = {{.name = only.name, .device = only.device}};
    nodes.clear();
  }
  return absl::OkStatus();
}

absl::Status Probe(const Session& session, const DeviceFlags& flags) {
  LP_ASSIGN_OR_RETURN(const auto network, flags.Load());
  std::vector<NodeId> nodes;
  std::vector<TransponderSpec> transponders;
  LP_RETURN_IF_ERROR(ChooseDevices(flags, *network, nodes, transponders));
  const size_t count = nodes.size() + transponders.size();
  const std::unique_ptr<Driver> driver =
      NewDriverByScheme(session.timeout.value_or(kUsualTimeout), session.tls);
  driver->SetNetwork(network);
  v1::ProbeReport report;
  size_t troubled = 0;
  std::vector<absl::StatusOr<lightpath::BlockingDevice>> visits;
  for (size_t i = 0; i < nodes.size(); ++i) {
    while (visits.size() < std::min(nodes.size(), i + kProbesAtOnce)) {
      visits.push_back(
          lightpath::BlockingDevice::Begin(*driver, network->node(nodes[visits.size()])));
    }
    absl::StatusOr<lightpath::BlockingDevice> visit = std::move(visits[i]);
    if (!visit.ok() && count == 1) return visit.status();
    // An OpenROADM address is of a ROADM or a transponder, and only the device can say which.
    if (flags.network.empty() && visit.ok() &&
        absl::IsUnimplemented(visit->AwaitFirstContact().status())) {
      const Node& only = network->node(nodes[i]);
      const TransponderSpec spec{.name = only.name, .device = only.device};
      if (ReadTransponderInventory(spec, session.timeout.value_or(kUsualTimeout))
              .value_or(std::nullopt)) {
        transponders = {spec};
        break;
      }
    }
    v1::Probe& probe = *report.add_probes();
    probe.set_node(network->node(nodes[i]).name);
    probe.set_address(network->node(nodes[i]).device.address);
    probe.set_problem(
        MessageOf(visit.ok() ? Examine(*visit, *network, nodes[i], !flags.network.empty(), probe)
                             : visit.status()));
    troubled += probe.problem().empty() && probe.disagreements().empty() ? 0 : 1;
    if (session.json) continue;
    if (i > 0) Print("\n");
    PrintProbe(probe, *network);
  }
  LP_ASSIGN_OR_RETURN(const size_t troubled_transponders,
                      ProbeTransponders(session, *driver, transponders, report));
  troubled += troubled_transponders;
  if (session.json) Session::PrintJson(report);
  if (troubled == 0) return absl::OkStatus();
  return absl::FailedPreconditionError(
      fmt::format("{} of {} devices cannot be read, or disagree with the file", troubled, count));
}

// Prints the network file, with the links that LLDP shows added to it.
absl::Status Draft(const Session& session, const DeviceFlags& flags) {
  LP_ASSIGN_OR_RETURN(NetworkSpec spec, flags.LoadSpec());
  LP_ASSIGN_OR_RETURN(const auto network, Network::Build(spec));
  std::vector<NodeId> nodes = flags.nodes.empty() ? network->nodes() : std::vector<NodeId>();
  for (const std::string& name : flags.nodes) {
    LP_ASSIGN_OR_RETURN(nodes.emplace_back(), network->NodeNamed(name));
  }
  const std::unique_ptr<Driver> driver =
      NewDriverByScheme(session.timeout.value_or(kUsualTimeout), session.tls);
  driver->SetNetwork(network);
  std::map<std::string, lightpath::Inventory> inventories;
  for (size_t first = 0; first < nodes.size(); first += kProbesAtOnce) {
    std::map<std::string, absl::StatusOr<lightpath::BlockingDevice>> visits;
    for (size_t i = first; i < std::min(nodes.size(), first + kProbesAtOnce); ++i) {
      const Node& node = network->node(nodes[i]);
      visits.emplace(node.name, lightpath::BlockingDevice::Begin(*driver, node));
    }
    for (const auto& [name, visit] : visits) {
      LP_RETURN_IF_ERROR(Within("node " + Quoted(name), visit.status()));
      const auto news = visit->AwaitFirstContact();
      LP_RETURN_IF_ERROR(Within("node " + Quoted(name), news.status()));
      inventories[name] = news->inventory;
    }
  }
  for (const std::string& note : AddDiscoveredLinks(inventories, spec)) {
    fmt::print(stderr, "warning: {}\n", note);
  }
  LP_ASSIGN_OR_RETURN(const auto drafted, Network::Build(std::move(spec)));
  Session::PrintJson(MessageOf(*drafted));
  return absl::OkStatus();
}

struct ConformFlags : DeviceFlags {
  std::string port;
  bool alarms = false;
};

using OnFinding = std::function<void(const Finding&)>;

absl::StatusOr<std::vector<Finding>> ConformNode(Driver& driver,
                                                 const std::shared_ptr<const Network>& network,
                                                 const ConformFlags& flags,
                                                 const OnFinding& on_finding) {
  LP_ASSIGN_OR_RETURN(const NodeId node, network->NodeNamed(flags.nodes.front()));
  if (!flags.port.empty()) return Invalid("--port is for a transponder, not a node");
  ConformanceOptions options{.on_finding = on_finding};
  if (flags.alarms) {
    options.set_loss_of_signal = [](const std::string& port, bool dark) {
      fmt::print(stderr, "Now {} the light into port {}.\n", dark ? "cut" : "restore",
                 Quoted(port));
    };
  }
  return CheckConformance(driver, network, node, options);
}

absl::StatusOr<std::vector<Finding>> ConformTransponder(
    Driver& driver, const std::shared_ptr<const Network>& network, const ConformFlags& flags,
    const OnFinding& on_finding) {
  const TransponderId id = network->FindTransponder(flags.nodes.front());
  const std::vector<Transceiver>& ports = network->transponder(id).ports;
  if (flags.port.empty()) return Invalid("the checks turn a laser on; name its port with --port");
  const auto port = std::ranges::find(ports, flags.port, &Transceiver::name);
  if (port == ports.end()) {
    return Invalid("the file gives transponder {} no port named {}", Quoted(flags.nodes.front()),
                   Quoted(flags.port));
  }
  TransponderConformanceOptions options{.on_finding = on_finding};
  if (flags.alarms) {
    options.illuminate = [](const Tuning& tuning, bool lit) {
      fmt::print(stderr, "Now {} port {}.\n",
                 lit ? "fit a loopback, with an attenuator, to" : "take the loopback off",
                 Quoted(tuning.port));
    };
  }
  return CheckTransponderConformance(driver, network,
                                     {id, static_cast<uint32_t>(port - ports.begin())}, options);
}

absl::Status Conform(const Session& session, const ConformFlags& flags) {
  LP_ASSIGN_OR_RETURN(const auto network, flags.Load());
  v1::ConformanceReport report;
  const OnFinding on_finding = [&](const Finding& finding) {
    v1::ConformanceReport::Check& check = *report.add_checks();
    check.set_name(finding.check);
    check.set_result(static_cast<v1::ConformanceReport::Check::Result>(finding.result));
    check.set_detail(finding.detail);
    if (session.json) return;
    Print(fmt::format(
        "{:<8} {}{}{}\n", Words(v1::ConformanceReport::Check::Result_Name(check.result())),
        finding.check, finding.detail.empty() ? "" : ": ", Printable(finding.detail)));
  };
  const std::unique_ptr<Driver> driver =
      NewDriverByScheme(session.timeout.value_or(kUsualTimeout), session.tls);
  const auto conform =
      network->FindTransponder(flags.nodes.front()).valid() ? ConformTransponder : ConformNode;
  LP_ASSIGN_OR_RETURN(const auto findings, conform(*driver, network, flags, on_finding));
  if (session.json) Session::PrintJson(report);
  const auto failed = std::ranges::count(findings, Finding::Result::kFailed, &Finding::result);
  if (failed == 0) return absl::OkStatus();
  return absl::FailedPreconditionError(
      fmt::format("{} of {} checks failed", failed, findings.size()));
}

}  // namespace

void AddDeviceCommands(Command& program, const Session& session) {
  Command device = program.Subcommand("device", "Speak to devices themselves, without the daemon");

  const auto probed = std::make_shared<DeviceFlags>();
  Command probe = device.Subcommand(
      "probe", "Say what devices are, which ports they have, and where the network file disagrees");
  probe.Texts("node", "NODE", probed->nodes,
              "The nodes and transponders; by default, all of the file. An agent needs a name");
  probed->AddTo(probe, Command::Need::kOptional);
  probe.Flag("--transponder", probed->transponder,
             "Without a file: --address is that of a transponder");
  const auto draft = std::make_shared<bool>();
  probe.Flag("--draft", *draft, "Print the network file, with the links that LLDP shows");
  probe.Does([&session, probed, draft] { return (*draft ? Draft : Probe)(session, *probed); });

  const auto checked = std::make_shared<ConformFlags>();
  checked->nodes = {""};
  Command conform = device.Subcommand("conform",
                                      "Check a driver or an agent on a node without "
                                      "cross-connects, or on an idle port of a transponder");
  conform.Text("node", "NODE", checked->nodes.front(), "A node with two links, or a transponder",
               Command::Need::kRequired);
  checked->AddTo(conform, Command::Need::kRequired);
  conform.Text("--port", "PORT", checked->port, "The transponder's port, whose laser is turned on");
  conform.Flag("--alarms", checked->alarms,
               "Check alarms or the receiver too; it asks for a fibre to be moved");
  conform.Does([&session, checked] { return Conform(session, *checked); });
}

}  // namespace lightpath::programs
