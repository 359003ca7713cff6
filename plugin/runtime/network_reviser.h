#pragma once

#include <functional>
#include <memory>
#include <optional>

#include <absl/status/status.h>

#include "control/engine/engine.h"
#include "plugin/runtime/discovery.h"
#include "plugin/runtime/inbox.h"
#include "plugin/runtime/revision_terms.h"

namespace lightpath::runtime {

// Gives the engine one revised network at a time: the network file plus the devices' inventories.
// Building a network and freeing the old one take too long for the engine's thread, so they are
// tasks for a background thread. The methods are for the engine's thread.
class NetworkReviser {
 public:
  struct Change {
    std::shared_ptr<NetworkSpec> file;  // If null, the file stays and `inventories` are added.
    Discovery::Inventories inventories;
    // Called if the network would change, before the engine is asked. An error ends the revision.
    std::function<absl::Status(const Network& revised)> prepare;
    // If the network has changed, this is called before the engine gets any other input.
    engine::Done done;
    RevisionTerms terms;
  };

  // The engine and `background` must outlive it.
  NetworkReviser(engine::Engine& engine, std::shared_ptr<Inbox> inbox, Inbox& background)
      : engine_(engine), inbox_(std::move(inbox)), background_(background) {}

  bool busy() const { return revision_ != nullptr; }
  // Only while it is not busy.
  void Begin(Change change);
  // Call it after each step of the engine.
  void Continue();
  // As in Discovery. While it is busy, it takes none.
  bool TakeIfNoChange(NodeId node, std::shared_ptr<const Inventory> inventory);

 private:
  struct Revision;

  void OnBuilt();

  engine::Engine& engine_;
  const std::shared_ptr<Inbox> inbox_;
  Inbox& background_;
  Discovery discovery_;
  std::shared_ptr<Revision> revision_;
  std::optional<absl::Status> result_;
};

}  // namespace lightpath::runtime
