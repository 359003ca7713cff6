// All that the control plane asks of a transponder, or of a router with pluggable optics.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

namespace lightpath {

// The settings of one line port, which sends and receives on one frequency, in one mode.
struct Tuning {
  std::string port;
  bool enabled = false;  // The laser is on. If it is off, the other settings mean nothing.
  uint64_t centre_mhz = 0;
  std::string mode;  // The name of one of the network's modes; empty if it has none.
  // The launch power. Absent in a request: leave it as it is. Absent in a reading: not known.
  std::optional<double> power_dbm;

  friend bool operator==(const Tuning&, const Tuning&) = default;
};

// The condition of one line port's receiver.
struct Receiver {
  // The numbers are those of Receiver.State in transponder.proto.
  enum class State : uint8_t {
    kLossOfSignal = 1,
    kLocked,
    kDegraded,  // Locked, with errors near what the forward error correction can mend.
  };

  std::string port;
  State state = State::kLossOfSignal;
  std::optional<double> power_dbm;
  std::optional<double> pre_fec_ber;  // The bit error ratio before forward error correction.

  friend bool operator==(const Receiver&, const Receiver&) = default;
};

// One transponder, with any number of line ports.
//
// The rules are those of Device. No method blocks. Callbacks may come on any thread, even before
// the method returns, and must not call the transponder. Each Read and Tune completes exactly once,
// even if the Transponder is destroyed meanwhile. Creating or destroying one touches no laser.
class Transponder {
 public:
  struct Observer {
    // The receivers. A port that is left out has loss of signal. Called once connected, and again
    // at each change of a state. Changes of the two readings alone may be reported less often.
    std::function<void(std::vector<Receiver>)> on_receivers;
    // The connection failed or broke, and the transponder may have lost its tunings. The driver
    // keeps trying to connect, and calls on_receivers when it succeeds.
    std::function<void(absl::Status why)> on_lost;
  };
  using ReadDone = std::function<void(absl::StatusOr<std::vector<Tuning>>)>;
  using TuneDone = std::function<void(absl::Status)>;

  virtual ~Transponder() = default;

  // Called once, before the others.
  virtual void Watch(Observer observer) = 0;
  // A port that is left out is off.
  virtual void Read(ReadDone done) = 0;
  // Sets the ports that it names, all or nothing, and does not wait for any receiver to lock.
  // Setting what is already set succeeds, and does not disturb the light. DEADLINE_EXCEEDED,
  // UNAVAILABLE and CANCELLED leave the outcome open; any other error means that nothing changed.
  // At most one is in flight at a time.
  virtual void Tune(std::vector<Tuning> tunings, TuneDone done) = 0;
};

}  // namespace lightpath
