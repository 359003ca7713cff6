// The state of an OpenROADM transponder's receivers, from its interfaces, alarms and current
// performance monitoring (PM) values.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <absl/time/time.h>

#include "hal/openroadm_transponder/network_ports.h"
#include "lightpath/transponder.h"

namespace lightpath::openroadm_transponder {

class Receivers {
 public:
  // `data` holds the interfaces, the active alarms and the current PMs.
  std::vector<Receiver> Take(const std::map<std::string, NetworkPort>& ports,
                             netconf::XmlNode data);

 private:
  // A reading of the counter of corrected errors, and the ratio over the period that it ended.
  struct ErrorCount {
    double errors = 0;
    absl::Time retrieved;  // By the device's clock.
    std::optional<double> ber;
  };

  // The model has no PM for the pre-FEC ratio, but has one that counts corrected errors. The ratio
  // is estimated from the growth of that count. It takes two readings, some seconds apart.
  std::optional<double> EstimateBer(const std::string& port, ErrorCount count, double rate_gbps);

  std::map<std::string, ErrorCount> counts_;
};

}  // namespace lightpath::openroadm_transponder
