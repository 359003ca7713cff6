// The flags of a program that calls a server.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "control/network/address.h"
#include "plugin/programs/common/command_line.h"

namespace lightpath::programs {

// --PREFIXca, --PREFIXcertificate and --PREFIXkey, for CheckClientTls.
void AddClientTlsFlags(Program& program, const std::string& prefix, TlsFiles& tls,
                       const std::string& peer);

// A list with commas between them.
absl::StatusOr<std::vector<HostPort>> ParseAddresses(std::string_view flag,
                                                     const std::string& text);

}  // namespace lightpath::programs
