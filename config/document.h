#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

namespace lightpath {

inline constexpr size_t kMaxNesting = 64;
inline constexpr size_t kMaxValues = 8'000'000;

// A JSON or YAML value. Scalars keep their text, so that a node named NO or 007 keeps its name.
struct Value {
  enum class Kind : uint8_t { kNull, kScalar, kList, kMap };

  Kind kind = Kind::kNull;
  int line = 0;
  std::string key;  // In its parent, if that is a map.
  std::string text;
  std::vector<Value> children;

  // A null value if this is not a map that has the key.
  const Value& operator[](std::string_view name) const;
  bool is_null() const { return kind == Kind::kNull; }
  // Nothing unless it is a finite number.
  std::optional<double> Number() const;
};

// Parses JSON or YAML. Errors give the line. A repeated key is an error.
absl::StatusOr<Value> ParseDocument(const std::string& text);
absl::StatusOr<Value> ParseJson(const std::string& text);

}  // namespace lightpath
