#pragma once

#include <string_view>

namespace lightpath::programs {

// Tells systemd of a state such as READY=1, if it has started us and listens. See sd_notify(3).
void NotifySystemd(std::string_view state);

}  // namespace lightpath::programs
