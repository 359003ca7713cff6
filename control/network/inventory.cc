#include "control/network/inventory.h"

#include <algorithm>
#include <utility>

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include "control/base/text.h"

namespace lightpath {
namespace {

using Sentences = std::vector<std::string>;

const LinePort* FindLinePort(const Inventory& inventory, const std::string& name) {
  if (!inventory.line_ports) return nullptr;
  const auto found = std::ranges::find(*inventory.line_ports, name, &LinePort::name);
  return found == inventory.line_ports->end() ? nullptr : &*found;
}

std::vector<std::string> PortsOf(const std::vector<AddDropGroup>& groups) {
  std::vector<std::string> ports;
  for (const AddDropGroup& group : groups) {
    ports.insert(ports.end(), group.ports.begin(), group.ports.end());
  }
  return ports;
}

void ApplyPorts(std::vector<AddDropGroup> groups, Node& node) {
  if (node.add_drop_port_count || !node.add_drop_groups.empty()) return;
  if (!node.add_drop_ports.empty()) {
    const absl::flat_hash_set<std::string> listed(node.add_drop_ports.begin(),
                                                  node.add_drop_ports.end());
    for (AddDropGroup& group : groups) {
      std::erase_if(group.ports, [&](const std::string& port) { return !listed.contains(port); });
    }
  }
  std::erase_if(groups, [](const AddDropGroup& group) { return group.ports.empty(); });
  const bool has_contention =
      !std::ranges::all_of(groups, &std::string::empty, &AddDropGroup::name);
  if (!has_contention) {
    if (node.add_drop_ports.empty()) node.add_drop_ports = PortsOf(groups);
    if (node.add_drop_ports.empty()) node.add_drop_port_count = 0;
    return;
  }
  // A node's ports are all in groups or none is, so the rest make one more group.
  AddDropGroup rest{"other ports", std::exchange(node.add_drop_ports, {})};
  const std::vector<std::string> known = PortsOf(groups);
  std::erase_if(rest.ports, [&](const auto& port) { return std::ranges::count(known, port) > 0; });
  for (AddDropGroup& group : groups) {
    if (group.name.empty()) {
      rest.ports.insert(rest.ports.end(), group.ports.begin(), group.ports.end());
    } else {
      node.add_drop_groups.push_back(std::move(group));
    }
  }
  if (!rest.ports.empty()) node.add_drop_groups.push_back(std::move(rest));
}

void DropPorts(const std::vector<std::string>& ports, Node& node) {
  const auto is_dropped = [&](const std::string& port) {
    return std::ranges::count(ports, port) > 0;
  };
  size_t dropped = std::erase_if(node.add_drop_ports, is_dropped);
  for (AddDropGroup& group : node.add_drop_groups)
    dropped += std::erase_if(group.ports, is_dropped);
  std::erase_if(node.add_drop_groups,
                [](const AddDropGroup& group) { return group.ports.empty(); });
  // A node that lists no ports would have any number of them.
  if (dropped > 0 && node.add_drop_ports.empty() && node.add_drop_groups.empty()) {
    node.add_drop_port_count = 0;
  }
}

std::string Hint(const Inventory& inventory, const std::vector<std::string>& ports) {
  if (!inventory.port_naming.empty()) return Printable(inventory.port_naming);
  return ports.empty() ? "it has none" : "it has " + QuotedList(ports);
}

bool FitsGrid(const LinePort& port, const Grid& grid) {
  const auto is_multiple = [](int64_t mhz, uint64_t step) {
    return step == 0 || mhz % static_cast<int64_t>(step) == 0;
  };
  const auto width = static_cast<int64_t>(grid.flexible ? kWidthStepMhz : grid.step_mhz);
  return is_multiple(width, port.width_step_mhz) &&
         is_multiple(grid.flexible ? kCentreStepMhz : width, port.centre_step_mhz) &&
         is_multiple(static_cast<int64_t>(grid.start_mhz) + width / 2 - kAnchorMhz,
                     port.centre_step_mhz);
}

// A width that lightpaths have on this network and the port does not allow; 0 if there is none.
uint64_t ForbiddenWidth(const LinePort& port, const Network& network) {
  const Grid& grid = network.grid();
  std::vector<uint64_t> widths;
  if (!grid.flexible) widths.push_back(grid.step_mhz);
  for (const Mode& mode : network.modes()) {
    widths.push_back(static_cast<uint64_t>(grid.WidthFor(mode.width_mhz)) * grid.step_mhz);
  }
  const auto found = std::ranges::find_if(widths, [&](uint64_t width) {
    return width < port.min_width_mhz || (port.max_width_mhz != 0 && width > port.max_width_mhz);
  });
  return found == widths.end() ? 0 : *found;
}

void CompareLinks(const Network& network, NodeId node, const Inventory& inventory, Sentences& out) {
  std::vector<std::string> names;
  for (const LinePort& port : *inventory.line_ports) names.push_back(port.name);
  for (const ArcId arc : network.ArcsFrom(node)) {
    const std::string link = Quoted(network.link(LinkOf(arc)).name);
    const std::string& name = network.TailPort(arc);
    const LinePort* port = FindLinePort(inventory, name);
    if (port == nullptr) {
      out.push_back(fmt::format("link {} needs line port {}, which the device lacks; {}", link,
                                Quoted(name), Hint(inventory, names)));
    } else if (!FitsGrid(*port, network.grid())) {
      out.push_back(fmt::format(
          "link {}: port {} sets widths in steps of {} GHz and centres in steps of {} GHz, which "
          "cannot make every slot of the grid",
          link, Quoted(name), Gigahertz(port->width_step_mhz), Gigahertz(port->centre_step_mhz)));
    } else if (const uint64_t width = ForbiddenWidth(*port, network); width != 0) {
      const bool narrow = width < port->min_width_mhz;
      out.push_back(fmt::format(
          "link {}: port {} takes no slot {} than {} GHz, but {} GHz is needed", link, Quoted(name),
          narrow ? "narrower" : "wider",
          Gigahertz(narrow ? port->min_width_mhz : port->max_width_mhz), Gigahertz(width)));
    } else if (port->usable && network.grid().Within(*port->usable).width == 0) {
      out.push_back(fmt::format("link {}: port {} passes {} to {} THz, which is off the grid", link,
                                Quoted(name), Terahertz(port->usable->lower_mhz),
                                Terahertz(port->usable->upper_mhz)));
    }
  }
}

void ComparePorts(const Network& network, NodeId id, const Inventory& inventory, Sentences& out) {
  const Node& node = network.node(id);
  absl::flat_hash_map<std::string, const AddDropGroup*> groups;
  for (const AddDropGroup& group : *inventory.add_drop_groups) {
    for (const std::string& port : group.ports) groups.emplace(port, &group);
  }
  std::vector<std::string> wanted = network.ListedPorts(id);
  if (node.add_drop_port_count > 0U) wanted.push_back(NumberedPort(0));
  std::vector<std::string> missing;
  absl::flat_hash_map<const AddDropGroup*, LinkId> in_file;
  for (const std::string& port : wanted) {
    const auto found = groups.find(port);
    if (found == groups.end()) {
      missing.push_back(port);
    } else if (!found->second->name.empty()) {
      const LinkId group = network.GroupAt(id, port);
      LinkId& first = in_file.try_emplace(found->second, group).first->second;
      if (!first.valid() || first == group) continue;
      first = LinkId();
      out.push_back(fmt::format(
          "the ports of {} cannot carry one frequency twice, but the file has them in two groups",
          Quoted(found->second->name)));
    }
  }
  if (!missing.empty()) {
    out.push_back(fmt::format("the device lacks the add/drop ports {}; {}", QuotedList(missing),
                              Hint(inventory, PortsOf(*inventory.add_drop_groups))));
  }
  for (const LinkId shelf : network.ShelvesAt(id)) {
    const std::string port = network.NameOf({shelf, 0}) + "a";
    if (std::ranges::count(inventory.other_ports, port) > 0) continue;
    out.push_back(fmt::format("the file gives it {}, but the device has no port {}",
                              network.NameOf({shelf, 0}), Quoted(port)));
  }
}

void ListProblems(const Network& network, NodeId node, const Inventory& inventory, Sentences& out) {
  // An add/drop group that cannot reach a degree has a problem for each of its ports.
  constexpr size_t kProblemsListed = 8;
  std::vector<PortProblem> problems = inventory.problems;
  for (const ConnectionLimit& limit : inventory.connection_limits) {
    if (!limit.at_any_width()) continue;
    problems.push_back({{limit.in_port, limit.out_port}, limit.why});
    std::erase(problems.back().ports, "");
  }
  if (inventory.out_of_service.empty() && problems.empty()) return;
  const std::vector<std::string> listed = network.ListedPorts(node);
  absl::flat_hash_set<std::string> used(listed.begin(), listed.end());
  for (const ArcId arc : network.ArcsFrom(node)) used.insert(network.TailPort(arc));
  const auto is_used = [&](const std::string& port) { return used.contains(port); };
  for (const std::string& port : inventory.out_of_service) {
    if (is_used(port)) out.push_back(fmt::format("port {} is out of service", Quoted(port)));
  }
  size_t found = 0;
  for (const PortProblem& problem : problems) {
    if (std::ranges::all_of(problem.ports, is_used) && ++found <= kProblemsListed) {
      out.push_back(Printable(problem.what, 400));
    }
  }
  if (found > kProblemsListed) {
    out.push_back(fmt::format("its ports have {} more such problems", found - kProblemsListed));
  }
}

}  // namespace

void ApplyInventory(const Inventory& inventory, Node& node) {
  node.limits.whole_fibres |= inventory.limits.whole_fibres;
  node.limits.no_bridging |= inventory.limits.no_bridging;
  if (inventory.add_drop_groups) ApplyPorts(*inventory.add_drop_groups, node);
  DropPorts(inventory.out_of_service, node);
}

void ApplyInventory(const Inventory& inventory, const std::string& node, const Grid& grid,
                    Link& link) {
  const std::string& name = link.a == node ? link.a_port : link.b_port;
  const LinePort* port = FindLinePort(inventory, name.empty() ? link.name : name);
  if (!inventory.line_ports || (port != nullptr && !port->usable)) return;
  const Band before = link.usable.value_or(kAllSpectrum);
  const Band passed = port != nullptr ? *port->usable : Band();
  const Band both{std::max(before.lower_mhz, passed.lower_mhz),
                  std::min(before.upper_mhz, passed.upper_mhz)};
  if (both.lower_mhz < both.upper_mhz && grid.Within(both).width > 0) {
    link.usable = both;
  } else {
    link.reserved = {{0, static_cast<uint16_t>(grid.channels)}};
  }
}

bool SwitchesAsExpected(const Network& network, NodeId node, const Inventory& inventory) {
  return inventory.limits.whole_fibres == network.SwitchesFibres(node) ||
         (!inventory.limits.whole_fibres && inventory.kind.empty());
}

std::vector<std::string> Disagreements(const Network& network, NodeId node,
                                       const Inventory& inventory) {
  Sentences sentences;
  if (inventory.line_ports) CompareLinks(network, node, inventory, sentences);
  if (inventory.add_drop_groups) ComparePorts(network, node, inventory, sentences);
  ListProblems(network, node, inventory, sentences);
  if (network.SwitchesFibres(node) && !SwitchesAsExpected(network, node, inventory)) {
    sentences.emplace_back("the file says that it switches whole fibres, but the device does not");
  }
  if (inventory.limits.whole_fibres &&
      (!network.ShelvesAt(node).empty() || !network.node(node).add_drop_groups.empty())) {
    sentences.emplace_back(
        "it switches whole fibres, so it cannot be used while the file gives it regenerators, "
        "converters or add/drop groups");
  }
  return sentences;
}

}  // namespace lightpath
