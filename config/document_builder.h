#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "config/document.h"

namespace lightpath {

// Builds a Value from a parser's events, within the limits on nesting and size. Each method returns
// false once something is wrong, and the parser should then stop.
class DocumentBuilder {
 public:
  explicit DocumentBuilder(size_t input_bytes);

  // Inside a map, keys and values take turns.
  bool Add(Value value);
  bool Open(Value::Kind kind, int line);
  bool Close();
  bool Fail(int line, const std::string& why);

  // The value that was added or closed last, unless it was a key.
  const Value& last() const;
  bool expects_key() const;
  // Counts a copy of a value against the limits, so that aliases cannot blow a small file up.
  bool Charge(const Value& copy, int line);

  absl::StatusOr<Value> Finish();

 private:
  struct Frame {
    Value value;
    std::optional<Value> key;
  };

  bool Spend(size_t values, int line);
  bool Attach(Value value);
  bool CheckKeys(Value& map);

  std::vector<Frame> open_;
  Value root_;
  size_t budget_;
  absl::Status status_;
};

absl::StatusOr<Value> ParseYaml(const std::string& text);

}  // namespace lightpath
