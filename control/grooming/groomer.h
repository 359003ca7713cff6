#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "control/grooming/loads.h"

namespace lightpath::grooming {

// Of a lightpath, or of a circuit, which is as well as the worst of its lightpaths.
enum class Health : uint8_t { kUp, kExposed, kDown };

// The lightpaths and the store, as grooming needs them. Calls return when the work is done, and
// after an error it may have been done or not.
class Underlay {
 public:
  virtual ~Underlay() = default;

  virtual absl::StatusOr<std::shared_ptr<const Network>> network() = 0;
  virtual absl::Status CanLight(const LightpathRequest& request) = 0;
  virtual absl::Status Light(const LightpathRequest& request, const RoutePair& given) = 0;
  virtual absl::Status TearDown(const std::string& lightpath) = 0;
  virtual absl::StatusOr<Health> Check(const std::string& lightpath) = 0;
  // The names of all lightpaths that start with kCarrierPrefix.
  virtual absl::StatusOr<std::vector<std::string>> Carriers() = 0;
  virtual absl::Status Keep(const CircuitWrite& write) = 0;
};

// Puts circuits on lightpaths (the textbook's 9.2), one change at a time. It is a client of the
// engine like any other, and takes no part when a fibre is cut.
//
// A carrier is lit before its first circuit is stored, and darkened after its last is erased. So a
// crash can leave only empty carriers, which Tidy removes.
class Groomer {
 public:
  static constexpr size_t kMaxCircuits = 1'000'000;

  // `capacity` is that of the carriers that it lights by itself.
  Groomer(Underlay& underlay, uint64_t capacity, std::vector<Circuit> stored);

  // With the codes and meanings of circuit.proto. Legs that are given are taken as they are.
  absl::StatusOr<Circuit> Create(const CircuitRequest& request, std::vector<Leg> legs = {});
  absl::Status Delete(const std::string& name);
  // Finishes what a crash or an error has left. Create calls it too.
  absl::Status Tidy();

  const std::map<std::string, Circuit>& circuits() const { return circuits_; }

 private:
  absl::Status CheckNew(const Network& network, const CircuitRequest& request, bool given) const;
  absl::Status CheckGiven(const CircuitRequest& request, const std::vector<Leg>& legs);
  absl::StatusOr<std::vector<Leg>> Choose(const Network& network, const CircuitRequest& request,
                                          Loads::Exclusions& excluded, absl::Status& why);
  absl::Status Light(const Network& network, const CircuitRequest& request, const Leg& leg);
  absl::Status ChooseAndLight(const Network& network, const CircuitRequest& request,
                              std::vector<Leg>& legs);
  absl::StatusOr<bool> Serves(const Network& network, const CircuitRequest& request,
                              const Carrier& carrier, Loads::Exclusions& excluded,
                              absl::Status& why);
  absl::Status Keep(CircuitWrite write);

  Underlay& underlay_;
  const uint64_t capacity_;
  std::map<std::string, Circuit> circuits_;
  Loads loads_;
  uint64_t last_serial_ = 0;
  // After a failed write: what the store must be made to hold before a carrier may go.
  std::map<uint64_t, std::optional<Circuit>> doubts_;
  bool untidy_ = true;
};

}  // namespace lightpath::grooming
