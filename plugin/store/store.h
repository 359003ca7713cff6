#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include <absl/status/statusor.h>

namespace lightpath::store {

inline constexpr int kStoreFormat = 1;

// Durable keys and values: the one seam between the control plane and its disk. Thread-safe.
class Store {
 public:
  struct Key {
    // These numbers are stored.
    enum class Kind : uint8_t {
      kReports = 1,
      kLightpath = 2,
      kWindow = 3,
      kWindowPlan = 4,
      kCircuit = 5
    };
    Kind kind;
    uint64_t id = 0;  // Below 2^48.

    friend auto operator<=>(const Key&, const Key&) = default;
  };
  struct Change {
    Key key;
    std::optional<std::string> value;  // Erases the key, if absent.
  };
  using Visit = std::function<absl::Status(Key, std::string_view value)>;

  virtual ~Store() = default;

  // In order of key, until `visit` fails. DATA_LOSS if the store is damaged.
  virtual absl::Status ReadAll(const Visit& visit) = 0;
  // All or nothing, and durable once it returns OK. After an error, either may have happened.
  virtual absl::Status Commit(std::span<const Change> changes) = 0;
  // The contents of a backup file.
  virtual absl::StatusOr<std::string> BackUp() = 0;
};

}  // namespace lightpath::store
