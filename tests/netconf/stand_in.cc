#include "tests/netconf/stand_in.h"

#include <crypt.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <sstream>
#include <stdexcept>

#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include "control/base/text.h"
#include "tests/support/networks.h"
#include "tests/support/programs.h"

namespace lightpath {
namespace {

namespace fs = std::filesystem;
using netconf::Rpc;
using netconf::XmlNode;

// As root, the servers run as this user: sshd would otherwise want a folder and a user of its own.
constexpr uid_t kNobody = 65534;
constexpr const char* kPolatis = "http://www.polatis.com/yang/optical-switch";

fs::path Devices() { return ProjectFile("../shared/data/devices"); }
// Where ./run unpacks the servers' packages.
fs::path Servers() { return ProjectFile("build/servers/usr/sbin"); }

std::string Output(const std::vector<std::string>& command) {
  const Ran ran = RunCommand(command);
  if (ran.code != 0) throw std::runtime_error(command.front() + ": " + ran.err);
  return ran.out;
}

std::vector<std::string> ModulesOf(const std::string& models) {
  if (models == "polatis") return {"optical-switch", "polatis-switch"};
  std::vector<std::string> modules;
  for (const char* name : {"device", "interfaces", "media-channel-interfaces", "alarm", "pm",
                           "network-media-channel-interfaces", "optical-transport-interfaces"}) {
    modules.push_back(std::string("org-openroadm-") + name);
  }
  return modules;
}

void Commission(std::string& sample, const std::string& models) {
  for (const int degree : {1, 2}) {
    const std::string ots = fmt::format("OTS-DEG{}-TTP-TXRX", degree);
    if (sample.find(ots) != std::string::npos) continue;
    const auto interface = [&](const std::string& name, const char* type, const std::string& more) {
      return fmt::format(
          R"(<interface><name>{}</name><type xmlns:i="http://org/openroadm/interfaces">i:{}</type>)"
          "<administrative-state>inService</administrative-state><supporting-circuit-pack-name>"
          "{}/0</supporting-circuit-pack-name><supporting-port>L1</supporting-port>{}</interface>",
          name, type, degree, more);
    };
    const char* below =
        models == "openroadm-7.1" ? "supporting-interface-list" : "supporting-interface";
    sample.insert(
        sample.find("<interface>"),
        interface(ots, "opticalTransport",
                  R"(<ots xmlns="http://org/openroadm/optical-transport-interfaces">)"
                  "<span-loss-receive>14</span-loss-receive>"
                  "<span-loss-transmit>14</span-loss-transmit></ots>") +
            interface(fmt::format("OMS-DEG{}-TTP-TXRX", degree), "openROADMOpticalMultiplex",
                      fmt::format("<{0}>{1}</{0}>", below, ots)));
  }
}

// The same for any order of the elements.
std::string Canonical(XmlNode node) {  // NOLINT(misc-no-recursion): as deep as the models.
  std::vector<std::string> parts;
  for (const XmlNode child : node.children()) {
    parts.push_back(child.type() == pugi::node_element ? Canonical(child) : child.value());
  }
  std::ranges::sort(parts);
  return fmt::format("{}({})\n", node.name(), absl::StrJoin(parts, ""));
}

}  // namespace

std::string StandIn::Lacking() {
  return fs::exists(Devices()) ? "" : "the models in ../shared/data/devices are not here";
}

StandIn::StandIn(Options options) : options_(std::move(options)) {
  WriteFiles();
  StartSshd();
  Start();
}

StandIn::~StandIn() {
  if (testing::Test::HasFailure() || std::uncaught_exceptions() > 0)
    std::cerr << ReadFile(File("log"));
}

void StandIn::WriteFiles() {
  for (const char* key : {"host_key", "key"}) {
    Output({"/usr/bin/ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", File(key)});
  }
  const std::vector<std::string> words =
      absl::StrSplit(Output({"/usr/bin/ssh-keygen", "-l", "-f", File("host_key.pub")}), ' ');
  fingerprint_ = words[1];

  // The servers find their users in these files, and not among the machine's.
  const uid_t user = geteuid() == 0 ? kNobody : geteuid();
  const gid_t group = geteuid() == 0 ? kNobody : getegid();
  const auto scratch = std::make_unique<crypt_data>();
  WriteFile(File("passwd"), fmt::format("operator:{}:{}:{}::{}:/bin/sh\n",
                                        crypt_r(kPassword, "$6$lightpath$", scratch.get()), user,
                                        group, File("").string()));
  WriteFile(File("group"), fmt::format("operator:x:{}:\n", group));

  // The checkout may be closed to the servers' user.
  const fs::path models = Devices() / options_.models;
  const auto copying = fs::copy_options::recursive | fs::copy_options::overwrite_existing;
  std::vector<fs::path> sources{ProjectFile("tests/netconf/lab")};
  for (const std::string& folder : options_.folders) sources.push_back(models / folder);
  for (const fs::path& from : sources) {
    fs::copy(from, File("lab"), copying);
    fs::permissions(File("lab"), fs::perms::owner_all, fs::perm_options::add);
    for (const auto& file : fs::directory_iterator(File("lab"))) {
      fs::permissions(file, fs::perms::owner_write, fs::perm_options::add);
    }
  }
  for (const auto& file : fs::directory_iterator(File("lab"))) {
    if (options_.patched.empty() || file.path().extension() != ".yang") continue;
    WriteFile(file, absl::StrReplaceAll(ReadFile(file), options_.patched));
  }
  fs::copy(Servers(), File("lab"), copying);
  fs::copy(LIGHTPATH_NOTIFIER, File("lab"));
  fs::create_directory(File("state"));
  for (const char* name : {"calls", "faults", "startup.xml"}) WriteFile(File(name), "");
  if (geteuid() == 0) Output({"/bin/chown", "-R", fmt::format("{0}:{0}", kNobody), File("")});
}

std::unique_ptr<ChildProcess> StandIn::Launch(std::vector<std::string> command) const {
  command.insert(command.begin(),
                 {"/usr/bin/env", "-i", "-C", File(""), "HOME=" + File("").string(),
                  "LD_PRELOAD=libnss_wrapper.so", "NSS_WRAPPER_PASSWD=" + File("passwd").string(),
                  "NSS_WRAPPER_GROUP=" + File("group").string()});
  if (geteuid() == 0) {
    const std::string id = std::to_string(kNobody);
    command.insert(command.begin(), {"/usr/bin/setpriv", "--reuid", id, "--regid", id,
                                     "--clear-groups", "--pdeathsig", "KILL"});
  }
  return ChildProcess::Start(command, File("log")).value();
}

void StandIn::StartSshd() {
  // Another process may take the port first.
  for (int attempt = 0; attempt < 5; ++attempt) {
    port_ = BindToLoopback(Descriptor(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)));
    WriteFile(File("sshd_config"),
              fmt::format("ListenAddress 127.0.0.1:{0}\nHostKey {1}host_key\nPidFile none\n"
                          "AuthorizedKeysFile {1}key.pub\nStrictModes no\nUsePAM no\n"
                          "KexAlgorithms curve25519-sha256\nDisableForwarding yes\n"
                          "Subsystem netconf /usr/bin/python3 -B {1}lab/tap.py {1} "
                          "{1}lab/netconf-subsystem --ncxserver-sockname={0}@{1}socket\n",
                          port_, File("").string()));
    sshd_ = Launch({File("lab/sshd"), "-D", "-e", "-f", File("sshd_config")});
    const auto listens = [&] {
      return ReadFile(File("log")).find(fmt::format("listening on 127.0.0.1 port {}", port_)) !=
             std::string::npos;
    };
    Eventually([&] { return listens() || sshd_->HasEnded({}); });
    if (listens()) return;
  }
  throw std::runtime_error("sshd does not start: " + ReadFile(File("log")));
}

