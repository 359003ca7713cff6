// Protocol Buffers messages as the schema of files, and as JSON output.
#pragma once

#include <string>

#include <absl/status/status.h>
#include <google/protobuf/message.h>

#include "config/document.h"

namespace lightpath {

// Fills a message from a map. An unknown key or a value of the wrong kind is INVALID_ARGUMENT, with
// its line and place. Null stands for a field left out.
absl::Status ReadMessage(const Value& value, google::protobuf::Message& message);

enum class JsonLayout : uint8_t { kIndented, kOneLine };

// With the proto's field names and with zero values, and ending in a newline.
std::string ToJson(const google::protobuf::Message& message,
                   JsonLayout layout = JsonLayout::kIndented);

}  // namespace lightpath
