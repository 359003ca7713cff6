#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include <absl/status/statusor.h>

#include "control/network/address.h"
#include "plugin/base/access/tls.h"

namespace lightpath {

// A caller's role. The numbers are those of Caller.Role in access.proto.
enum class Privilege : uint8_t { kViewer = 1, kFaultReporter, kOperator };

std::string_view NameOf(Privilege privilege);

// When a call goes to the audit log. A fault report goes after its response, since protection
// switching must not wait for the log.
enum class Audit : uint8_t { kNone, kBefore, kAfter };

// Who is calling: the name of a verified certificate, or a name and password yet to be checked.
struct Identity {
  std::string name;                     // Empty if they give none.
  std::optional<std::string> password;  // Absent if the name is a certificate's.
  std::string peer;                     // Their address.

  // For events: their name, or else their address without its port.
  std::string ForEvents() const { return name.empty() ? peer.substr(0, peer.rfind(':')) : name; }
};

// Decides who may do what, for gRPC and HTTP alike. Its files are read again whenever they change.
// Thread-safe.
class Gate {
 public:
  struct Options {
    TlsFiles tls;        // Its CA is that of the callers.
    std::string access;  // The file of callers.
    bool insecure = false;
  };

  static absl::StatusOr<std::shared_ptr<const Gate>> Open(const Options& options);
  ~Gate();

  // INVALID_ARGUMENT if the address is beyond the loopback, and callers are not authenticated. With
  // `insecure`, that is only a warning.
  absl::Status CheckExposure(std::string_view flag, const HostPort& address) const;

  // Null without TLS.
  std::shared_ptr<const TlsContents> tls() const;
  // Without authentication, every caller is an operator.
  bool authenticates() const { return !options_.access.empty(); }

  // Returns the caller's role, or else UNAUTHENTICATED or PERMISSION_DENIED. `action` goes into the
  // message, and a refusal into the audit log.
  absl::StatusOr<Privilege> Admit(const Identity& identity, Privilege needed,
                                  std::string_view action) const;

 private:
  struct Files;

  explicit Gate(Options options);
  absl::StatusOr<Privilege> Authorise(const Identity& identity, Privilege needed,
                                      std::string_view action) const;

  const Options options_;
  const std::unique_ptr<Files> files_;
};

}  // namespace lightpath
