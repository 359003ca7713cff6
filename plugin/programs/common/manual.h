// A program's manual page and completion, made from its options so that neither can go stale.
#pragma once

#include <string>

namespace CLI {  // NOLINT(readability-identifier-naming): the library's name.
class App;
}  // namespace CLI

namespace lightpath::programs {

std::string ManualPage(const CLI::App& program, const std::string& version);
std::string BashCompletion(const CLI::App& program);

}  // namespace lightpath::programs
