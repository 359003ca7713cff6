// What lightpathctl's commands share.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/programs/client/client.h"
#include "plugin/programs/client/leader.h"
#include "plugin/programs/common/channels.h"
#include "plugin/programs/common/command_line.h"
#include "plugin/programs/common/table.h"

namespace lightpath::programs {

struct Session {
  std::vector<HostPort> servers;
  std::optional<Duration> timeout;
  bool json = false;
  TlsFiles tls;

  // Changes wait as long as the devices take, unless --timeout says otherwise.
  Client Connect() const {
    return {FindLeader(servers, tls, timeout.value_or(std::chrono::seconds(10))), timeout, tls};
  }

  // Prints the result as JSON, or else through `for_people`. An error gains its reason's name, and
  // with --json is printed as JSON too.
  template <class Message, class Printer>
  absl::Status Show(const absl::StatusOr<Message>& result, Printer for_people) const {
    if (!result.ok()) return Fail(result.status());
    if (json) {
      PrintJson(*result);
    } else {
      for_people(*result);
    }
    return absl::OkStatus();
  }
  template <class Message>
  absl::Status Show(const absl::StatusOr<Message>& result) const {
    return Show(result, [](const Message&) {});
  }
  template <class Stub, class Request, class Response>
  absl::StatusOr<Response> CallByName(grpc::Status (Stub::*method)(grpc::ClientContext*,
                                                                   const Request&, Response*),
                                      const std::string& name) const {
    Request request;
    request.set_name(name);
    return Connect().Call(method, request);
  }
  // Stops at the first error.
  template <class Stub, class Request>
  absl::Status DeleteEach(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&,
                                                       google::protobuf::Empty*),
                          const std::vector<std::string>& names) const {
    const Client client = Connect();
    for (const std::string& name : names) {
      Request request;
      request.set_name(name);
      LP_RETURN_IF_ERROR(Show(client.Call(method, request),
                              [&](const auto&) { Print("deleted " + Printable(name) + "\n"); }));
    }
    return absl::OkStatus();
  }
  absl::Status Fail(const absl::Status& error) const;
  static void PrintJson(const google::protobuf::Message& message);
};

// A command whose one argument is the name of `what`.
Command AddNamed(Command& parent, const std::string& verb, const std::string& help,
                 const std::string& what, std::function<absl::Status(const std::string&)> act);

// The options --PREFIXlink, --PREFIXnode and --PREFIXrisk-group.
struct ElementFlags {
  void AddTo(Command& command, const std::string& prefix, const std::string& help);
  v1::Elements Message() const;

  std::vector<std::string> links;
  std::vector<std::string> nodes;
  std::vector<std::string> risk_groups;
};

using LabelMap = google::protobuf::Map<std::string, std::string>;

// From texts such as KEY=VALUE. In a filter, a key alone stands for any value.
enum class BareKeys : bool { kRefuse, kAllow };
absl::Status ReadLabels(const std::vector<std::string>& texts, BareKeys bare_keys,
                        LabelMap& labels);

// The reverse, in order of key.
std::vector<std::string> LabelTexts(const LabelMap& labels);

std::string DateText(const google::protobuf::Timestamp& time);

// Rounded to what matters at its size, such as 12.3ms, 4.5s or 3d4h5m.
std::string RoughSpan(double seconds);
double SecondsOf(const google::protobuf::Duration& span);

// JSON without a newline: of a message, of a string, and {"code", "message", "refusal"}.
std::string JsonLine(const google::protobuf::Message& message);
std::string JsonText(const std::string& text);
std::string ErrorJson(const absl::Status& error);

// ROUTE_ROLE_BACKUP, without the prefix ROUTE_ROLE_, is "backup".
std::string Words(const std::string& constant, const std::string& prefix = "");
std::string Describe(const v1::Elements& elements);
// Such as "locked, -9.5 dBm, pre-FEC BER 1.2e-04".
std::string Describe(const v1::Receiver& receiver);
// Such as "193.1 THz, mode 100G, 0.0 dBm", or "off".
std::string Describe(const v1::Tuning& tuning);
std::string Join(const google::protobuf::RepeatedPtrField<std::string>& names);

void AddLightpathCommands(Command& program, const Session& session);
void AddApplyCommand(Command& program, const Session& session);
void AddOperationsCommands(Command& program, const Session& session);
void AddCircuitCommands(Command& program, const Session& session);
void AddNetworkCommands(Command& program, const Session& session);
void AddWindowCommands(Command& program, const Session& session);
void AddDaemonCommands(Command& program, const Session& session);
void AddDeviceCommands(Command& program, const Session& session);
void AddEmulatorCommands(Command& program, const Session& session);

}  // namespace lightpath::programs