void StandIn::Start() {
  std::string config = options_.config;
  if (config.empty()) {
    config = ReadFile(Devices() / "transportpce-samples" / options_.models.substr(10) /
                      "config-only" / (options_.sample + ".xml"));
    if (options_.commissioned && options_.sample.starts_with("ROADM")) {
      Commission(config, options_.models);
    }
  }
  WriteFile(File("startup.xml"), R"(<config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">)" +
                                     absl::StrReplaceAll(config, options_.renamed) + "</config>");
  fs::remove(File("socket"));
  std::vector<std::string> command{File("lab/netconfd"),
                                   fmt::format("--port={}", port_),
                                   "--ncxserver-sockname=" + File("socket").string(),
                                   "--superuser=operator",
                                   options_.candidate ? "--target=candidate" : "--target=running",
                                   "--startup=" + File("startup.xml").string(),
                                   "--startup-error=stop",
                                   "--log=" + File("netconfd.log").string(),
                                   "--modpath=" + File("lab").string() + ":/usr/share/yuma/modules",
                                   "--runpath=" + File("lab").string(),
                                   "--module=lightpath-test"};
  for (const std::string& module :
       options_.modules.empty() ? ModulesOf(options_.models) : options_.modules)
    command.push_back("--module=" + module);
  netconfd_ = Launch(command);
  Eventually([&] { return fs::exists(File("socket")) || netconfd_->HasEnded({}); });
  if (!fs::exists(File("socket"))) {
    throw std::runtime_error("netconfd does not start: " + ReadFile(File("netconfd.log")));
  }
}

