#pragma once

#include <map>
#include <string>

#include "control/base/status_macros.h"
#include "plugin/store/store.h"

namespace lightpath {

// The trivial model of a store.
class MemoryStore final : public store::Store {
 public:
  absl::Status ReadAll(const Visit& visit) override {
    for (const auto& [key, value] : values) LP_RETURN_IF_ERROR(visit(key, value));
    return absl::OkStatus();
  }

  absl::Status Commit(std::span<const Change> changes) override {
    for (const auto& [key, value] : changes) {
      if (value) {
        values[key] = *value;
      } else {
        values.erase(key);
      }
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::string> BackUp() override { return absl::UnimplementedError("in memory"); }

  std::map<Key, std::string> values;
};

inline absl::StatusOr<std::map<store::Store::Key, std::string>> ContentsOf(store::Store& store) {
  std::map<store::Store::Key, std::string> contents;
  LP_RETURN_IF_ERROR(store.ReadAll([&](store::Store::Key key, std::string_view value) {
    contents[key] = value;
    return absl::OkStatus();
  }));
  return contents;
}

}  // namespace lightpath
