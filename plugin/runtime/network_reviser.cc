#include "plugin/runtime/network_reviser.h"

#include <algorithm>
#include <utility>

#include "control/base/check.h"

namespace lightpath::runtime {
namespace {

// Whether the network has all that inventories can change in the description.
bool HasInventoriesOf(const Network& network, const NetworkSpec& spec) {
  const auto has_node = [&](const Node& node) {
    return network.node(network.FindNode(node.name)) == node;
  };
  const auto has_link = [&](const Link& link) {
    const Link& present = network.link(network.FindLink(link.name));
    return present.usable == link.usable && present.reserved == link.reserved;
  };
  return std::ranges::all_of(spec.nodes, has_node) && std::ranges::all_of(spec.links, has_link);
}

}  // namespace

struct NetworkReviser::Revision {
  // On the background thread. `discovery` does not change meanwhile.
  void Build(const Discovery& discovery) {
    Discovery::Revision combined = change.file
                                       ? discovery.WithFile(std::move(*change.file), *previous)
                                       : discovery.With(std::move(change.inventories), *previous);
    other_discovery = std::move(combined.after);
    if (change.file || !HasInventoriesOf(*previous, combined.spec))
      revised = Network::Build(std::move(combined.spec), previous.get());
  }

  Change change;
  std::shared_ptr<const Network> previous;
  // Null if the network stays as it is.
  absl::StatusOr<std::shared_ptr<const Network>> revised = nullptr;
  Discovery other_discovery;  // The one to keep if the engine accepts, and afterwards the old one.
};

void NetworkReviser::Begin(Change change) {
  LP_CHECK(!busy());
  revision_ = std::make_shared<Revision>(Revision{std::move(change), engine_.network()});
  background_.Post(Inbox::Lane::kOrdinary, [this, revision = revision_.get()] {
    revision->Build(discovery_);
    inbox_->Post(Inbox::Lane::kOrdinary, [this] { OnBuilt(); });
  });
}

void NetworkReviser::OnBuilt() {
  const auto& revised = revision_->revised;
  if (!revised.ok() || *revised == nullptr) {
    result_ = revised.status();
  } else if (absl::Status prepared = revision_->change.prepare(**revised); !prepared.ok()) {
    result_ = std::move(prepared);
  } else {
    const RevisionTerms& terms = revision_->change.terms;
    engine_.SetCaller(terms.caller);
    engine_.SetNetwork(
        *revised, [this](absl::Status result) { result_ = std::move(result); }, terms.new_risks);
  }
}

void NetworkReviser::Continue() {
  if (!result_) return;
  const absl::Status result = *std::exchange(result_, std::nullopt);
  if (result.ok()) std::swap(discovery_, revision_->other_discovery);
  const engine::Done done = std::exchange(revision_->change.done, nullptr);
  background_.Post(Inbox::Lane::kOrdinary, [to_free = std::move(revision_)] {});
  done(result);
}

bool NetworkReviser::TakeIfNoChange(NodeId node, std::shared_ptr<const Inventory> inventory) {
  return !busy() && discovery_.TakeIfNoChange(*engine_.network(), node, std::move(inventory));
}

}  // namespace lightpath::runtime
