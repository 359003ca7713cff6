#include "plugin/programs/ctl/network_draft.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::programs {
namespace {

struct LineEnd {
  std::string node;
  std::string system;  // The node's name in LLDP.
  const LinePort* port;
};

// The one port that `near` sees, and that does not see a different one.
absl::StatusOr<LineEnd> FarEndOf(const LineEnd& near, const std::vector<LineEnd>& ends) {
  const Adjacency& seen = near.port->adjacency;
  std::vector<LineEnd> candidates;
  for (const LineEnd& end : ends) {
    if (end.system == seen.remote_system && end.node != near.node) candidates.push_back(end);
  }
  if (candidates.empty()) return Invalid("no other node that was probed has that name");
  // A device may identify its ports by something else than their interfaces, such as MAC addresses.
  const auto is_named = [&](const LineEnd& end) {
    return !seen.remote_id.empty() && end.port->adjacency.local_id == seen.remote_id;
  };
  const bool named = std::ranges::any_of(candidates, is_named);
  std::erase_if(candidates, [&](const LineEnd& end) {
    return named ? !is_named(end) : end.port->adjacency.remote_system != near.system;
  });
  if (candidates.size() != 1) return Invalid("it is not clear which port that is");

  const Adjacency& back = candidates.front().port->adjacency;
  const bool sees_another_port =
      back.remote_id != seen.local_id && std::ranges::any_of(ends, [&](const LineEnd& end) {
        return end.node == near.node && !back.remote_id.empty() &&
               end.port->adjacency.local_id == back.remote_id;
      });
  if (!back.remote_system.empty() && (back.remote_system != near.system || sees_another_port)) {
    return Invalid("that port sees {} of {}; check the fibres", Quoted(back.remote_id),
                   Quoted(back.remote_system));
  }
  return candidates.front();
}

const Link* LinkAt(const NetworkSpec& spec, const LineEnd& end) {
  const auto found = std::ranges::find_if(spec.links, [&](const Link& link) {
    const auto is_end = [&](const std::string& node, const std::string& port) {
      return node == end.node && (port.empty() ? link.name : port) == end.port->name;
    };
    return is_end(link.a, link.a_port) || is_end(link.b, link.b_port);
  });
  return found == spec.links.end() ? nullptr : &*found;
}

absl::Status AddLinkFrom(const LineEnd& near, const std::vector<LineEnd>& ends, NetworkSpec& spec) {
  LP_ASSIGN_OR_RETURN(const LineEnd far, FarEndOf(near, ends));
  const Link* here = LinkAt(spec, near);
  const Link* there = LinkAt(spec, far);
  if (here != there) {
    return Invalid("link {} says otherwise", Quoted((here != nullptr ? here : there)->name));
  }
  if (here != nullptr) return absl::OkStatus();
  const std::string stem = near.node + "-" + far.node;
  std::string name = stem;
  for (int number = 2; std::ranges::count(spec.links, name, &Link::name) > 0; ++number) {
    name = fmt::format("{}-{}", stem, number);
  }
  spec.links.push_back({.name = std::move(name),
                        .a = near.node,
                        .b = far.node,
                        .a_port = near.port->name,
                        .b_port = far.port->name});
  return absl::OkStatus();
}

}  // namespace

std::vector<std::string> AddDiscoveredLinks(const std::map<std::string, Inventory>& inventories,
                                            NetworkSpec& spec) {
  std::vector<LineEnd> ends;
  for (const auto& [node, inventory] : inventories) {
    if (!inventory.line_ports) continue;
    for (const LinePort& port : *inventory.line_ports)
      ends.push_back({node, inventory.name, &port});
  }
  std::vector<std::string> notes;
  for (const LineEnd& near : ends) {
    const Adjacency& seen = near.port->adjacency;
    if (seen.remote_system.empty()) continue;
    if (const absl::Status added = AddLinkFrom(near, ends, spec); !added.ok()) {
      notes.push_back(fmt::format(
          "port {} of node {} sees {} of {}, but {}", Quoted(near.port->name), Quoted(near.node),
          Quoted(seen.remote_id), Quoted(seen.remote_system), MessageOf(added)));
    }
  }
  return notes;
}

}  // namespace lightpath::programs
