// A Polatis switch's cross-connects ("pairs"), and the labels that say whose they are.
//
// A pair has no name. So the id of one of ours is kept at the end of its ingress port's label, as
// "[lightpath EGRESS ID]". The operator's own text stays in front of that mark.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "hal/netconf/dialect.h"

namespace lightpath::polatis {

inline constexpr const char* kNamespace = "http://www.polatis.com/yang/optical-switch";

// 0 if the text is not a port number.
uint16_t FibreNumber(std::string_view text);

struct Port {
  uint16_t ingress;
  uint16_t egress;
};
// From "INGRESS/EGRESS".
std::optional<Port> PortNamed(const std::string& name);

struct Label {
  std::string text;  // The operator's.
  // The id and egress of our pair from this port, if there is one.
  std::string id;
  uint16_t egress = 0;
  // The port was not listed until we labelled it, and has no other setting.
  bool our_entry = false;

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
