#include "plugin/runtime/discovery.h"

#include <algorithm>
#include <utility>

namespace lightpath {

bool Discovery::IsNews(const std::string& node, const Inventory& inventory) const {
  const auto known = inventories_.find(node);
  return known == inventories_.end() ? inventory.constrains() : known->second != inventory;
}

Discovery::Revision Discovery::WithFile(NetworkSpec file, const Network& present) const {
  Inventories kept;
  for (const Node& node : file.nodes) {
    const auto known = inventories_.find(node.name);
    if (known == inventories_.end()) continue;
    // Another address is another device.
    if (present.node(present.FindNode(node.name)).device.address == node.device.address) {
      kept.insert(*known);
    }
  }
  return Combine(std::move(file), std::move(kept));
}

Discovery::Revision Discovery::With(const Inventories& news, const Network& present) const {
  Inventories all = news;
  all.insert(inventories_.begin(), inventories_.end());
  std::erase_if(all, [](const auto& entry) { return !entry.second.constrains(); });
  return Combine(file_ ? *file_ : present.Spec(), std::move(all));
}

Discovery::Revision Discovery::Combine(NetworkSpec file, Inventories inventories) {
  Revision revision{std::move(file), {}};
  if (inventories.empty()) return revision;
  revision.after.file_ = revision.spec;
  for (Node& node : revision.spec.nodes) {
    const auto found = inventories.find(node.name);
    if (found != inventories.end()) Heed(found->second, node);
  }
  for (Link& link : revision.spec.links) {
    for (const std::string* end : {&link.a, &link.b}) {
      const auto found = inventories.find(*end);
      if (found != inventories.end()) Heed(found->second, *end, link);
    }
  }
  revision.after.inventories_ = std::move(inventories);
  return revision;
}

bool HasEquipment(const Network& network, const NetworkSpec& spec) {
  const auto has_node = [&](const Node& node) {
    return network.node(network.FindNode(node.name)) == node;
  };
  const auto has_link = [&](const Link& link) {
    return network.link(network.FindLink(link.name)).usable == link.usable;
  };
  return std::ranges::all_of(spec.nodes, has_node) && std::ranges::all_of(spec.links, has_link);
}

}  // namespace lightpath
