// Dynamic traffic grooming: admitting circuits onto new or existing lightpaths.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "control/grooming/chain_search.h"
#include "control/grooming/loads.h"

namespace lightpath::grooming {

// The state of a lightpath. A circuit has the worst state of its lightpaths. "Exposed" is up, but
// without the protection that was asked for. "Infeasible" is up, but on a route that has lost its
// signal quality. A lightpath takes no new circuit then.
enum class Health : uint8_t { kUp, kExposed, kInfeasible, kDown };

// The optical layer and the store, as the groomer needs them. Each call blocks until its work is
// done. After an error, the work may or may not have been done.
class Underlay {
 public:
  virtual ~Underlay() = default;

  virtual absl::StatusOr<std::shared_ptr<const Network>> network() = 0;
  // Whether the lightpath could be set up now. It reserves nothing.
  virtual absl::Status CanLight(const LightpathRequest& request) = 0;
  // Sets a lightpath up, on the given routes if they are not empty.
  virtual absl::Status Light(const LightpathRequest& request, const RoutePair& given) = 0;
  virtual absl::Status TearDown(const std::string& lightpath) = 0;
  virtual absl::StatusOr<Health> Check(const std::string& lightpath) = 0;
  // The names of all lightpaths that start with kCarrierPrefix.
  virtual absl::StatusOr<std::vector<std::string>> Carriers() = 0;
  // Writes to the store.
  virtual absl::Status Keep(const CircuitWrite& write) = 0;

  // Makes calls of Light or TearDown, perhaps all at once, and returns their results. Only
  // meanwhile may the groomer be given other changes, and none for a circuit that it is changing.
  using Call = std::function<absl::Status()>;
  virtual std::vector<absl::Status> Concurrently(const std::vector<Call>& calls);
};

// Puts circuits on lightpaths (Bandyopadhyay, "Dissemination of Information
// in Optical Networks", section 9.2). It is an ordinary client of the engine, and takes no part
// when a fibre is cut.
//
// A circuit goes on the spare capacity of existing carriers if it can. Failing that, it gets a
// direct new lightpath, and failing that, a chain with the fewest new ones. A lightpath that the
// optical layer refuses is excluded and the search repeated, up to 64 times.
//
// A circuit reserves its capacity before its lightpaths are lit. Others are admitted meanwhile, and
// may join a lightpath that is still being lit.
//
// A carrier is set up before its first circuit is stored, and torn down after its last is erased.
// So a crash can leave only empty carriers behind, which Tidy removes.
class Groomer {
 public:
  static constexpr size_t kMaxCircuits = 1'000'000;

  // `capacity` is in Mb/s, and applies to the carriers that the groomer chooses itself.
  Groomer(Underlay& underlay, uint64_t capacity, std::vector<Circuit> stored);

  // The errors are those of circuit.proto. If legs are given, they are checked and used unchanged.
  absl::StatusOr<Circuit> Create(const CircuitRequest& request, const std::vector<Leg>& legs = {});
  absl::Status Delete(const std::string& name);
  // Repeats failed writes, and tears down empty carriers that a crash or an error has left. Create
  // calls it too.
  absl::Status Tidy();

  const std::map<std::string, Circuit>& circuits() const { return circuits_; }

 private:
  absl::Status CheckNew(const Network& network, const CircuitRequest& request, bool given) const;
  absl::Status CheckGiven(const CircuitRequest& request, const std::vector<Leg>& legs);
  absl::StatusOr<std::vector<Leg>> Choose(const Network& network, const Circuit& circuit,
                                          Exclusions& excluded, absl::Status& why);
  // Reserves the circuit's capacity on the legs, and lights the new ones. On failure it releases
  // the capacity, and sets `failed` to the leg to blame.
  absl::Status Occupy(const Network& network, Circuit& circuit, const std::vector<Leg>& legs,
                      Carrier& failed);
  void Release(const Circuit& circuit);
  absl::Status ChooseAndOccupy(const Network& network, Circuit& circuit);
  absl::Status TearDown(const std::vector<std::string>& carriers);
  absl::StatusOr<bool> IsUsable(const Network& network, const CircuitRequest& request,
                                const Carrier& carrier, Exclusions& excluded, absl::Status& why);
  absl::Status Store(CircuitWrite write);

  Underlay& underlay_;
  const uint64_t capacity_;
  std::map<std::string, Circuit> circuits_;
  Loads loads_;                             // Of the circuits that are being created too.
  std::map<std::string, RoutePair> unlit_;  // Those of its carriers that are not known to be lit.
  std::set<std::string> leaving_;           // Carriers that are being torn down.
  uint64_t last_serial_ = 0;
  // After a write whose outcome is unknown: the values that must be stored before any carrier may
  // be torn down.
  std::map<uint64_t, std::optional<Circuit>> unconfirmed_;
  bool needs_tidying_ = true;
};

}  // namespace lightpath::grooming
