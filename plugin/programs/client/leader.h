#pragma once

#include <optional>
#include <vector>

#include "control/network/address.h"
#include "lightpath/time.h"

namespace lightpath::programs {

// The one of several daemons that leads. While none does, as in a takeover, it waits for up to
// `timeout`, and then gives one whose error will tell why.
HostPort FindLeader(const std::vector<HostPort>& daemons, const TlsFiles& tls, Duration timeout);

}  // namespace lightpath::programs
