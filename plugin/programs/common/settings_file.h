#pragma once

#include <filesystem>
#include <string>

#include <absl/status/status.h>

namespace CLI {  // NOLINT(readability-identifier-naming): the library's name.
class App;
}  // namespace CLI

namespace lightpath::programs {

// Whether an option takes a path, going by the word that stands for its value in the help.
inline bool MeansPath(const std::string& what) { return what == "FILE" || what == "DIR"; }

// CLI11 reads "[a,b]" as two values, unless something stands before the bracket.
inline std::string Guarded(const std::string& value) {
  return value.starts_with('[') ? '\0' + value : value;
}

// Gives each option that the command line has left out its value from a JSON or YAML file, whose
// keys are the options' names. Paths start at the file's folder.
absl::Status ApplySettings(const std::filesystem::path& file, CLI::App& app);

}  // namespace lightpath::programs
