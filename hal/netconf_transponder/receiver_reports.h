// Decides what a transponder's observer is told about its receivers, and when.
//
// Receivers are polled while tunings are made, so a poll may show a port as it was before its last
// tuning. Such a sample is dropped, for that port alone. A port that has been retuned has lost its
// lock, and counts as such until a later poll shows otherwise.
#pragma once

#include <chrono>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "lightpath/time.h"
#include "lightpath/transponder.h"

namespace lightpath::netconf {

class ReceiverReports {
 public:
  // A device declares a failure once a defect has lasted about 2.5 s. Until then, a retuned port
  // may still look locked.
  static constexpr Duration kAlarmDelay = std::chrono::seconds(3);
  // Changes of the readings alone are reported no more often than this.
  static constexpr Duration kReadingsInterval = std::chrono::seconds(5);
  // Signal degrade ends below this fraction of degrade_ber, so that it does not flap.
  static constexpr double kRecoveryFraction = 0.8;

  // What to tell the observer; nothing if there is no news.
  using Report = std::optional<std::vector<Receiver>>;

  explicit ReceiverReports(std::optional<double> degrade_ber) : degrade_ber_(degrade_ber) {}

  // The result of a poll that was sent at `asked`. The first one is always reported.
  Report TakeSample(std::vector<Receiver> sample, Time asked);

  // Call it when a tuning has ended. `disturbed` are the ports whose laser, frequency or mode may
  // have changed.
  Report NoteTuning(std::span<const Tuning> tunings, std::span<const std::string> disturbed,
                    Time now);

 private:
  struct Port {
    Receiver receiver;
    Time valid_from;  // Polls that were sent earlier say nothing about it.
  };

  bool IsDegraded(const Receiver& sampled, Receiver::State before) const;
  Report ReportIfNew(Time now);

  std::optional<double> degrade_ber_;
  std::map<std::string, Port> ports_;
  Report reported_;
  Time reported_at_;
};

}  // namespace lightpath::netconf
