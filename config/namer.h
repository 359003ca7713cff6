#pragma once

#include <string>

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <fmt/core.h>

namespace lightpath {

// Makes names unique by numbering repeats: "a", "a#2", "a#3".
class Namer {
 public:
  std::string Take(const std::string& stem) {
    std::string name = stem;
    while (!taken_.insert(name).second) name = fmt::format("{}#{}", stem, ++repeats_[stem] + 1);
    return name;
  }

 private:
  absl::flat_hash_set<std::string> taken_;
  absl::flat_hash_map<std::string, size_t> repeats_;
};

}  // namespace lightpath
