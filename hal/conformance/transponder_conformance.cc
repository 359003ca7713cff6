#include "hal/conformance/transponder_conformance.h"

#include <algorithm>
#include <cmath>
#include <future>
#include <optional>
#include <string>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "hal/conformance/blocking_transponder.h"

namespace lightpath {
namespace {

using conformance::FindingOf;
using conformance::Skip;
using conformance::Wrong;

// Two frequencies that lie on every DWDM grid of ITU-T G.694.1, in the middle of the C band.
constexpr uint64_t kFirstCentreMhz = kAnchorMhz;
constexpr uint64_t kSecondCentreMhz = kAnchorMhz + 100'000;
constexpr double kPowerToleranceDb = 0.05;  // A device may round to a tenth of a dB.
constexpr const char* kAbsentName = "conform-absent";

std::string ShowTuning(const Tuning& tuning) {
  if (!tuning.enabled) return "off";
  return fmt::format("on {} MHz in mode {}{}", tuning.centre_mhz, Quoted(tuning.mode),
                     tuning.power_dbm ? fmt::format(" at {} dBm", *tuning.power_dbm) : "");
}

// A reading may leave the power out, since not every device reports it.
bool ReadsAs(const Tuning& found, const Tuning& expected) {
  if (!found.enabled || !expected.enabled) return found.enabled == expected.enabled;
  return found.centre_mhz == expected.centre_mhz && found.mode == expected.mode &&
         (!found.power_dbm || !expected.power_dbm ||
          std::abs(*found.power_dbm - *expected.power_dbm) <= kPowerToleranceDb);
}

// Takes the port's tuning out of a reading.
Tuning TakeTuning(std::vector<Tuning>& tunings, const std::string& port) {
  const auto found = std::ranges::find(tunings, port, &Tuning::port);
  if (found == tunings.end()) return {port};
  Tuning tuning = std::move(*found);
  tunings.erase(found);
  return tuning;
}

// The modes that the transponder is meant to have. A network without modes has one with no name.
std::vector<std::string> ModesToCheck(const Network& network, const TransponderSpec& spec) {
  std::vector<std::string> names;
  names.reserve(network.modes().size());
  for (const VendorMode& mode : spec.modes) names.push_back(mode.name);
  if (names.empty()) {
    for (const Mode& mode : network.modes()) names.push_back(mode.name);
  }
  if (names.empty()) names.emplace_back();
  return names;
}

class TransponderSuite {
 public:
  TransponderSuite(Driver& driver, const Network& network, TransceiverRef port,
                   BlockingTransponder blocking, std::vector<Tuning> others,
                   const TransponderConformanceOptions& options)
      : driver_(driver),
        spec_(network.transponder(port.transponder)),
        blocking_(std::move(blocking)),
        others_(std::move(others)),
        options_(options),
        modes_(ModesToCheck(network, spec_)),
        off_{network.transceiver(port).name},
        on_{off_.port, true, kFirstCentreMhz, modes_.front(), network.transceiver(port).power_dbm},
        moved_{off_.port, true, kSecondCentreMhz, on_.mode, on_.power_dbm} {}

  std::vector<Finding> Run() {
    using Self = TransponderSuite;
    const std::vector<std::pair<const char*, absl::Status (Self::*)()>> checks = {
        {"an empty request succeeds", &Self::EmptyRequest},
        {"a tuning is read back as it was given", &Self::ReadBack},
        {"a laser that is on can be retuned", &Self::Retuning},
        {"so can its mode be changed", &Self::OtherMode},
        {"the power is set, and is left alone if a request has none", &Self::LaunchPower},
        {"a laser can be turned off, and on again", &Self::OffAndOn},
        {"setting what is already set succeeds", &Self::Repeats},
        {"an unknown mode is refused", &Self::UnknownMode},
        {"a request with an unknown port is refused as a whole", &Self::AllOrNothing},
        {"a new connection finds the laser as it was", &Self::Reconnection},
        {"the receiver locks, keeps its lock, and reports loss of signal", &Self::Reception}};
    std::vector<Finding> findings;
    for (const auto& [name, check] : checks) {
      absl::Status status = (this->*check)();
      if (const absl::Status tidied = Sets(off_); !tidied.ok() && !absl::IsInternal(status)) {
        status = Within("turning the laser off", tidied);
      }
      findings.push_back(FindingOf(name, status));
      if (options_.on_finding) options_.on_finding(findings.back());
    }
    return findings;
  }

 private:
  // Checks the port, and that the other ports are as they were at the start.
  absl::Status Holds(const Tuning& expected) {
    absl::StatusOr<std::vector<Tuning>> tunings = blocking_.Read();
    if (!tunings.ok()) return Wrong("reading failed: " + MessageOf(tunings.status()));
    if (const Tuning found = TakeTuning(*tunings, off_.port); !ReadsAs(found, expected)) {
      return Wrong(
          fmt::format("the laser is {}, in place of {}", ShowTuning(found), ShowTuning(expected)));
    }
    const auto same = [](const Tuning& a, const Tuning& b) {
      return a.port == b.port && ReadsAs(a, b);
    };
    if (std::ranges::equal(*tunings, others_, same)) return absl::OkStatus();
    return Wrong("another port has changed");
  }

  absl::Status Makes(std::vector<Tuning> request, const Tuning& expected) {
    const absl::Status status = blocking_.Tune(std::move(request));
    if (!status.ok()) return Wrong("a sound request failed: " + status.ToString());
    return Holds(expected);
  }
  absl::Status Sets(const Tuning& tuning) { return Makes({tuning}, tuning); }

