#include "tests/netconf/transponder_stand_in.h"

#include <vector>

#include "control/base/text.h"
#include "tests/support/networks.h"
#include "tests/support/programs.h"

namespace lightpath {
namespace {

using Model = TransponderStandIn::Model;

constexpr const char* kOpenRoadmRoot =
    R"(org-openroadm-device xmlns="http://org/openroadm/device")";
constexpr const char* kComponentsRoot = R"(components xmlns="http://openconfig.net/yang/platform")";
constexpr const char* kTerminalXmlns = R"(xmlns="http://openconfig.net/yang/terminal-device")";

// The file changes at once, since the servers may be reading it.
void ReplaceFile(const std::filesystem::path& file, const std::string& bytes) {
  const std::filesystem::path draft = file.string() + ".draft";
  WriteFile(draft, bytes);
  std::filesystem::permissions(draft, std::filesystem::perms::others_read,
                               std::filesystem::perm_options::add);
  std::filesystem::rename(draft, file);
}

std::string OpenRoadmConfig() {
  std::string packs;
  for (int number = 1; number <= 3; ++number) {
    packs += fmt::format(
        "<circuit-packs><circuit-pack-name>1/{0}</circuit-pack-name><circuit-pack-type>plug"
        "</circuit-pack-type><administrative-state>inService</administrative-state>"
        "<equipment-state>not-reserved-available</equipment-state><shelf>1</shelf><slot>{0}</slot>"
        "<ports><port-name>L</port-name><port-qual>xpdr-network</port-qual>{1}"
        "<logical-connection-point>XPDR1-NETWORK{0}</logical-connection-point></ports>"
        "<ports><port-name>C</port-name><port-qual>xpdr-client</port-qual></ports></circuit-packs>",
        number, number < 3 ? "<administrative-state>inService</administrative-state>" : "");
  }
  return fmt::format(
      "<{}><info><node-id>XPDR-LAB</node-id><node-type>xpdr</node-type></info><shelves><shelf-name>"
      "1</shelf-name><shelf-type>box</shelf-type><administrative-state>inService"
      "</administrative-state></shelves>{}</org-openroadm-device>",
      kOpenRoadmRoot, packs);
}

std::string OpenRoadmEquipment() {
  return "<org-openroadm-device><info><vendor>Acme</vendor></info><circuit-packs>"
         "<circuit-pack-name>1/1</circuit-pack-name><ports><port-name>L</port-name>"
         "<transponder-port><port-power-capability-min-tx>-5</port-power-capability-min-tx>"
         "<port-power-capability-max-tx>0</port-power-capability-max-tx></transponder-port></ports>"
         "</circuit-packs></org-openroadm-device>";
}

// Each line port has an optical channel, a transceiver, and a logical channel.
std::string OpenConfigConfig() {
  std::string components;
  std::string channels;
  for (int number = 1; number <= 3; ++number) {
    components += fmt::format(
        "<component><name>plug-{0}</name><config><name>plug-{0}</name></config><transceiver "
        R"(xmlns="http://openconfig.net/yang/platform/transceiver"><config><enabled>{1}</enabled>)"
        "</config></transceiver></component><component><name>och-{0}</name><config><name>och-{0}"
        "</name></config><optical-channel {2}><config><line-port>plug-{0}</line-port></config>"
        "</optical-channel></component>",
        number, number < 3, kTerminalXmlns);
    channels += fmt::format(
        "<channel><index>{0}</index><config><index>{0}</index><admin-state>DISABLED</admin-state>"
        "</config><logical-channel-assignments><assignment><index>1</index><config><index>1</index>"
        "<assignment-type>OPTICAL_CHANNEL</assignment-type><optical-channel>och-{0}"
        "</optical-channel></config></assignment></logical-channel-assignments></channel>",
        number);
  }
  return fmt::format(
      "<{}>{}</components><terminal-device {}><logical-channels>{}</logical-channels>"
      "</terminal-device>",
      kComponentsRoot, components, kTerminalXmlns, channels);
}

std::string OpenConfigEquipment() {
  return "<components><component><name>box</name><state><type "
         R"(xmlns:t="http://openconfig.net/yang/platform-types">t:CHASSIS</type>)"
         "<mfg-name>Acme</mfg-name></state></component></components><terminal-device>"
         "<operational-modes><mode><mode-id>1</mode-id><state><description>100G DP-QPSK"
         "</description></state></mode><mode><mode-id>2</mode-id><state><description>200G DP-16QAM"
         "</description></state></mode></operational-modes></terminal-device>";
}

StandIn::Options OptionsOf(Model model, bool candidate) {
  if (model == Model::kOpenConfig) {
    return {.models = "openconfig",
            .config = OpenConfigConfig(),
            .candidate = candidate,
            .folders = {"2017"},
            .modules = {"openconfig-platform", "openconfig-platform-transceiver",
                        "openconfig-terminal-device"},
            .filter = fmt::format("<{}/><terminal-device {}/>", kComponentsRoot, kTerminalXmlns),
            // netconfd has no state for this condition, and would drop each optical channel.
            .patched = {{"type = 'OPTICAL_CHANNEL'\" {", "type or true()\" {"}}};
  }
  StandIn::Options options{
      .models = model == Model::kOpenRoadm2 ? "openroadm-2.2.1" : "openroadm-7.1",
      .config = OpenRoadmConfig(),
      .candidate = candidate,
      .folders = {"yang", "transponder-yang", "netconfd-override"},
      .modules = {"org-openroadm-device", "org-openroadm-interfaces", "org-openroadm-alarm",
                  "org-openroadm-pm", "org-openroadm-common-types",
                  "org-openroadm-optical-channel-interfaces"}};
  if (model == Model::kOpenRoadm7) {
    options.modules.insert(options.modules.end(),
                           {"org-openroadm-common-optical-channel-types",
                            "org-openroadm-optical-tributary-signal-interfaces"});
    // With so long a prefix, netconfd overflows a buffer and leaves the namespace out.
    options.patched = {{"prefix org-openroadm-optical-tributary-signal-interfaces", "prefix otsi"},
                       {"org-openroadm-optical-tributary-signal-interfaces:", "otsi:"}};
  }
  return options;
}

// `type` is yanglint's kind of data, such as "config".
testing::AssertionResult Lint(const std::vector<std::filesystem::path>& folders,
                              const std::vector<std::string>& modules, const std::string& type,
                              const std::filesystem::path& file) {
  std::vector<std::string> command{"/usr/bin/yanglint", "-ii", "-t", type};
  for (const auto& folder : folders) command.insert(command.end(), {"-p", folder});
  for (const auto& folder : folders) {
    for (const auto& each : std::filesystem::directory_iterator(folder)) {
      const std::string stem = each.path().stem();
      if (std::ranges::count(modules, stem.substr(0, stem.find('@'))) > 0) {
        command.push_back(each.path());
      }
    }
  }
  command.push_back(file);
  const Ran ran = RunCommand(command);
  return testing::AssertionResult(ran.code == 0) << ran;
}

}  // namespace

std::filesystem::path DeviceData(const std::string& relative) {
  return ProjectFile("../shared/data/devices/" + relative);
}

testing::AssertionResult FitsNewOpenConfig(const std::filesystem::path& file) {
  return Lint({DeviceData("openconfig/2026")}, OptionsOf(Model::kOpenConfig, true).modules,
              "config", file);
}

void Cabling::Lay(const StandIn& from, const std::string& from_port, const StandIn& to,
                  const std::string& to_port) {
  far_ends_[&to][to_port] = from.File("").string() + "\t" + from_port;
  Write(to);
}

void Cabling::Cut(const StandIn& to, const std::string& to_port) {
  far_ends_[&to].erase(to_port);
  Write(to);
}

void Cabling::Join(const StandIn& a, const std::string& a_port, const StandIn& b,
                   const std::string& b_port) {
  Lay(a, a_port, b, b_port);
  Lay(b, b_port, a, a_port);
}

void Cabling::Write(const StandIn& to) {
  std::string lines;
  for (const auto& [port, far_end] : far_ends_[&to])
    lines += fmt::format("{}\t{}\n", port, far_end);
  ReplaceFile(to.File("cables"), lines);
}

TransponderStandIn::TransponderStandIn(Model model, bool candidate)
    : StandIn(OptionsOf(model, candidate)), model_(model) {
  SetBer("0.001");
  ReleasePolls();
  ReplaceFile(File("cables"), "");
  ReplaceFile(File("equipment.xml"),
              model == Model::kOpenConfig ? OpenConfigEquipment() : OpenRoadmEquipment());
}

std::string TransponderStandIn::Port(int number) const {
  return fmt::format("{}{}", model_ == Model::kOpenConfig ? "och-" : "XPDR1-NETWORK", number);
}

TransponderSpec TransponderStandIn::Spec(const std::string& name, const std::string& node) const {
  TransponderSpec spec{.name = name,
                       .node = node,
                       .device = access(),
                       .ports = {{Port(1), "SRG1-PP1", -1.5}, {Port(2), "SRG1-PP2"}}};
  if (model_ == Model::kOpenConfig) {
    spec.device.address = fmt::format("openconfig://{}", target().where.ToString());
    spec.modes = {{"100G", 1}, {"200G", 2}};
  } else {
    const std::string fec = model_ == Model::kOpenRoadm7 ? "ofec" : "";
    spec.modes = {{"100G", {}, "dp-qpsk", fec}, {"200G", {}, "dp-qam16", fec}};
  }
  return spec;
}

void TransponderStandIn::SetBer(const std::string& ratio) const { ReplaceFile(File("ber"), ratio); }

void TransponderStandIn::HoldNextPoll() {
  const std::string held = fmt::format("held-{}", ++holds_);
  ReplaceFile(File("hold"), held);
  EXPECT_TRUE(Eventually([&] { return std::filesystem::exists(File(held)); }));
}

void TransponderStandIn::ReleasePolls() const { ReplaceFile(File("hold"), ""); }

testing::AssertionResult TransponderStandIn::FitsModels() {
  Config();
  const Options options = OptionsOf(model_, true);
  if (model_ != Model::kOpenConfig) {
    return Lint(
        {DeviceData(options.models + "/yang"), DeviceData(options.models + "/transponder-yang")},
        options.modules, "config", File("config.xml"));
  }
  // In the revision of 2017, an optical channel's `when` refers to state, so no configuration alone
  // can satisfy it. Only names and types are checked there, and everything in the newer revision.
  testing::AssertionResult old =
      Lint({DeviceData("openconfig/2017")}, options.modules, "getconfig", File("config.xml"));
  return old ? FitsNewOpenConfig(File("config.xml")) : old;
}

}  // namespace lightpath
