#include "plugin/programs/common/client_flags.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::programs {

void AddClientTlsFlags(Program& program, const std::string& prefix, TlsFiles& tls,
                       const std::string& peer) {
  program.Text("--" + prefix + "ca", "FILE", tls.ca, "Use TLS, with this CA for " + peer);
  program.Text("--" + prefix + "certificate", "FILE", tls.certificate,
               "The certificate to show to " + peer);
  program.Text("--" + prefix + "key", "FILE", tls.key, "Its private key");
}

absl::StatusOr<std::vector<HostPort>> ParseAddresses(std::string_view flag,
                                                     const std::string& text) {
  std::vector<HostPort> addresses;
  for (const absl::string_view part : absl::StrSplit(text, ',')) {
    const absl::StatusOr<HostPort> address =
        ParseHostPort(std::string(absl::StripAsciiWhitespace(part)));
    LP_RETURN_IF_ERROR(Within(flag, address.status()));
    addresses.push_back(*address);
  }
  return addresses;
}

}  // namespace lightpath::programs
