#pragma once

#include <memory>
#include <ranges>
#include <span>
#include <string>
#include <vector>

#include <absl/container/btree_map.h>
#include <absl/container/btree_set.h>
#include <absl/container/flat_hash_map.h>
#include <absl/status/statusor.h>

#include "control/engine/model/lightpath.h"
#include "control/spectrum/ports.h"

namespace lightpath::engine {

// All lightpaths, with what is derived from them: the index by name, who must be diverse from whom,
// the add/drop ports in use, and the counts by state. An id is used again after Remove.
class LightpathTable {
 public:
  using Names = absl::btree_map<std::string, LightpathId>;
  using Followers = absl::flat_hash_map<std::string, absl::btree_set<LightpathId>>;

  // `network` must outlive the table, or last until SetNetwork.
  explicit LightpathTable(const Network& network) : network_(&network), ports_(network) {}
  // `ports` is as for Ports::SwapLists. `recabled` must include the lightpaths whose ports get or
  // lose a transponder.
  void SetNetwork(const Network& network, Ports& ports, std::span<const LightpathId> recabled);

  // Null if there is none. A tombstone has an id, but no name.
  Lightpath* Find(LightpathId id) { return slots_[id].get(); }
  const Lightpath* Find(LightpathId id) const { return slots_[id].get(); }
  Lightpath* Find(const std::string& name);
  const Lightpath* Find(const std::string& name) const;
  // NOT_FOUND if there is none.
  absl::StatusOr<LightpathId> Named(const std::string& name) const;
  // The lightpath must exist.
  Lightpath& operator[](LightpathId id);
  const Lightpath& operator[](LightpathId id) const;

  // In order of id, tombstones included.
  auto all() {
    return slots_ | std::views::filter(IsUsed) |
           std::views::transform([](const Slot& slot) -> Lightpath& { return *slot; });
  }
  auto all() const {
    return slots_ | std::views::filter(IsUsed) |
           std::views::transform([](const Slot& slot) -> const Lightpath& { return *slot; });
  }
  bool empty() const { return slots_.size() == free_ids_.size(); }
  // Every id that was ever given out is below this.
  size_t id_limit() const { return slots_.size(); }
  const Names& names() const { return names_; }
  // For each name, the lightpaths that have it in their diverse_from.
  const Followers& followers() const { return followers_; }
  const Ports& ports() const { return ports_; }
  // By what the latest events said of each lightpath.
  const LightpathCounts& counts() const { return counts_; }

  Serial last_serial() const { return last_serial_; }
  // Makes sure that no new lightpath gets this serial number.
  void ReserveSerial(Serial serial) { last_serial_ = std::max(last_serial_, serial); }

  // The request must have been checked, and name its ports. They are not taken yet.
  Lightpath& Add(Serial serial, LightpathRequest request, Stage stage, bool has_routes);
  // A tombstone's name is free for another lightpath.
  void SetStage(Lightpath& lightpath, Stage stage);
  void SetReported(Lightpath& lightpath, const Reported& reported);
  // The name must be its own or free, and the ends and ports the same.
  void SetRequest(Lightpath& lightpath, LightpathRequest request);

  // A lightpath's old name is held while its new one is being stored, since that may fail.
  void HoldName(const std::string& name) { held_names_.insert(name); }
  void ReleaseName(const std::string& name) { held_names_.erase(name); }
  // ABORTED if the name is held.
  absl::Status CheckNotHeld(const std::string& name) const;

  // Destroys a tombstone, and frees its ports.
  void Remove(Lightpath& lightpath);

  // Takes the lightpath's ports if both are free.
  void TakePorts(Lightpath& lightpath);
  // Assigns all ports afresh. Where a departing lightpath has the port of another, that one gets
  // it.
  void RetakePorts();

 private:
  using Slot = std::unique_ptr<Lightpath>;
  static bool IsUsed(const Slot& slot) { return slot != nullptr; }

  void ReleasePorts(Lightpath& lightpath);
  void List(const Lightpath& lightpath);
  void Unlist(const Lightpath& lightpath);
  void AddToCounts(const Lightpath& lightpath, int change);

  const Network* network_;
  IdVector<LightpathId, Slot> slots_;
  std::vector<LightpathId> free_ids_;
  Names names_;
  absl::btree_set<std::string> held_names_;
  Followers followers_;
  Ports ports_;
  LightpathCounts counts_;
  Serial last_serial_ = 0;
};

}  // namespace lightpath::engine
