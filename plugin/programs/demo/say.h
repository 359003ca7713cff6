#pragma once

#include <cstdio>
#include <utility>

#include <fmt/core.h>

#include "plugin/programs/common/table.h"

namespace lightpath::programs {

// A line of the demonstration, at once.
template <class... Arguments>
void Say(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  Print(fmt::format(format, std::forward<Arguments>(arguments)...) + "\n");
  static_cast<void>(std::fflush(stdout));
}

}  // namespace lightpath::programs
