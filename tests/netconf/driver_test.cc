// The NETCONF client and the OpenROADM driver when things go wrong.
#include <sys/socket.h>

#include <future>

#include "control/base/text.h"
#include "hal/conformance/blocking_device.h"
#include "hal/drivers/drivers.h"
#include "tests/netconf/stand_in.h"
#include "tests/support/checks.h"
#include "tests/support/programs.h"

namespace lightpath {
namespace {

using absl::StatusCode;
using netconf::Rpc;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using std::chrono_literals::operator""ms;
using std::chrono_literals::operator""s;

constexpr Band kBand{193'075'000, 193'125'000};

class NetconfDriver : public NetconfTest {
 protected:
  StandIn& Lay(StandIn::Options options = {}) {
    device_.emplace(std::move(options));
    access_ = device_->access();
    access_.power.settle = Duration();
    return *device_;
  }
  absl::StatusOr<BlockingDevice::News> Greet() {
    blocking_.reset();
    blocking_ = BlockingDevice::Begin(*driver_, {"A", access_}).value();
    return blocking_->AwaitFirstContact();
  }
  bool Reconnects(size_t connections) {
    return blocking_->Await([&](const auto& news) { return news.connections >= connections; }, 60s);
  }
  bool Darkens(const std::vector<std::string>& ports) {
    return blocking_->Await([&](const auto& news) { return news.dark_ports == ports; }, 60s);
  }
  std::vector<CrossConnect> Read() { return blocking_->Read().value(); }

  // Refuses each edit and each commit of a switch-over in turn.
  void RefuseEachStep(const char* operation) {
    ASSERT_TRUE(Ok(Greet()));
    ASSERT_TRUE(Ok(blocking_->Apply({.add = {east_}})));
    const std::string before = device_->Config();
    int step = 0;
    for (;; ++step) {
      device_->Spoil(fmt::format("{} {} refused\n", operation, step));
      const absl::Status status = blocking_->Apply({{east_.id}, {west_}});
      if (status.ok()) break;
      ASSERT_TRUE(Fails(status, StatusCode::kFailedPrecondition, operation)) << step;
      ASSERT_EQ(device_->Config(), before) << step;
      ASSERT_TRUE(device_->IsUnlocked()) << step;
    }
    EXPECT_EQ(step, 3);
    EXPECT_THAT(Read(), ElementsAre(west_));
  }