void StandIn::Stop() {
  other_.reset();
  netconfd_.reset();
}

DeviceAccess StandIn::access() const {
  return {
      .address = fmt::format("{}://127.0.0.1:{}", is_polatis() ? "polatis" : "openroadm", port_),
      .timeout = std::chrono::seconds(60),
      .login = {.user = "operator", .key_file = File("key"), .host_key = fingerprint_}};
}

netconf::Target StandIn::target() const {
  return {{"127.0.0.1", port_}, access().login, *access().timeout};
}

netconf::Client& StandIn::Other() {
  if (!other_ || !other_->connected()) {
    other_ = std::make_unique<netconf::Client>(target(), never_);
    const absl::Status connected = other_->Connect();
    if (!connected.ok()) throw std::runtime_error(connected.ToString() + ReadFile(File("log")));
  }
  return *other_;
}

absl::Status StandIn::Edit(const std::string& config) {
  return Other().WithLocks([&] { return Other().Edit(config); });
}

std::string StandIn::Config() {
  const std::string filter =
      is_polatis()
          ? fmt::format(R"(<cross-connects xmlns="{0}"/><port-config xmlns="{0}"/>)", kPolatis)
          : R"(<org-openroadm-device xmlns="http://org/openroadm/device"/>)";
  const netconf::Reply reply =
      Other().Call(Rpc::GetConfig(options_.filter.empty() ? filter : options_.filter)).value();
  std::ostringstream xml;
  std::string canonical;
  for (const XmlNode top : reply.data()) {
    if (top.first_child().empty()) continue;
    top.print(xml);
    canonical += Canonical(top);
  }
  WriteFile(File("config.xml"), xml.str());
  return canonical;
}

std::string StandIn::Pass(const std::string& port, std::string& frequency) {
  Config();
  const pugi::xml_document config =
      netconf::ParseXml("<all>" + ReadFile(File("config.xml")) + "</all>");
  const auto ask = [&](const std::string& path) {
    return pugi::xpath_query(path.c_str()).evaluate_string(config);
  };
  if (is_polatis()) {
    const std::string egress = ask(fmt::format("//pair[ingress={}]/egress", std::stoi(port)));
    return egress.empty() ? "" : fmt::format("{}/{}", std::stoi(egress) - 8, egress);
  }
  const auto port_of = [&](const std::string& interface) {
    const std::string point =
        ask(fmt::format("//circuit-packs[circuit-pack-name={0}/supporting-circuit-pack-name]"
                        "/ports[port-name={0}/supporting-port]/logical-connection-point",
                        interface));
    return point.substr(0, point.find("-TTP"));
  };
  for (const pugi::xpath_node& found :
       config.select_nodes("//roadm-connections[opticalControlMode!='off']")) {
    const auto end = [&](const char* leaf) {
      return fmt::format("//interface[name='{}' and administrative-state='inService']",
                         netconf::TextAt(found.node(), leaf));
    };
    const std::string in = ask(end("source/src-if") + "/nmc-ctp/frequency");
    if (port_of(end("source/src-if")) != port || (!frequency.empty() && in != frequency) ||
        in != ask(end("destination/dst-if") + "/nmc-ctp/frequency")) {
      continue;
    }
    frequency = in;
    return port_of(end("destination/dst-if"));
  }
  return "";
}

testing::AssertionResult StandIn::IsValid() {
  Config();
  const fs::path models = Devices() / options_.models / "yang";
  std::vector<std::string> command{"/usr/bin/yanglint", "-ii", "-t", "config", "-p", models};
  for (const std::string& module : ModulesOf(options_.models)) {
    for (const auto& file : fs::directory_iterator(models)) {
      const std::string stem = file.path().stem();
      if (stem.substr(0, stem.find('@')) == module) command.push_back(file.path());
    }
  }
  command.push_back(File("config.xml"));
  const Ran ran = RunCommand(command);
  return testing::AssertionResult(ran.code == 0) << ran;
}

testing::AssertionResult StandIn::IsUnlocked() {
  const absl::Status status = Other().WithLocks([] { return absl::OkStatus(); });
  return testing::AssertionResult(status.ok()) << status;
}

void StandIn::Spoil(const std::string& faults) const { WriteFile(File("faults"), faults); }

