#include "plugin/runtime/discovery.h"

#include <algorithm>
#include <utility>

namespace lightpath::runtime {
namespace {

bool Changes(const Network& network, NodeId id, const Inventory& inventory) {
  Node node = network.node(id);
  ApplyInventory(inventory, node);
  return node != network.node(id) || std::ranges::any_of(network.ArcsFrom(id), [&](ArcId arc) {
           Link link = network.link(LinkOf(arc));
           ApplyInventory(inventory, node.name, network.grid(), link);
           return link != network.link(LinkOf(arc));
         });
}

}  // namespace

bool Discovery::TakeIfNoChange(const Network& present, NodeId node,
                               std::shared_ptr<const Inventory> inventory) {
  const std::string& name = present.node(node).name;
  const auto known = inventories_.find(name);
  // A new inventory may lift a limit that the last one had added, which Changes cannot see.
  const bool quiet = known != inventories_.end() && file_ ? *known->second == *inventory
                                                          : !Changes(present, node, *inventory);
  if (quiet) inventories_[name] = std::move(inventory);
  return quiet;
}

Discovery::Revision Discovery::WithFile(NetworkSpec file, const Network& present) const {
  Inventories kept;
  for (const Node& node : file.nodes) {
    const auto known = inventories_.find(node.name);
    if (known == inventories_.end()) continue;
    // A new address means another device, so the old inventory is dropped.
    if (present.node(present.FindNode(node.name)).device.address == node.device.address) {
      kept.insert(*known);
    }
  }
  return Combine(std::move(file), std::move(kept));
}

Discovery::Revision Discovery::With(Inventories news, const Network& present) const {
  news.insert(inventories_.begin(), inventories_.end());
  return Combine(file_ ? *file_ : present.Spec(), std::move(news));
}

Discovery::Revision Discovery::Combine(NetworkSpec file, Inventories inventories) {
  Revision revision{file, {}};
  for (Node& node : revision.spec.nodes) {
    const auto found = inventories.find(node.name);
    if (found != inventories.end()) ApplyInventory(*found->second, node);
  }
  for (Link& link : revision.spec.links) {
    for (const std::string* end : {&link.a, &link.b}) {
      const auto found = inventories.find(*end);
      if (found != inventories.end()) ApplyInventory(*found->second, *end, file.grid, link);
    }
  }
  if (revision.spec.nodes != file.nodes || revision.spec.links != file.links) {
    revision.after.file_ = std::move(file);
  }
  revision.after.inventories_ = std::move(inventories);
  return revision;
}

}  // namespace lightpath::runtime
