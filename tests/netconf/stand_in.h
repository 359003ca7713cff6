// Debian's netconfd behind an sshd of its own on the loopback, standing in for a device.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include <gtest/gtest.h>

#include "hal/netconf/client.h"
#include "plugin/base/process/child_process.h"
#include "plugin/base/process/scratch_folder.h"

namespace lightpath {

class StandIn {
 public:
  struct Options {
    std::string models = "openroadm-7.1";  // Or openroadm-2.2.1, or polatis.
    std::string sample = "ROADMC";
    std::string config;  // In place of the sample.
    bool candidate = true;
    std::map<std::string, std::string> renamed;  // Pieces of the sample's text.
    // Both degrees of a sample ROADM get an OTS, with losses, and an OMS.
    bool commissioned = true;
    // For other kinds of device: the folders of `models` that are laid over each other, the modules
    // to serve, and the filter that selects all of the configuration.
    std::vector<std::string> folders = {"yang", "netconfd-override"};
    std::vector<std::string> modules;
    std::string filter;
    // Pieces of the text of the models that are served.
    std::map<std::string, std::string> patched;
  };
  static constexpr const char* kPassword = "open <sesame> & \"more\"";

  // Why no stand-in can run on this machine; empty if one can.
  static std::string Lacking();

  explicit StandIn(Options options);
  ~StandIn();

  // Access with a private key, and with the fingerprint of the host's key.
  DeviceAccess access() const;
  netconf::Target target() const;
  std::filesystem::path File(const std::string& name) const { return scratch_ / name; }

  // Another client's connection.
  netconf::Client& Other();
  absl::Status Edit(const std::string& config);
  // All of the device's configuration, in a form that can be compared.
  std::string Config();
  // Where the configuration sends light that comes in at a port; empty if nowhere. A ROADM passes
  // only `frequency`, and sets it if it is empty.
  std::string Pass(const std::string& port, std::string& frequency);
  // Checks with yanglint, against the models as they were published.
  testing::AssertionResult IsValid();
  // Whether nobody holds a lock, and the candidate has no changes.
  testing::AssertionResult IsUnlocked();

  // See lab/tap.py.
  void Spoil(const std::string& faults) const;
  void SetState(const std::string& name, const std::string& xml) const;
  // Reports the input power of these interfaces of a ROADM, in dBm.
  void SetInputPowers(const std::map<std::string, double>& dbm) const;
  // How many calls since the last TakeEdits hold the text.
  size_t CountCalls(const std::string& text) const;
  // The contents of the edits since the last call.
  std::vector<std::string> TakeEdits() const;

  void Notify(const std::string& name, const std::vector<std::string>& leaves);
  enum class Telling : uint8_t { kAlsoByNotification, kInStateAlone };
  // Raises or clears loss of signal at a line port.
  void TearDown(const std::string& port, bool dark, Telling telling = Telling::kAlsoByNotification);

  // These stop and start netconfd alone. It comes back with the configuration that it first had.
  void Stop();
  void Start();

 private:
  bool is_polatis() const { return options_.models == "polatis"; }
  void WriteFiles();
  void StartSshd();
  std::unique_ptr<ChildProcess> Launch(std::vector<std::string> command) const;

  const Options options_;
  const ScratchFolder scratch_;
  int port_ = 0;
  std::string fingerprint_;
  std::unique_ptr<ChildProcess> sshd_;
  std::unique_ptr<ChildProcess> netconfd_;
  netconf::EventFd never_;
  std::unique_ptr<netconf::Client> other_;
  std::map<std::string, std::string> alarms_;
};

// Skips its tests where there can be no stand-in.
class NetconfTest : public testing::Test {
 protected:
  void SetUp() override {
    if (const std::string why = StandIn::Lacking(); !why.empty()) GTEST_SKIP() << why;
  }
};

// A Polatis switch with ingress ports 1 to 8 and egress ports 9 to 16. Port 1 has a label.
StandIn::Options PolatisOf16();

}  // namespace lightpath