void StandIn::SetState(const std::string& name, const std::string& xml) const {
  WriteFile(File("draft"), xml);
  fs::permissions(File("draft"), fs::perms::others_read, fs::perm_options::add);
  fs::rename(File("draft"), File("state") / name);
}

void StandIn::SetInputPowers(const std::map<std::string, double>& dbm) const {
  std::string xml = R"(<current-pm-list xmlns="http://org/openroadm/pm">)";
  for (const auto& [interface, power] : dbm) {
    xml += fmt::format(
        "<current-pm-entry><pm-resource-type>interface</pm-resource-type>"
        R"(<pm-resource-type-extension/><pm-resource-instance xmlns:d="http://org/openroadm/device">)"
        "/d:org-openroadm-device/d:interface[d:name='{}']</pm-resource-instance><current-pm>"
        "<type>opticalPowerInput</type><extension/><location>nearEnd</location>"
        "<direction>rx</direction><measurement><granularity>15min</granularity><pmParameterValue>"
        "{:.2f}</pmParameterValue></measurement></current-pm></current-pm-entry>",
        interface, power);
  }
  SetState("current-pm-list", xml + "</current-pm-list>");
}

size_t StandIn::CountCalls(const std::string& text) const {
  const std::vector<std::string> calls = absl::StrSplit(ReadFile(File("calls")), '\n');
  return std::ranges::count_if(
      calls, [&](const std::string& call) { return call.find(text) != std::string::npos; });
}

std::vector<std::string> StandIn::TakeEdits() const {
  std::vector<std::string> edits = absl::StrSplit(ReadFile(File("calls")), '\n');
  WriteFile(File("calls"), "");
  std::erase_if(edits,
                [](const std::string& call) { return call.find("<edit-config") == call.npos; });
  return edits;
}

void StandIn::Notify(const std::string& name, const std::vector<std::string>& leaves) {
  pugi::xml_document call;
  const XmlNode input = netconf::AddElement(call, "notify", "urn:lightpath:test");
  netconf::AddLeaf(input, "name", name);
  for (const std::string& leaf : leaves) netconf::AddLeaf(input, "leaf", leaf);
  Other().Call(Rpc::Other(netconf::ToString(call))).value();
}

void StandIn::TearDown(const std::string& port, bool dark, Telling telling) {
  const std::string number = is_polatis() ? port.substr(0, port.find('/')) : port.substr(3);
  alarms_[number] =
      is_polatis() ? fmt::format("<port><port-id>{}</port-id><power>-70</power></port>", number)
                   : fmt::format(
                         "<activeAlarms><id>los-{0}</id><resource><resource><port>"
                         "<circuit-pack-name>{0}/0</circuit-pack-name><port-name>L1</port-name>"
                         "</port></resource></resource><probableCause><cause>lossOfSignal"
                         "</cause></probableCause><severity>critical</severity></activeAlarms>",
                         number);
  if (!dark) alarms_.erase(number);
  const char* list = is_polatis() ? "opm-power" : "active-alarm-list";
  std::string xml = fmt::format(R"(<{} xmlns="{}">)", list,
                                is_polatis() ? kPolatis : "http://org/openroadm/alarm");
  for (const auto& [key, entry] : alarms_) xml += entry;
  SetState(list, fmt::format("{}</{}>", xml, list));
  if (telling == Telling::kInStateAlone) return;
  if (is_polatis())
    return Notify(dark ? "port-power-alarm" : "port-power-clear", {"port-id=" + number});
  Notify("alarm-notification",
         {"id=los-" + number, "resource/resource/port/circuit-pack-name=" + number + "/0",
          "resource/resource/port/port-name=L1", "resource/resourceType/type=port",
          "probableCause/cause=lossOfSignal", "probableCause/direction=rx",
          "probableCause/location=nearEnd", "raiseTime=2026-01-01T00:00:00Z",
          dark ? "severity=critical" : "severity=clear"});
}

StandIn::Options PolatisOf16() {
  std::string ports;
  std::string alarms;
  for (int port = 1; port <= 16; ++port) {
    ports += fmt::format("<port><port-id>{}</port-id>{}</port>", port,
                         port == 1 ? "<label>to &lt;Leeds&gt; &amp; on </label>" : "");
    alarms +=
        fmt::format("<port><port-id>{}</port-id><mode>POWER_ALARM_ENABLED</mode></port>", port);
  }
  return {.models = "polatis",
          .config = fmt::format(R"(<port-config xmlns="{0}">{1}</port-config>)"
                                R"(<opm-alarm-config xmlns="{0}">{2}</opm-alarm-config>)",
                                kPolatis, ports, alarms)};
}

}  // namespace lightpath
