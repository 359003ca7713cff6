// The part of EmulatedPlant that models lasers and receivers.
#include <algorithm>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "hal/emulator/plant.h"

namespace lightpath {
namespace {

// The figures behind a receiver's readings.
constexpr double kUsualLaunchDbm = 0;
constexpr double kDarkDbm = -40;  // The bottom of a power monitor's range.
constexpr double kAddDropLossDb = 8;
constexpr double kLossPerHopDb = 0.5;  // What the amplifiers leave uncompensated.
constexpr double kDegradeLossDb = 9;
constexpr double kBackToBackBer = 1e-5;
constexpr double kBerPerKm = 1e-6;
constexpr double kWorstSoundBer = 5e-3;
constexpr double kDegradedBer = 1.5e-2;  // A soft-decision FEC fails at about 2e-2.

uint64_t CentreOf(Band band) { return band.lower_mhz + (band.upper_mhz - band.lower_mhz) / 2; }

Receiver DarkReceiver(const std::string& port) {
  return {port, Receiver::State::kLossOfSignal, kDarkDbm};
}

// Null stands for a port without a transponder, which is taken to be rightly tuned.
bool IsTunedTo(const Tuning* tuning, uint64_t centre_mhz, const std::string& mode) {
  return tuning == nullptr ||
         (tuning->enabled && tuning->centre_mhz == centre_mhz && tuning->mode == mode);
}

absl::Status CheckTuning(const Network& network, const Tuning& tuning) {
  if (!tuning.enabled) return absl::OkStatus();
  if (tuning.centre_mhz == 0) return Invalid("a laser that is on needs a frequency");
  if (!tuning.mode.empty() && std::ranges::count(network.modes(), tuning.mode, &Mode::name) == 0) {
    return Invalid("there is no mode named {}", Quoted(tuning.mode));
  }
  return CheckPower(tuning.power_dbm);
}

}  // namespace

// A transparent section: the way of a signal from an add port or a relay to the next drop port or
// relay.
struct EmulatedPlant::Section {
  NodeId start;
  const CrossConnect* first = nullptr;
  int hops = 0;
  double km = 0;
  bool degraded = false;
};

absl::StatusOr<std::vector<Tuning>> EmulatedPlant::ReadTunings(
    const std::string& transponder) const {
  LP_ASSIGN_OR_RETURN(const TransponderId id, TransponderNamed(transponder));
  std::vector<Tuning> on;
  std::ranges::copy_if(tunings_[id], std::back_inserter(on), &Tuning::enabled);
  return on;
}

absl::Status EmulatedPlant::Tune(const std::string& transponder, std::vector<Tuning> tunings) {
  LP_ASSIGN_OR_RETURN(const TransponderId id, TransponderNamed(transponder));
  std::vector<Tuning> ports = tunings_[id];
  for (Tuning& tuning : tunings) {
    const auto port = std::ranges::find(ports, tuning.port, &Tuning::port);
    if (port == ports.end()) {
      return Invalid("transponder {} has no port named {}", Quoted(transponder),
                     Quoted(tuning.port));
    }
    if (const absl::Status status = CheckTuning(*network_, tuning); !status.ok()) {
      return Within("port " + Quoted(tuning.port), status);
    }
    if (!tuning.enabled || !tuning.power_dbm) tuning.power_dbm = port->power_dbm;
    *port = std::move(tuning);
  }
  tunings_[id] = std::move(ports);
  return absl::OkStatus();
}

absl::Status EmulatedPlant::WipeTransponder(const std::string& transponder) {
  LP_ASSIGN_OR_RETURN(const TransponderId id, TransponderNamed(transponder));
  for (Tuning& tuning : tunings_[id]) tuning = {tuning.port};
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Receiver>> EmulatedPlant::Receivers(
    const std::string& transponder) const {
  LP_ASSIGN_OR_RETURN(const TransponderId id, TransponderNamed(transponder));
  const TransponderSpec& spec = network_->transponder(id);
  const NodeId node = network_->FindNode(spec.node);
  std::vector<Receiver> receivers;
  receivers.reserve(spec.ports.size());
  for (size_t i = 0; i < spec.ports.size(); ++i) {
    const Tuning& tuning = tunings_[id][i];
    Receiver& best = receivers.emplace_back(DarkReceiver(tuning.port));
    if (!tuning.enabled) continue;
    for (const CrossConnect* drop : DropsTo(node, spec.ports[i].add_drop_port)) {
      // Only a receiver that has locked has an error ratio.
      Receiver leg = Receive(node, *drop, tuning);
      if (leg.pre_fec_ber.value_or(1) < best.pre_fec_ber.value_or(1)) best = std::move(leg);
    }
  }
  return receivers;
}

absl::Status EmulatedPlant::Impair(const std::vector<std::string>& links, SignalFault fault) {
  for (const std::string& link : links) LP_RETURN_IF_ERROR(network_->LinkNamed(link).status());
  for (const std::string& link : links) {
    if (fault == SignalFault::kNone) {
      impaired_.erase(link);
    } else {
      impaired_[link] = fault;
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<TransponderId> EmulatedPlant::TransponderNamed(const std::string& name) const {
  const TransponderId id = network_->FindTransponder(name);
  if (!id.valid()) return Invalid("there is no transponder named {}", Quoted(name));
  return id;
}

// Lays tunings_ out for the present network. A port that `previous` had too keeps its tuning.
void EmulatedPlant::KeepTunings(const Network& previous) {
  const auto before = std::exchange(tunings_, {});
  tunings_.resize(network_->transponder_count());
  for (const TransponderId id : network_->transponders()) {
    const TransponderSpec& spec = network_->transponder(id);
    for (const Transceiver& port : spec.ports) tunings_[id].push_back({port.name});
    const TransponderId old = previous.FindTransponder(spec.name);
    if (!old.valid() || old.index() >= before.size()) continue;
    for (const Tuning& kept : before[old]) {
      const auto port = std::ranges::find(tunings_[id], kept.port, &Tuning::port);
      if (port != tunings_[id].end()) *port = kept;
    }
  }
}

// Null if no transponder is cabled to the node's port.
const Tuning* EmulatedPlant::TuningAt(NodeId node, const std::string& port) const {
  const TransceiverRef ref = network_->TransceiverAt(node, port);
  return ref.valid() ? &tunings_[ref.transponder][ref.port] : nullptr;
}

std::span<const CrossConnect* const> EmulatedPlant::DropsTo(NodeId node,
                                                            const std::string& port) const {
  const auto drops = switches_[node].by_drop_port.find(port);
  if (drops == switches_[node].by_drop_port.end()) return {};
  return drops->second;
}

// Follows one frequency upstream from `last`. The result is absent if no signal with that centre
// gets through. No two cross-connects take the same frequency from a fibre, so there is no loop.
std::optional<EmulatedPlant::Section> EmulatedPlant::SectionInto(NodeId node,
                                                                 const CrossConnect& last,
                                                                 uint64_t centre_mhz) const {
  Section section{node, &last};
  Band signal = kAllSpectrum;  // The band of the filter that is furthest upstream so far.
  for (;;) {
    if (const Band band = section.first->band; band != kAllSpectrum) {
      // A filter narrower than the signal spoils it.
      if (band.lower_mhz < signal.lower_mhz || band.upper_mhz > signal.upper_mhz) return {};
      signal = band;
    }
    const ArcId upstream = network_->ArcAtPort(section.start, section.first->in_port);
    if (!upstream.valid()) break;
    const Link& link = network_->link(LinkOf(upstream));
    if (cut_.contains(link.name)) return {};
    if (const auto fault = impaired_.find(link.name); fault != impaired_.end()) {
      if (fault->second == SignalFault::kFail) return {};
      section.degraded = true;
    }
    ++section.hops;
    section.km += link.length_km;
    section.start = network_->head(upstream);
    section.first =
        Overlapping(switches_[section.start], Reverse(upstream), {centre_mhz, centre_mhz + 1});
    if (section.first == nullptr) return {};
  }
  if (signal != kAllSpectrum && CentreOf(signal) != centre_mhz) return {};
  return section;
}

// What a port with that tuning makes of the light from one cross-connect.
Receiver EmulatedPlant::Receive(NodeId node, const CrossConnect& drop, const Tuning& tuning) const {
  Receiver receiver{tuning.port, Receiver::State::kLocked};
  uint64_t centre_mhz = tuning.centre_mhz;
  if (centre_mhz < drop.band.lower_mhz || centre_mhz >= drop.band.upper_mhz) {
    return DarkReceiver(tuning.port);
  }
  for (const CrossConnect* last = &drop;;) {
    const std::optional<Section> section = SectionInto(node, *last, centre_mhz);
    if (!section) return DarkReceiver(tuning.port);
    node = section->start;
    const std::string& port = section->first->in_port;
    const Tuning* laser = TuningAt(node, port);
    if (!IsTunedTo(laser, centre_mhz, tuning.mode)) return DarkReceiver(tuning.port);

    // The readings are those of the section next to the receiver.
    if (last == &drop) {
      const double launch_dbm =
          laser != nullptr ? laser->power_dbm.value_or(kUsualLaunchDbm) : kUsualLaunchDbm;
      receiver.power_dbm = launch_dbm - kAddDropLossDb - kLossPerHopDb * section->hops -
                           (section->degraded ? kDegradeLossDb : 0);
      receiver.pre_fec_ber = std::min(kBackToBackBer + kBerPerKm * section->km, kWorstSoundBer);
    }
    if (section->degraded) {
      receiver.state = Receiver::State::kDegraded;
      receiver.pre_fec_ber = kDegradedBer;
    }

    const Relay relay = network_->RelayAtPort(node, port);
    if (!relay.valid()) return receiver;
    const std::string other_side = network_->NameOf(relay) + (port.ends_with('a') ? "b" : "a");
    const auto into = DropsTo(node, other_side);
    if (into.empty() || !CanShift(relay, into[0]->band, section->first->band)) {
      return DarkReceiver(tuning.port);
    }
    last = into[0];
    centre_mhz = CentreOf(last->band);
    if (!IsTunedTo(TuningAt(node, other_side), centre_mhz, tuning.mode)) {
      return DarkReceiver(tuning.port);
    }
  }
}

std::optional<Receiver> EmulatedPlant::ReceiverOfBeam(NodeId node, const CrossConnect& drop,
                                                      Band band) const {
  const Tuning* tuning = TuningAt(node, drop.out_port);
  if (tuning == nullptr) return std::nullopt;
  const bool listens = tuning->enabled && band.lower_mhz <= tuning->centre_mhz &&
                       tuning->centre_mhz < band.upper_mhz;
  return listens ? Receive(node, drop, *tuning) : DarkReceiver(tuning->port);
}

}  // namespace lightpath