  absl::Status Refuses(std::vector<Tuning> request, const Tuning& unchanged) {
    const absl::Status status = blocking_.Tune(std::move(request));
    if (status.ok() || absl::IsDeadlineExceeded(status) || absl::IsUnavailable(status) ||
        absl::IsCancelled(status)) {
      return Wrong("the answer was not a refusal, but " + status.ToString());
    }
    return Holds(unchanged);
  }

  absl::Status Reconnect() {
    LP_ASSIGN_OR_RETURN(blocking_, BlockingTransponder::Begin(driver_, spec_));
    const absl::Status status = blocking_.AwaitFirstContact().status();
    return status.ok() ? status : Wrong("a second connection failed: " + MessageOf(status));
  }

  absl::Status EmptyRequest() { return Makes({}, off_); }
  absl::Status ReadBack() { return Sets(on_); }

  absl::Status Retuning() {
    LP_RETURN_IF_ERROR(Sets(on_));
    return Sets(moved_);
  }

  absl::Status OtherMode() {
    if (modes_.size() < 2) return Skip("it has no second mode");
    Tuning other = on_;
    other.mode = modes_[1];
    LP_RETURN_IF_ERROR(Sets(on_));
    return Sets(other);
  }

  absl::Status LaunchPower() {
    if (!on_.power_dbm) return Skip("the network gives the port no power_dbm");
    Tuning lower = on_;
    lower.power_dbm = *on_.power_dbm - 1;
    LP_RETURN_IF_ERROR(Sets(on_));
    LP_RETURN_IF_ERROR(Sets(lower));
    lower.centre_mhz = kSecondCentreMhz;
    return Makes({{on_.port, true, kSecondCentreMhz, on_.mode}}, lower);
  }

  absl::Status OffAndOn() {
    LP_RETURN_IF_ERROR(Sets(on_));
    LP_RETURN_IF_ERROR(Sets(off_));
    return Sets(moved_);
  }

  absl::Status Repeats() {
    LP_RETURN_IF_ERROR(Sets(off_));
    LP_RETURN_IF_ERROR(Sets(on_));
    LP_RETURN_IF_ERROR(Sets(on_));
    return Makes({}, on_);
  }

  absl::Status UnknownMode() {
    Tuning wrong = moved_;
    wrong.mode = kAbsentName;
    LP_RETURN_IF_ERROR(Sets(on_));
    return Refuses({wrong}, on_);
  }

  absl::Status AllOrNothing() {
    Tuning wrong = on_;
    wrong.port = kAbsentName;
    LP_RETURN_IF_ERROR(Sets(on_));
    return Refuses({moved_, wrong}, on_);
  }

  absl::Status Reconnection() {
    LP_RETURN_IF_ERROR(Sets(on_));
    // A call that is under way must be answered though its transponder is closed.
    const auto answer = std::make_shared<std::promise<void>>();
    blocking_.transponder().Read([answer](const auto& /*tunings*/) { answer->set_value(); });
    LP_RETURN_IF_ERROR(Reconnect());
    if (answer->get_future().wait_for(std::chrono::minutes(1)) != std::future_status::ready) {
      return Wrong("a reading was never answered");
    }
    return Holds(on_);
  }

  bool IsLocked(const BlockingTransponder::News& news) const {
    return news.StateOf(on_.port) != Receiver::State::kLossOfSignal;
  }

  absl::Status AwaitReceiver(bool locked) {
    const auto holds = [&](const BlockingTransponder::News& news) {
      return IsLocked(news) == locked;
    };
    if (blocking_.Await(holds, options_.receiver_patience)) return absl::OkStatus();
    return Wrong(locked ? "no lock was reported" : "no loss of signal was reported");
  }

  absl::Status KeepsLock() {
    LP_RETURN_IF_ERROR(AwaitReceiver(true));
    LP_RETURN_IF_ERROR(Reconnect());
    if (!IsLocked(blocking_.news()))
      return Wrong("a new connection was not told of the lock at once");
    LP_RETURN_IF_ERROR(Sets(on_));
    if (!blocking_.news().locks_lost.contains(on_.port)) return absl::OkStatus();
    return Wrong("setting what was already set interrupted the light");
  }

  absl::Status Reception() {
    if (!options_.illuminate) return Skip("no way was given to send it light");
    LP_RETURN_IF_ERROR(Sets(on_));
    options_.illuminate(on_, true);
    const absl::Status status = KeepsLock();
    options_.illuminate(on_, false);
    return status.ok() ? AwaitReceiver(false) : status;
  }

  Driver& driver_;
  const TransponderSpec& spec_;
  BlockingTransponder blocking_;
  const std::vector<Tuning> others_;  // The other ports that are on.
  const TransponderConformanceOptions& options_;
  const std::vector<std::string> modes_;
  const Tuning off_;
  const Tuning on_;
  const Tuning moved_;
};

}  // namespace

absl::StatusOr<std::vector<Finding>> CheckTransponderConformance(
    Driver& driver, const std::shared_ptr<const Network>& network, TransceiverRef port,
    const TransponderConformanceOptions& options) {
  driver.SetNetwork(network);
  LP_ASSIGN_OR_RETURN(BlockingTransponder blocking,
                      BlockingTransponder::Begin(driver, network->transponder(port.transponder)));
  LP_RETURN_IF_ERROR(blocking.AwaitFirstContact().status());
  LP_ASSIGN_OR_RETURN(std::vector<Tuning> tunings, blocking.Read());
  if (const Tuning found = TakeTuning(tunings, network->transceiver(port).name); found.enabled) {
    return absl::FailedPreconditionError(
        fmt::format("the laser of port {} is {}; the checks run only on a port that is off",
                    Quoted(found.port), ShowTuning(found)));
  }
  return TransponderSuite(driver, *network, port, std::move(blocking), std::move(tunings), options)
      .Run();
}

}  // namespace lightpath
