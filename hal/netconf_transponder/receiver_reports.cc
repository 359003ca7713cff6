#include "hal/netconf_transponder/receiver_reports.h"

#include <algorithm>
#include <utility>

namespace lightpath::netconf {

ReceiverReports::Report ReceiverReports::TakeSample(std::vector<Receiver> sample, Time asked) {
  std::map<std::string, Receiver> sampled;
  for (Receiver& receiver : sample) {
    ports_.try_emplace(receiver.port, Port{.receiver = {receiver.port}});
    sampled[receiver.port] = std::move(receiver);
  }
  for (auto& [name, port] : ports_) {
    if (asked < port.valid_from) continue;
    Receiver& receiver = sampled.try_emplace(name, Receiver{name}).first->second;
    // An unlocked receiver counts no errors, whatever the device shows.
    if (receiver.state == Receiver::State::kLossOfSignal) receiver.pre_fec_ber.reset();
    if (IsDegraded(receiver, port.receiver.state)) receiver.state = Receiver::State::kDegraded;
    port.receiver = std::move(receiver);
  }
  return ReportIfNew(asked);
}

ReceiverReports::Report ReceiverReports::NoteTuning(std::span<const Tuning> tunings,
                                                    std::span<const std::string> disturbed,
                                                    Time now) {
  for (const Tuning& tuning : tunings) {
    if (const auto port = ports_.find(tuning.port); port != ports_.end()) {
      port->second.valid_from = std::max(port->second.valid_from, now);
    }
  }
  for (const std::string& name : disturbed) {
    ports_[name] = {.receiver = {name}, .valid_from = now + kAlarmDelay};
  }
  return disturbed.empty() ? std::nullopt : ReportIfNew(now);
}

bool ReceiverReports::IsDegraded(const Receiver& sampled, Receiver::State before) const {
  if (!degrade_ber_ || !sampled.pre_fec_ber) return false;
  const double fraction = before == Receiver::State::kDegraded ? kRecoveryFraction : 1;
  return *sampled.pre_fec_ber >= *degrade_ber_ * fraction;
}

ReceiverReports::Report ReceiverReports::ReportIfNew(Time now) {
  std::vector<Receiver> receivers;
  receivers.reserve(ports_.size());
  for (const auto& [name, port] : ports_) receivers.push_back(port.receiver);
  if (reported_ == receivers) return std::nullopt;
  const bool same_states = reported_ && std::ranges::equal(*reported_, receivers, {},
                                                           &Receiver::state, &Receiver::state);
  if (same_states && now < reported_at_ + kReadingsInterval) return std::nullopt;
  reported_at_ = now;
  return reported_ = std::move(receivers);
}

}  // namespace lightpath::netconf
