#include "hal/polatis/pairs.h"

#include <algorithm>
#include <charconv>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::polatis {
namespace {

using netconf::AddElement;
using netconf::AddLeaf;
using netconf::TextAt;
using netconf::XmlNode;

constexpr std::string_view kMark = "[lightpath ";
constexpr size_t kMaxLabel = 128;

absl::Status Add(const CrossConnect& added, Config& config) {
  const std::optional<Port> in = PortNamed(added.in_port);
  const std::optional<Port> out = PortNamed(added.out_port);
  if (!in || !out) {
    return Invalid("{} is not a port; those are named INGRESS/EGRESS, such as 1/17",
                   Quoted(in ? added.out_port : added.in_port));
  }
  if (added.band != kAllSpectrum) {
    return absl::FailedPreconditionError("it switches whole fibres, not channels");
  }
  if (added.id.empty() || added.id.find(kMark) != std::string::npos ||
      !std::ranges::all_of(added.id, [](char c) { return c >= ' ' && c <= '~'; })) {
    return Invalid("the id {} cannot be put into a label, which is ASCII", Quoted(added.id));
  }
  for (const auto& [ingress, egress] : config.pairs) {
    const bool same_id = config.IdOf(ingress) == added.id;
    if (same_id && ingress == in->ingress && egress == out->egress) return absl::OkStatus();
    // On some switches a port can be either, but not both.
    const auto is_taken = [&](uint16_t fibre) { return fibre == ingress || fibre == egress; };
    if (same_id || is_taken(in->ingress) || is_taken(out->egress)) {
      return absl::FailedPreconditionError(
          fmt::format("cross-connect {} collides with {}, from {} to {}", Quoted(added.id),
                      Quoted(config.IdOf(ingress)), ingress, egress));
    }
  }
  config.pairs[in->ingress] = out->egress;
  Label& label = config.labels.try_emplace(in->ingress, Label{.our_entry = true}).first->second;
  label.id = added.id;
  label.egress = out->egress;
  if (label.ToString().size() <= kMaxLabel) return absl::OkStatus();
  return absl::FailedPreconditionError(
      fmt::format("the label of port {} leaves no room for our mark; shorten it by {} characters",
                  in->ingress, label.ToString().size() - kMaxLabel));
}

void DropStaleMarks(Config& config) {
  std::erase_if(config.labels, [&](auto& entry) {
    const auto& [port, label] = entry;
    return label.our_entry && label.text.empty() && config.IdOf(port) != label.id;
  });
  for (auto& [port, label] : config.labels) {
    if (config.IdOf(port) != label.id) label = {label.text};
  }
}

void EditLabels(const Config& from, const Config& to, XmlNode document) {
  XmlNode list = AddElement(document, "port-config", kNamespace);
  const auto entry_for = [&](uint16_t port) {
    const XmlNode entry = AddElement(list, "port");
    AddLeaf(entry, "port-id", std::to_string(port));
    return entry;
  };
  for (const auto& [port, label] : from.labels) {
    if (!to.labels.contains(port)) netconf::MarkDeleted(entry_for(port));
  }
  for (const auto& [port, label] : to.labels) {
    const auto old = from.labels.find(port);
    if (old != from.labels.end() && old->second == label) continue;
    const XmlNode leaf = AddLeaf(entry_for(port), "label", label.ToString());
    if (label == Label() && old != from.labels.end()) netconf::MarkDeleted(leaf);
  }
  if (list.first_child().empty()) document.remove_child(list);
}

// Adds to the document either the pairs to delete or the pairs to make.
void EditPairs(const Config& from, const Config& to, bool deleting, XmlNode document) {
  XmlNode list = AddElement(document, "cross-connects", kNamespace);
  const Config& other = deleting ? to : from;
  for (const auto& [ingress, egress] : (deleting ? from : to).pairs) {
    if (other.pairs.contains(ingress) && other.pairs.at(ingress) == egress) continue;
    const XmlNode pair = AddElement(list, "pair");
    AddLeaf(pair, "ingress", std::to_string(ingress));
    if (deleting) {
      netconf::MarkDeleted(pair);
    } else {
      AddLeaf(pair, "egress", std::to_string(egress));
    }
  }
  if (list.first_child().empty()) document.remove_child(list);
}

}  // namespace

uint16_t FibreNumber(std::string_view text) {
  uint16_t number = 0;
  std::from_chars(text.begin(), text.end(), number);
  return std::to_string(number) == text ? number : 0;
}

std::optional<Port> PortNamed(const std::string& name) {
  const size_t slash = name.find('/');
  const Port port{FibreNumber(name.substr(0, slash)), FibreNumber(name.substr(slash + 1))};
  if (port.ingress == 0 || port.egress == 0 || port.ingress == port.egress) return std::nullopt;
  return port;
}

Label Label::Parse(const std::string& label) {
  const size_t mark = label.rfind(kMark);
  if (mark == std::string::npos || !label.ends_with(']')) return {label};
  std::string_view inside(label);
  inside = inside.substr(mark + kMark.size(), label.size() - mark - kMark.size() - 1);
  Label parsed{.text = label.substr(0, mark), .our_entry = inside.starts_with('+')};
  if (parsed.our_entry) inside.remove_prefix(1);
  const size_t space = inside.find(' ');
  parsed.egress = FibreNumber(inside.substr(0, space));
  if (parsed.egress == 0 || space >= inside.size() - 1) return {label};
  parsed.id = inside.substr(space + 1);
  return parsed;
}

std::string Label::ToString() const {
  return id.empty() ? text
                    : fmt::format("{}{}{}{} {}]", text, kMark, our_entry ? "+" : "", egress, id);
}

Config Config::Parse(XmlNode data) {
  Config config;
  for (const XmlNode pair : data.child("cross-connects").children("pair")) {
    config.pairs[FibreNumber(TextAt(pair, "ingress"))] = FibreNumber(TextAt(pair, "egress"));
  }
  for (const XmlNode port : data.child("port-config").children("port")) {
    const uint16_t fibre = FibreNumber(TextAt(port, "port-id"));
    config.labels[fibre] = Label::Parse(TextAt(port, "label"));
    if (!TextAt(port, "peer-port").empty()) config.labels[fibre].our_entry = false;
  }
  return config;
}

std::string Config::IdOf(uint16_t ingress) const {
  const auto label = labels.find(ingress);
  const auto pair = pairs.find(ingress);
  const bool ours = label != labels.end() && pair != pairs.end() && !label->second.id.empty() &&
                    label->second.egress == pair->second;
  return ours ? label->second.id : fmt::format("pair-{}", ingress);
}

absl::StatusOr<Config> Config::After(const Batch& batch) const {
  Config after = *this;
  std::erase_if(after.pairs, [&](const auto& pair) {
    return std::ranges::count(batch.remove_ids, IdOf(pair.first)) > 0;
  });
  DropStaleMarks(after);
  for (const CrossConnect& added : batch.add) LP_RETURN_IF_ERROR(Add(added, after));
  return after;
}

// Labels are written before new pairs, so that no pair of ours lacks its mark even on a device
// whose edits are not atomic. Removals come first, so that an egress is free before it is reused.
netconf::Edits Config::EditsTo(const Config& goal) const {
  pugi::xml_document removal;
  pugi::xml_document rest;
  EditPairs(*this, goal, true, removal);
  EditLabels(*this, goal, rest);
  EditPairs(*this, goal, false, rest);
  netconf::Edits edits{netconf::ToString(removal), netconf::ToString(rest)};
  std::erase(edits, "");
  return edits;
}

}  // namespace lightpath::polatis
