#include "hal/openroadm/edits.h"

#include <array>
#include <ranges>

#include "control/base/text.h"

namespace lightpath::openroadm {
namespace {

using netconf::AddElement;
using netconf::AddLeaf;
using netconf::XmlNode;
using Mode = Connection::Mode;

constexpr std::array kLayers = {Layer::kOts, Layer::kOms, Layer::kMediaChannel,
                                Layer::kNetworkChannel};

std::string Thz(uint64_t mhz) { return fmt::format("{}.{:06}", mhz / 1'000'000, mhz % 1'000'000); }
std::string Ghz(uint64_t mhz) { return fmt::format("{}.{:03}", mhz / 1'000, mhz % 1'000); }

class Writer {
 public:
  Writer(const Config& from, const Config& to, Style style) : from_(from), to_(to), style_(style) {}

  netconf::Edits Write() {
    RemoveConnections();
    RemoveInterfaces();
    AddInterfaces();
    AddConnections();
    return std::move(edits_);
  }

 private:
  void RemoveConnections() {
    bool name_reused = false;
    for (const auto& [name, connection] : from_.connections) {
      if (!Lasts(name)) {
        netconf::MarkDeleted(ConnectionEntry(name));
        name_reused |= to_.connections.contains(name);
      } else if (connection.mode != Mode::kOff && to_.connections.at(name).mode == Mode::kOff) {
        SetMode(ConnectionEntry(name), Mode::kOff);
      }
    }
    // One edit cannot both delete an entry and make it.
    if (name_reused) EndStep();
  }

  void RemoveInterfaces() {
    for (const bool deleting : {false, true}) {
      for (const Layer layer : kLayers | std::views::reverse) {
        for (const auto& [name, interface] : from_.interfaces) {
          if (interface.layer != layer || !name.starts_with(kOurPrefix)) continue;
          const bool goes = !to_.interfaces.contains(name);
          if (deleting && goes) netconf::MarkDeleted(InterfaceEntry(name));
          if (!deleting && interface.in_service && (goes || !to_.At(name).in_service)) {
            AddLeaf(InterfaceEntry(name), "administrative-state", "outOfService");
          }
        }
      }
      EndStepOfInterfaces();
    }
  }

  void AddInterfaces() {
    for (const Layer layer : kLayers) {
      for (const auto& [name, interface] : to_.interfaces) {
        if (interface.layer != layer || !name.starts_with(kOurPrefix)) continue;
        if (!from_.interfaces.contains(name)) {
          Describe(interface, InterfaceEntry(name));
        } else if (interface.in_service && !from_.At(name).in_service) {
          AddLeaf(InterfaceEntry(name), "administrative-state", "inService");
        }
      }
    }
    EndStepOfInterfaces();
  }

  void AddConnections() {
    for (const auto& [name, connection] : to_.connections) {
      if (Lasts(name)) continue;
      const XmlNode entry = ConnectionEntry(name);
      SetMode(entry, Mode::kOff);
      AddLeaf(AddElement(entry, "source"), "src-if", connection.source);
      AddLeaf(AddElement(entry, "destination"), "dst-if", connection.destination);
    }
    EndStep();
    for (const auto& [name, connection] : to_.connections) {
      const Connection before = Lasts(name) ? from_.connections.at(name) : Connection();
      if (connection.mode == Mode::kOff || connection == before) continue;
      const XmlNode entry = ConnectionEntry(name);
      const bool levels = before.mode == Mode::kOff || connection.target_dbm != before.target_dbm;
      // A gain can be held only once power control has found it.
      SetMode(entry, levels ? Mode::kPower : connection.mode);
      if (levels && connection.target_dbm) {
        AddLeaf(entry, "target-output-power", fmt::format("{:.2f}", *connection.target_dbm));
      }
    }
    EndStep();
  }

  // Whether the connection is there before and after the edit, between the same interfaces.
  bool Lasts(const std::string& name) const {
    const auto before = from_.connections.find(name);
    const auto after = to_.connections.find(name);
    return before != from_.connections.end() && after != to_.connections.end() &&
           before->second.source == after->second.source &&
           before->second.destination == after->second.destination;
  }

  static void SetMode(XmlNode connection, Mode mode) {
    constexpr std::array kModes = {"off", "power", "gainLoss"};
    AddLeaf(connection, "opticalControlMode", kModes[static_cast<size_t>(mode)]);
  }

  void Describe(const Interface& interface, XmlNode entry) const {
    AddLeaf(entry, "type", std::string("interfaces:") + TypeOf(interface.layer))
        .append_attribute("xmlns:interfaces") = "http://org/openroadm/interfaces";
    AddLeaf(entry, "administrative-state", interface.in_service ? "inService" : "outOfService");
    AddLeaf(entry, "supporting-circuit-pack-name", interface.pack_port.pack);
    AddLeaf(entry, "supporting-port", interface.pack_port.port);
    for (const std::string& below : interface.below) {
      AddLeaf(entry,
              style_.version == Version::k2 ? "supporting-interface" : "supporting-interface-list",
              below);
    }
    const auto [lower, upper] = interface.band;
    if (interface.layer == Layer::kMediaChannel) {
      const XmlNode slot =
          AddElement(entry, "mc-ttp", "http://org/openroadm/media-channel-interfaces");
      AddLeaf(slot, "min-freq", Thz(lower));
      AddLeaf(slot, "max-freq", Thz(upper));
    } else if (interface.layer == Layer::kNetworkChannel) {
      const XmlNode signal =
          AddElement(entry, "nmc-ctp", "http://org/openroadm/network-media-channel-interfaces");
      AddLeaf(signal, "frequency", Thz((lower + upper) / 2));
      AddLeaf(signal, "width", Ghz(upper - lower));
    }
  }

  XmlNode ConnectionEntry(const std::string& name) {
    return Entry("roadm-connections", "connection-name", name);
  }
  XmlNode InterfaceEntry(const std::string& name) { return Entry("interface", "name", name); }

  XmlNode Entry(const char* list, const char* key, const std::string& name) {
    if (style_.one_object_per_edit) EndStep();
    if (step_.first_child().empty()) AddElement(step_, "org-openroadm-device", kNamespace);
    const XmlNode entry = AddElement(step_.first_child(), list);
    AddLeaf(entry, key, name);
    return entry;
  }

  void EndStepOfInterfaces() {
    if (!step_.first_child().child("interface").empty()) EndStep();
  }

  void EndStep() {
    if (!step_.first_child().empty()) edits_.push_back(netconf::ToString(step_));
    step_.reset();
  }

  const Config& from_;
  const Config& to_;
  const Style style_;
  pugi::xml_document step_;
  netconf::Edits edits_;
};

}  // namespace

netconf::Edits EditsBetween(const Config& from, const Config& to, Style style) {
  return Writer(from, to, style).Write();
}

}  // namespace lightpath::openroadm
