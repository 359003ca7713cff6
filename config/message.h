// Protocol Buffers messages as the schema of files, and as JSON output.
#pragma once

#include <filesystem>
#include <string>

#include <absl/status/status.h>
#include <google/protobuf/message.h>

#include "config/document.h"

namespace lightpath {

// Fills a message from a map. An unknown key or a value of the wrong kind is INVALID_ARGUMENT, with
// its line and place. Null stands for a field left out.
absl::Status ReadMessage(const Value& value, google::protobuf::Message& message);

// The same from a JSON or YAML file. Errors do not repeat the file's name.
absl::Status ReadMessageFile(const std::filesystem::path& file, google::protobuf::Message& message);

// Finds an enum value by its name, with or without the prefix that all values share. Case is
// ignored, and - may stand for _. Null if there is none.
const google::protobuf::EnumValueDescriptor* EnumValueNamed(
    const google::protobuf::EnumDescriptor& type, const std::string& name);
// The short names of all values, for an error message.
std::string EnumChoices(const google::protobuf::EnumDescriptor& type);

enum class JsonLayout : uint8_t { kIndented, kOneLine };

// With the proto's field names and with zero values, and ending in a newline.
std::string ToJson(const google::protobuf::Message& message,
                   JsonLayout layout = JsonLayout::kIndented);

// The name of the class of protection for "1+1" and "1:1". Any other name is left as it is.
std::string SpelledOut(const std::string& name);

}  // namespace lightpath
