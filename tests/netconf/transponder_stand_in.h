// A netconfd that stands in for a transponder. lab/transponder.py plays its receivers.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>

#include "control/network/transponders.h"
#include "tests/netconf/stand_in.h"

namespace lightpath {

// The fibres that lead into each stand-in, whether it is a ROADM or a transponder.
class Cabling {
 public:
  // Lays, or cuts, the fibre from `from_port` to `to_port`.
  void Lay(const StandIn& from, const std::string& from_port, const StandIn& to,
           const std::string& to_port);
  void Cut(const StandIn& to, const std::string& to_port);
  // Both directions.
  void Join(const StandIn& a, const std::string& a_port, const StandIn& b,
            const std::string& b_port);

 private:
  void Write(const StandIn& to);

  std::map<const StandIn*, std::map<std::string, std::string>> far_ends_;
};

// It has three line ports, whose lasers are off. The third is out of service.
class TransponderStandIn : public StandIn {
 public:
  enum class Model : uint8_t { kOpenRoadm2, kOpenRoadm7, kOpenConfig };

  explicit TransponderStandIn(Model model, bool candidate = true);

  // The name of line port 1, 2 or 3.
  std::string Port(int number) const;
  // An entry for the first two ports. It maps the modes "100G" and "200G".
  TransponderSpec Spec(const std::string& name, const std::string& node) const;

  void SetBer(const std::string& ratio) const;
  // Lets the poll that is held go on. Then waits for the next, whose answer is made and held back.
  void HoldNextPoll();
  void ReleasePolls() const;

  // Checks with yanglint, against the models as they were published.
  testing::AssertionResult FitsModels();

 private:
  const Model model_;
  int holds_ = 0;
};

// Where the models and samples are.
std::filesystem::path DeviceData(const std::string& relative);

// Whether yanglint accepts the configuration in the file as one of OpenConfig's revision of 2026.
testing::AssertionResult FitsNewOpenConfig(const std::filesystem::path& file);

}  // namespace lightpath
