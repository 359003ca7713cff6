#include "hal/conformance/conformance.h"

#include <algorithm>
#include <array>
#include <future>
#include <optional>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/network/inventory.h"
#include "hal/conformance/blocking_device.h"

namespace lightpath {
namespace {

using conformance::FindingOf;
using conformance::Skip;
using conformance::Wrong;
using Table = std::vector<CrossConnect>;

constexpr std::string_view kPrefix = "conform-";

std::string Show(const Table& table) {
  std::string text;
  for (const auto& [id, in, out, band] : table) {
    text += fmt::format("{}{} from {} to {}, {} to {} MHz", text.empty() ? "" : "; ", Quoted(id),
                        Quoted(in), Quoted(out), band.lower_mhz, band.upper_mhz);
  }
  return text.empty() ? "nothing" : text;
}

// The ports and bands that the checks use.
struct TestSetup {
  std::string east;
  std::string west;
  std::optional<std::string> client;
  Limits limits;
  Band band;
  std::optional<Band> neighbour;
};

absl::StatusOr<TestSetup> TestSetupFor(const Network& network, NodeId id,
                                       const Inventory& inventory) {
  const std::span<const ArcId> arcs = network.ArcsFrom(id);
  Node node = network.node(id);
  ApplyInventory(inventory, node);
  TestSetup setup{
      network.TailPort(arcs[0]), network.TailPort(arcs[1]), {}, node.limits, kAllSpectrum};
  if (!node.add_drop_groups.empty()) node.add_drop_ports = node.add_drop_groups.front().ports;
  if (!node.add_drop_ports.empty()) {
    setup.client = node.add_drop_ports.front();
  } else if (node.add_drop_port_count != 0U) {
    setup.client = NumberedPort(0);
  }
  if (setup.limits.whole_fibres) return setup;

  const Grid& grid = network.grid();
  const auto width = static_cast<uint16_t>(grid.flexible ? grid.WidthFor(50'000) : 1);
  const auto is_open = [&](Slot slot) {
    return width > 0 && slot.end() <= grid.channels &&
           std::ranges::all_of(arcs.first(2), [&](ArcId arc) {
             Link link = network.link(LinkOf(arc));
             ApplyInventory(inventory, node.name, grid, link);
             const Slot usable = grid.Within(link.usable.value_or(kAllSpectrum));
             return link.reserved == network.link(LinkOf(arc)).reserved &&
                    !network.reserved().HasAny(arc, slot) && slot.channel >= usable.channel &&
                    slot.end() <= usable.end();
           });
  };
  for (int channel = 0; channel < grid.channels; ++channel) {
    const Slot slot{static_cast<uint16_t>(channel), width};
    if (!is_open(slot)) continue;
    setup.band = grid.BandOf(slot);
    const Slot next{static_cast<uint16_t>(slot.end()), width};
    if (is_open(next)) setup.neighbour = grid.BandOf(next);
    return setup;
  }
  return Invalid(
      "the node's first two links have no channel in common that the device can use; probe it");
}

class Suite {
 public:
  Suite(Driver& driver, const Node& node, BlockingDevice blocking, TestSetup setup,
        const ConformanceOptions& options)
      : driver_(driver),
        node_(node),
        blocking_(std::move(blocking)),
        setup_(std::move(setup)),
        options_(options),
        there_(Join("there", setup_.east, setup_.west)),
        back_(Join("back", setup_.west, setup_.east)) {}

  std::vector<Finding> Run() {
    using Check = absl::Status (Suite::*)();
    const std::vector<std::pair<const char*, Check>> checks = {
        {"an empty batch succeeds", &Suite::EmptyBatch},
        {"an express cross-connect is read back as it was given", &Suite::Express},
        {"so are an add and a drop", &Suite::AddAndDrop},
        {"adding what is there, or removing what is not, changes nothing", &Suite::Repeats},
        {"the two directions come and go apart", &Suite::Directions},
        {"neighbouring slots do not collide", &Suite::Neighbours},
        {"a collision on a line port is refused", &Suite::Collisions},
        {"an id in use is refused", &Suite::IdInUse},
        {"a batch is all or nothing", &Suite::AllOrNothing},
        {"removals come before additions", &Suite::RemovalsFirst},
        {"a port can feed two lines, and select between two", &Suite::Bridging},
        {"a switch of whole fibres refuses a single channel", &Suite::WholeFibres},
        {"an id is text", &Suite::OddId},
        {"a new connection finds the light as it was", &Suite::Reconnection},
        {"loss of signal is raised, told again to a new connection, and cleared", &Suite::Alarms}};
    Tidy().IgnoreError();
    std::vector<Finding> findings;
    for (const auto& [name, check] : checks) {
      absl::Status status = (this->*check)();
      if (const absl::Status tidied = Tidy(); status.ok() || !tidied.ok()) status.Update(tidied);
      findings.push_back(FindingOf(name, status));
      if (options_.on_finding) options_.on_finding(findings.back());
    }
    return findings;
  }

 private:
  CrossConnect Join(std::string_view id, const std::string& in, const std::string& out) const {
    return {fmt::format("{}{}", kPrefix, id), in, out, setup_.band};
  }

  absl::Status Holds(Table expected) {
    const absl::StatusOr<Table> table = blocking_->Read();
    if (!table.ok()) return Wrong("reading failed: " + MessageOf(table.status()));
    std::ranges::sort(expected, {}, &CrossConnect::id);
    if (*table == expected) return absl::OkStatus();
    return Wrong(fmt::format("it holds {}, in place of {}", Show(*table), Show(expected)));
  }

  absl::Status Makes(Batch batch, Table expected) {
    const absl::Status status = blocking_->Apply(std::move(batch));
    if (!status.ok()) return Wrong("a sound batch failed: " + status.ToString());
    return Holds(std::move(expected));
  }
  absl::Status Adds(const Table& table) { return Makes({.add = table}, table); }

  absl::Status Refuses(Batch batch, Table unchanged) {
    const absl::Status status = blocking_->Apply(std::move(batch));
    if (!absl::IsFailedPrecondition(status)) {
      return Wrong("the answer was not FAILED_PRECONDITION, but " + status.ToString());
    }
    return Holds(std::move(unchanged));
  }

  absl::Status Tidy() {
    Batch batch;
    for (const CrossConnect& found : blocking_->Read().value_or(Table())) {
      if (found.id.starts_with(kPrefix)) batch.remove_ids.push_back(found.id);
    }
    return Within("removing it all", Makes(std::move(batch), {}));
  }

  absl::Status Reconnect() {
    LP_ASSIGN_OR_RETURN(blocking_, BlockingDevice::Begin(driver_, node_));
    const absl::Status status = blocking_->AwaitFirstContact().status();
    return status.ok() ? status : Wrong("a second connection failed: " + MessageOf(status));
  }

  absl::Status EmptyBatch() { return Adds({}); }
  absl::Status Express() { return Adds({there_}); }

  absl::Status AddAndDrop() {
    if (!setup_.client) return Skip("it has no add/drop port");
    return Adds(
        {Join("add", *setup_.client, setup_.east), Join("drop", setup_.east, *setup_.client)});
  }

  absl::Status Repeats() {
    LP_RETURN_IF_ERROR(Adds({there_}));
    return Makes({{back_.id}, {there_}}, {there_});
  }

  absl::Status Directions() {
    LP_RETURN_IF_ERROR(Adds({there_, back_}));
    return Makes({.remove_ids = {there_.id}}, {back_});
  }

  absl::Status Neighbours() {
    if (!setup_.neighbour) return Skip("it has no second slot");
    CrossConnect next = Join("next", setup_.east, setup_.west);
    next.band = *setup_.neighbour;
    LP_RETURN_IF_ERROR(Adds({there_, next}));
    return Makes({.remove_ids = {there_.id}}, {next});
  }

  absl::Status Collisions() {
    LP_RETURN_IF_ERROR(Adds({there_}));
    Table colliding{Join("twin", setup_.east, setup_.west)};
    if (setup_.client) {
      colliding.push_back(Join("add", *setup_.client, setup_.west));
      colliding.push_back(Join("drop", setup_.east, *setup_.client));
    }
    if (setup_.neighbour) {
      colliding.push_back(Join("wide", setup_.east, setup_.west));
      colliding.back().band.upper_mhz = setup_.neighbour->upper_mhz;
    }
    for (const CrossConnect& each : colliding)
      LP_RETURN_IF_ERROR(Refuses({.add = {each}}, {there_}));
    return absl::OkStatus();
  }

  absl::Status IdInUse() {
    LP_RETURN_IF_ERROR(Adds({there_}));
    return Refuses({.add = {Join("there", setup_.west, setup_.east)}}, {there_});
  }

  absl::Status AllOrNothing() {
    LP_RETURN_IF_ERROR(Adds({there_}));
    return Refuses({{there_.id}, {back_, Join("twin", setup_.west, setup_.east)}}, {there_});
  }

  absl::Status RemovalsFirst() {
    const CrossConnect successor = Join("heir", setup_.client.value_or(setup_.east), setup_.west);
    const CrossConnect same_id = Join("heir", setup_.west, setup_.east);
    LP_RETURN_IF_ERROR(Adds({there_}));
    LP_RETURN_IF_ERROR(Makes({{there_.id}, {successor}}, {successor}));
    return Makes({{successor.id}, {same_id}}, {same_id});
  }

  absl::Status Bridging() {
    if (!setup_.limits.can_bridge() || !setup_.client) return Skip("it is not meant to");
    return Adds(
        {Join("add-1", *setup_.client, setup_.east), Join("add-2", *setup_.client, setup_.west),
         Join("drop-1", setup_.east, *setup_.client), Join("drop-2", setup_.west, *setup_.client)});
  }

  absl::Status WholeFibres() {
    if (!setup_.limits.whole_fibres) return Skip("it switches channels");
    return Refuses({.add = {{there_.id, setup_.east, setup_.west, Grid().BandOf({})}}}, {});
  }

  absl::Status OddId() { return Adds({Join(R"(<a b="c">&amp; ]]>)", setup_.east, setup_.west)}); }

  absl::Status Reconnection() {
    LP_RETURN_IF_ERROR(Adds({there_}));
    // A call that is under way must be answered though its device is closed.
    const auto answer = std::make_shared<std::promise<void>>();
    blocking_->device().Read([answer](const absl::StatusOr<Table>&) { answer->set_value(); });
    LP_RETURN_IF_ERROR(Reconnect());
    if (answer->get_future().wait_for(std::chrono::minutes(1)) != std::future_status::ready) {
      return Wrong("a reading was never answered");
    }
    return Holds({there_});
  }

  absl::Status Alarms() {
    if (!options_.set_loss_of_signal) return Skip("no way was given to take the light away");
    const auto becomes = [&](bool dark) {
      const auto holds = [&](const BlockingDevice::News& news) {
        return (std::ranges::count(news.dark_ports, setup_.east) > 0) == dark;
      };
      if (blocking_->Await(holds, options_.alarm_patience)) return absl::OkStatus();
      return Wrong(
          fmt::format("port {} was not told to be {}", Quoted(setup_.east), dark ? "dark" : "lit"));
    };
    LP_RETURN_IF_ERROR(becomes(false));
    options_.set_loss_of_signal(setup_.east, true);
    absl::Status status = becomes(true);
    if (status.ok()) status = Reconnect();
    if (status.ok() && std::ranges::count(blocking_->news().dark_ports, setup_.east) == 0) {
      status = Wrong("a new connection was not told of the alarm at once");
    }
    options_.set_loss_of_signal(setup_.east, false);
    return status.ok() ? becomes(false) : status;
  }

  Driver& driver_;
  const Node& node_;
  std::optional<BlockingDevice> blocking_;
  const TestSetup setup_;
  const ConformanceOptions& options_;
  const CrossConnect there_;
  const CrossConnect back_;
};

}  // namespace

absl::StatusOr<std::vector<Finding>> CheckConformance(Driver& driver,
                                                      const std::shared_ptr<const Network>& network,
                                                      NodeId node,
                                                      const ConformanceOptions& options) {
  if (network->ArcsFrom(node).size() < 2) return Invalid("the checks need a node with two links");
  driver.SetNetwork(network);
  LP_ASSIGN_OR_RETURN(BlockingDevice blocking, BlockingDevice::Begin(driver, network->node(node)));
  LP_ASSIGN_OR_RETURN(const BlockingDevice::News news, blocking.AwaitFirstContact());
  LP_ASSIGN_OR_RETURN(Table table, blocking.Read());
  // Cross-connects that an interrupted run has left do not count.
  std::erase_if(table, [](const CrossConnect& found) { return found.id.starts_with(kPrefix); });
  if (!table.empty()) {
    return absl::FailedPreconditionError(
        fmt::format("the device holds cross-connects, such as {}; the checks run only on one that "
                    "carries nothing",
                    Quoted(table.front().id)));
  }
  LP_ASSIGN_OR_RETURN(TestSetup setup, TestSetupFor(*network, node, news.inventory));
  return Suite(driver, network->node(node), std::move(blocking), std::move(setup), options).Run();
}

}  // namespace lightpath
