// A Polatis switch's cross-connects, and the labels that say whose they are.
//
// A pair has no name, so the id of one of ours is kept at the end of its ingress port's label, as
// "[lightpath EGRESS ID]". What the operator wrote there stays in front of it.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "hal/netconf/dialect.h"

namespace lightpath::polatis {

inline constexpr const char* kNamespace = "http://www.polatis.com/yang/optical-switch";

// Zero where the text is no number of a port.
uint16_t FibreNumber(std::string_view text);

struct Port {
  uint16_t ingress;
  uint16_t egress;
};
// From "INGRESS/EGRESS".
std::optional<Port> PortNamed(const std::string& name);

struct Label {
  std::string text;  // The operator's.
  // Of our pair from this port, if any.
  std::string id;
  uint16_t egress = 0;
  bool our_entry =
      false;  // The port was not listed until we labelled it, and has no other setting.

  static Label Parse(const std::string& label);
  std::string ToString() const;
  friend bool operator==(const Label&, const Label&) = default;
};

struct Config {
  std::map<uint16_t, uint16_t> pairs;  // By ingress.
  std::map<uint16_t, Label> labels;    // Of every port that is listed.

  static Config Parse(netconf::XmlNode data);
  // "pair-INGRESS" for one that is not ours.
  std::string IdOf(uint16_t ingress) const;
  absl::StatusOr<Config> After(const Batch& batch) const;
  netconf::Edits EditsTo(const Config& goal) const;
};

}  // namespace lightpath::polatis
