#include "hal/netconf/reconnection.h"

#include <algorithm>
#include <filesystem>
#include <string>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::netconf {
namespace {

using std::chrono::milliseconds;
using std::chrono::steady_clock;

constexpr int kNetconfPort = 830;
constexpr Duration kFirstRetry = milliseconds(100);
constexpr Duration kLongestRetry = milliseconds(5000);
// Devices lock an account after a few failed logins.
constexpr Duration kLoginRetry = std::chrono::minutes(5);
constexpr Duration kSecretsPoll = milliseconds(250);

absl::StatusOr<HostPort> WhereIs(const std::string& address) {
  const std::string rest = address.substr(address.find("://") + 3);
  const bool has_port = rest.find(':', rest.starts_with('[') ? rest.find(']') : 0) != rest.npos;
  absl::StatusOr<HostPort> where =
      ParseHostPort(has_port ? rest : fmt::format("{}:{}", rest, kNetconfPort));
  if (where.ok() && where->port != 0) return where;
  return Invalid("{} is not SCHEME://HOST or SCHEME://HOST:PORT", Quoted(address));
}

// When the files of the login were last written.
std::filesystem::file_time_type SecretsChanged(const Login& login) {
  std::error_code ignored;
  return std::max(std::filesystem::last_write_time(login.key_file, ignored),
                  std::filesystem::last_write_time(login.password_file, ignored));
}

}  // namespace

absl::StatusOr<Target> TargetOf(const DeviceAccess& access, Duration timeout,
                                std::function<bool()> may_write) {
  LP_ASSIGN_OR_RETURN(HostPort where, WhereIs(access.address));
  LP_RETURN_IF_ERROR(CheckLogin(access.login));
  return Target{std::move(where), access.login, access.timeout.value_or(timeout),
                std::move(may_write)};
}

void StayConnected(const Login& login, const EventFd& stop, const EventFd& wake,
                   const ConnectionSteps& steps) {
  int unanswered_logins = 0;
  for (Duration retry = kFirstRetry; !stop.is_set(); retry = std::min(2 * retry, kLongestRetry)) {
    const auto secrets = SecretsChanged(login);
    absl::Status why = steps.begin();
    if (why.ok()) {
      const Time began = steady_clock::now();
      why = steps.serve();
      if (steady_clock::now() - began > kLongestRetry) retry = kFirstRetry;
    }
    steps.end(why);
    unanswered_logins = absl::IsAborted(why) ? unanswered_logins + 1 : 0;
    const bool refused = absl::IsUnauthenticated(why) || unanswered_logins > 1;
    const Time until = steady_clock::now() + (refused ? kLoginRetry : retry);
    // A changed key or password file ends the wait early.
    while (!stop.is_set() && steady_clock::now() < until && SecretsChanged(login) == secrets) {
      wake.Clear();
      steps.fail_jobs(absl::UnavailableError(why.message()));
      Await({stop.descriptor(), wake.descriptor()},
            std::min(until, steady_clock::now() + kSecretsPoll));
    }
  }
  steps.fail_jobs(absl::CancelledError("the device has been closed"));
}

}  // namespace lightpath::netconf