  std::optional<StandIn> device_;
  DeviceAccess access_;
  std::atomic<bool> leads_ = true;
  const std::unique_ptr<Driver> driver_ =
      NewDriverByScheme(60s, {}, {1, [this] { return leads_.load(); }});
  std::optional<BlockingDevice> blocking_;
  const CrossConnect east_{"lp-east", "SRG1-PP1", "DEG1", kBand};
  const CrossConnect west_{"lp-west", "SRG1-PP1", "DEG2", kBand};
};

TEST_F(NetconfDriver, ALeaderInDoubtEditsNothing) {
  StandIn& device = Lay();
  ASSERT_TRUE(Ok(Greet()));
  const std::string before = device.Config();
  leads_ = false;
  EXPECT_TRUE(Fails(blocking_->Apply({.add = {east_}}), StatusCode::kUnavailable, "still leads"));
  EXPECT_EQ(device.Config(), before);
  EXPECT_TRUE(device.IsUnlocked());
}

TEST_F(NetconfDriver, SendsNoSecretToAHostWithTheWrongKeyOrAnUnknownOne) {
  StandIn& device = Lay();
  const std::string real = access_.login.host_key;
  access_.login.host_key = "SHA256:" + std::string(43, 'A');
  EXPECT_TRUE(Fails(Greet(), StatusCode::kPermissionDenied, real + ", is not the one in"));
  access_.login.host_key.clear();
  EXPECT_TRUE(Fails(Greet(), StatusCode::kPermissionDenied, real + ", is not known"));

  access_.login.known_hosts_file = device.File("100% known");
  const std::string host = fmt::format("[127.0.0.1]:{} ", device.target().where.port);
  WriteFile(access_.login.known_hosts_file, "");
  EXPECT_TRUE(Fails(Greet(), StatusCode::kPermissionDenied, "is not in login.known_hosts_file"));
  WriteFile(access_.login.known_hosts_file, host + ReadFile(device.File("key.pub")));
  EXPECT_TRUE(Fails(Greet(), StatusCode::kPermissionDenied, "is not the one in"));
  EXPECT_THAT(ReadFile(device.File("log")), Not(HasSubstr("operator")));

  WriteFile(access_.login.known_hosts_file, host + ReadFile(device.File("host_key.pub")));
  EXPECT_TRUE(Ok(Greet()));
}

TEST_F(NetconfDriver, TriesAWrongPasswordOnceAndANewOneAsSoonAsItIsWritten) {
  StandIn& device = Lay();
  access_.login.key_file.clear();
  access_.login.password_file = device.File("password");
  WriteFile(access_.login.password_file, "guess\n");
  EXPECT_EQ(Greet().status(),
            absl::UnauthenticatedError("the device refused the password of user \"operator\""));
  EXPECT_TRUE(Fails(blocking_->Read(), StatusCode::kUnavailable, "refused the password"));
  EXPECT_FALSE(blocking_->Await([](const auto& news) { return news.losses > 1; }, 1s));

  WriteFile(device.File("new"), StandIn::kPassword + std::string("\r\n"));
  std::filesystem::rename(device.File("new"), access_.login.password_file);
  EXPECT_TRUE(Reconnects(1));
}

TEST_F(NetconfDriver, UnlocksAKeyWithItsPassphraseAndReportsAKeyThatIsRefused) {
  StandIn& device = Lay();
  access_.login.key_file = device.File("host_key");
  EXPECT_TRUE(Fails(Greet(), StatusCode::kUnauthenticated, "refused the key"));

  access_.login.key_file = device.File("locked");
  std::filesystem::copy(device.File("key"), access_.login.key_file);
  ASSERT_EQ(RunCommand({"/usr/bin/ssh-keygen", "-p", "-a", "1", "-P", "", "-N", "phrase", "-f",
                        access_.login.key_file})
                .code,
            0);
  EXPECT_TRUE(IsInvalid(Greet(), "does not unlock it"));
  access_.login.password_file = device.File("phrase");
  WriteFile(access_.login.password_file, "phrase");
  EXPECT_TRUE(Ok(Greet()));
}

TEST_F(NetconfDriver, SaysWhenTheDeviceIsOfAnotherKind) {
  Lay();
  access_.power = {};
  access_.address.replace(0, access_.address.find(':'), "polatis");
  EXPECT_TRUE(Fails(Greet(), StatusCode::kUnimplemented, "no Polatis switch"));
}

TEST_F(NetconfDriver, LeavesAnotherClientsLockAndChangesAlone) {
  StandIn& device = Lay();
  ASSERT_TRUE(Ok(Greet()));
  const std::string before = device.Config();
  netconf::Client& other = device.Other();
  for (const auto datastore : {netconf::Datastore::kRunning, netconf::Datastore::kCandidate}) {
    ASSERT_TRUE(Ok(other.Call(Rpc::Lock(datastore))));
    EXPECT_TRUE(Fails(blocking_->Apply({.add = {east_}}), StatusCode::kFailedPrecondition,
                      fmt::format("session {} holds the lock", other.session().id())));
    EXPECT_THAT(Read(), IsEmpty());
    ASSERT_TRUE(Ok(other.Call(Rpc::Unlock(datastore))));
    EXPECT_TRUE(device.IsUnlocked());
  }

  ASSERT_TRUE(Ok(other.Call(Rpc::Edit(
      netconf::Datastore::kCandidate,
      R"(<org-openroadm-device xmlns="http://org/openroadm/device"><info><clli>draft</clli></info>)"
      "</org-openroadm-device>",
      false))));
  EXPECT_TRUE(
      Fails(blocking_->Apply({.add = {east_}}), StatusCode::kFailedPrecondition, "uncommitted"));
  EXPECT_EQ(device.Config(), before);
  ASSERT_TRUE(Ok(other.Call(Rpc::Commit())));
  EXPECT_THAT(device.Config(), HasSubstr("draft"));
  EXPECT_TRUE(Ok(blocking_->Apply({.add = {east_}})));
}

TEST_F(NetconfDriver, UndoesABatchWhoseEditIsRefusedMidway) {
  Lay();
  RefuseEachStep("edit-config");
}

TEST_F(NetconfDriver, UndoesABatchWhoseCommitIsRefusedMidway) {
  Lay({.models = "openroadm-2.2.1"});
  RefuseEachStep("commit");
}

TEST_F(NetconfDriver, UndoesABatchThatIsRefusedMidwayInTheRunningDatastore) {
  Lay({.candidate = false});
  RefuseEachStep("edit-config");
}

TEST_F(NetconfDriver, LeavesTheOutcomeOpenIfUndoingFailsToo) {
  StandIn& device = Lay();
  ASSERT_TRUE(Ok(Greet()));
  const std::string before = device.Config();
  device.Spoil("commit 2 refused\ncommit 0 refused\n");
  EXPECT_TRUE(
      Fails(blocking_->Apply({.add = {east_}}), StatusCode::kUnavailable, "undoing failed"));
  EXPECT_TRUE(device.IsUnlocked());
  ASSERT_THAT(Read(), ElementsAre(testing::Field(&CrossConnect::id, "lp-east~off")));
  EXPECT_TRUE(Ok(blocking_->Apply({.remove_ids = {"lp-east~off"}})));
  EXPECT_EQ(device.Config(), before);
}

TEST_F(NetconfDriver, FindsOutWhatADroppedCommitLeftAndCanFinishOrRemoveIt) {
  StandIn& device = Lay();
  ASSERT_TRUE(Ok(Greet()));
  const std::string before = device.Config();
  size_t connections = 1;
  // The three commits make the interfaces, the connection, and its power.
  for (const auto& [fault, left] :
       std::vector<std::pair<std::string, std::string>>{{"0 lost", ""},
                                                        {"0 unanswered", ""},
                                                        {"1 unanswered", "lp-west~off"},
                                                        {"2 lost", "lp-west~off"},
                                                        {"2 unanswered", "lp-west"}}) {
    SCOPED_TRACE(fault);
    device.Spoil("commit " + fault + "\n");
    EXPECT_TRUE(Fails(blocking_->Apply({.add = {west_}}), StatusCode::kUnavailable, "commit"));
    ASSERT_TRUE(Reconnects(++connections));
    const std::vector<CrossConnect> table = Read();
    EXPECT_EQ(table.empty() ? "" : table.front().id, left);
    EXPECT_TRUE(device.IsValid());
    if (fault == "2 lost") {
      EXPECT_TRUE(Ok(blocking_->Apply({{left}, {west_}})));
      EXPECT_THAT(Read(), ElementsAre(west_));
    }
    EXPECT_TRUE(Ok(blocking_->Apply({.remove_ids = {left, "lp-west"}})));
    EXPECT_EQ(device.Config(), before);
  }
}

TEST_F(NetconfDriver, EndsItsOwnHungSessionToGetItsLocksBack) {
  StandIn& device = Lay();
  access_.timeout = 2s;
  ASSERT_TRUE(Ok(Greet()));
  device.Spoil("commit 0 stalled\n");
  EXPECT_TRUE(Fails(blocking_->Apply({.add = {east_}}), StatusCode::kDeadlineExceeded));
  ASSERT_TRUE(Reconnects(2));
  ASSERT_FALSE(device.IsUnlocked());
  EXPECT_TRUE(Ok(blocking_->Apply({.add = {east_}})));
  EXPECT_TRUE(device.IsUnlocked());
}

TEST_F(NetconfDriver, ItsKeepAliveFindsADeviceThatHasHung) {
  StandIn& device = Lay();
  access_.timeout = 1500ms;
  ASSERT_TRUE(Ok(Greet()));
  device.Spoil("get 0 stalled\n");
  EXPECT_TRUE(Reconnects(2));
}

TEST_F(NetconfDriver, FindsAnAlarmWhoseNotificationNeverCame) {
  StandIn& device = Lay();
  access_.timeout = 1500ms;
  ASSERT_TRUE(Ok(Greet()));
  device.TearDown("DEG1", true, StandIn::Telling::kInStateAlone);
  EXPECT_TRUE(Darkens({"DEG1"}));
  device.TearDown("DEG1", false, StandIn::Telling::kInStateAlone);
  EXPECT_TRUE(Darkens({}));
}

TEST_F(NetconfDriver, TakesTheAlarmsAfreshFromARestartedServer) {
  StandIn& device = Lay();
  ASSERT_TRUE(Ok(Greet()));
  ASSERT_TRUE(Ok(blocking_->Apply({.add = {east_}})));
  device.TearDown("DEG1", true);
  ASSERT_TRUE(Darkens({"DEG1"}));

  device.Stop();
  ASSERT_TRUE(blocking_->Await([](const auto& news) { return !news.contact.ok(); }, 60s));
  EXPECT_TRUE(Fails(blocking_->Apply({}), StatusCode::kUnavailable));
  device.TearDown("DEG1", false, StandIn::Telling::kInStateAlone);
  device.TearDown("DEG2", true, StandIn::Telling::kInStateAlone);
  device.Start();
  ASSERT_TRUE(Reconnects(2));
  EXPECT_THAT(blocking_->news().dark_ports, ElementsAre("DEG2"));
  EXPECT_THAT(Read(), IsEmpty());
}

TEST_F(NetconfDriver, ReadsTheAlarmsAgainAfterANotificationThatItCannotUnderstand) {
  StandIn& device = Lay();
  device.TearDown("DEG2", true);
  // The first is for a stream that netconfd does not have.
  device.Spoil("create-subscription 1 garbled\n");
  ASSERT_TRUE(Ok(Greet()));
  EXPECT_TRUE(Eventually([&] {
    const std::string calls = ReadFile(device.File("calls"));
    return calls.find("<active-alarm-list") != calls.rfind("<active-alarm-list");
  }));
  EXPECT_THAT(Read(), IsEmpty());
  EXPECT_EQ(blocking_->news().losses, 0);
}

TEST_F(NetconfDriver, AHungDeviceHoldsUpNeitherOthersNorItsOwnAlarmsNorBeingClosed) {
  StandIn& device = Lay();
  ASSERT_TRUE(Ok(Greet()));
  device.Spoil("get-config 0 stalled\n");
  std::promise<absl::Status> hung;
  blocking_->device().Read([&](const auto& table) { hung.set_value(table.status()); });
  ASSERT_TRUE(Eventually([&] { return ReadFile(device.File("faults")).empty(); }));

  BlockingDevice second = BlockingDevice::Begin(*driver_, {"B", access_}).value();
  ASSERT_TRUE(Ok(second.AwaitFirstContact()));
  EXPECT_TRUE(Ok(second.Apply({.add = {east_}})));
  device.TearDown("DEG1", true);
  EXPECT_TRUE(Darkens({"DEG1"}));
  blocking_.reset();
  EXPECT_TRUE(Fails(hung.get_future().get(), StatusCode::kCancelled));
}

TEST_F(NetconfDriver, GivesUpOnAPeerThatNeverSpeaks) {
  Lay();
  const Descriptor mute(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
  const int port = BindToLoopback(mute);
  access_.address = fmt::format("openroadm://127.0.0.1:{}", port);
  access_.timeout = 200ms;
  EXPECT_TRUE(Fails(Greet(), StatusCode::kUnavailable, "refused"));
  ASSERT_EQ(listen(mute.get(), 8), 0);
  EXPECT_TRUE(Fails(Greet(), StatusCode::kDeadlineExceeded, "SSH"));
}

TEST_F(NetconfDriver, GivesUpOnAServerThatFallsSilentAfterTheLogin) {
  Lay().Spoil("get-schema 3 stalled\n");
  access_.timeout = 1s;
  EXPECT_TRUE(Fails(Greet(), StatusCode::kDeadlineExceeded, "NETCONF"));
  EXPECT_TRUE(Reconnects(1));
}

TEST_F(NetconfDriver, NamesWithXmlsSpecialCharactersStayText) {
  StandIn& device = Lay({.renamed = {{">1/0<", ">&lt;1 &amp; 'one'&gt;]]&gt;<"},
                                     {">L1<", ">L&quot;1&quot;&amp;amp;<"},
                                     {"OMS-DEG1-TTP-TXRX", "OMS &lt;/name&gt; é"}}});
  ASSERT_TRUE(Ok(Greet()));
  const std::string before = device.Config();
  // netconfd aborts on an apostrophe in the key of what is edited.
  const CrossConnect odd{R"(</connection-name><x a="&"/>)", "DEG1", "DEG2", kBand};
  ASSERT_TRUE(Ok(blocking_->Apply({.add = {odd}})));
  EXPECT_THAT(Read(), ElementsAre(odd));
  EXPECT_TRUE(device.IsValid());
  ASSERT_TRUE(Ok(blocking_->Apply({.remove_ids = {odd.id}})));
  EXPECT_EQ(device.Config(), before);
}

}  // namespace
}  // namespace lightpath
