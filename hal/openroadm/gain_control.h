// Decides when a connection onto a line changes between power control and constant gain.
//
// Under power control, a ROADM adjusts the connection until its output is at the target. If every
// node of a route did that for ever, their control loops would interact. So each then holds the
// gain that it has found (gainLoss). A gain that was found without light would be far too high.
//
// A gain is therefore held only once the device has measured steady light at the connection's input
// for the settling time. The input of a node is not steady until the node before it has levelled
// its output. So a route is levelled hop by hop along the light, with nothing to coordinate the
// nodes. When the light goes, the connection returns to power control.
//
// All state here can be lost. After a restart, the settling time just begins again.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "hal/openroadm/config.h"
#include "lightpath/time.h"

namespace lightpath::openroadm {

class GainControl {
 public:
  // The subtree filter for TakeMeasurements.
  static const char* Query();

  explicit GainControl(Duration settle) : settle_(settle) {}

  // The time between measurements while a connection is settling.
  Duration interval() const;

  void TakeConfig(const Config& config, const Equipment& equipment);
  // Forgets what was measured for a connection, which must then settle again.
  void Forget(const std::string& name) { channels_.erase(name); }
  // The degrees that have loss of signal.
  void TakeDarkPorts(std::vector<std::string> ports);
  // From <data>. A connection that has no measurement keeps its mode.
  void TakeMeasurements(netconf::XmlNode data, Time now);
  Time next_measurement() const;

  // Whether the connection is known to have no light at its input.
  bool IsDark(const std::string& name) const;

  struct Change {
    std::string name;
    Connection::Mode mode;
    Time due;
  };
  // The change that is due first. A return to power control comes before the holding of a gain.
  std::optional<Change> NextChange() const;
  void Postpone(const std::string& name, Time until);

 private:
  struct Channel {
    Connection connection;
    std::string in_port;
    // The port of an add, which carries this signal alone. Its reading serves if the interface has
    // none.
    std::optional<PackPort> add_port;
    bool measured_dark = false;
    // Since then, every reading has been close to reference_dbm.
    std::optional<Time> steady_since;
    double reference_dbm = 0;
    bool settled = false;
    Time not_before;
  };

  bool HasLossOfSignal(const Channel& channel) const;
  void TakeReading(Channel& channel, std::optional<double> input_dbm,
                   std::optional<double> output_dbm, Time now) const;

  Duration settle_;
  std::map<std::string, Channel> channels_;  // Our connections onto a line that are on, by name.
  std::vector<std::string> dark_ports_;
  Time measured_at_;
  bool device_measures_ = true;  // False if the last poll showed no input of any connection.
};

}  // namespace lightpath::openroadm
