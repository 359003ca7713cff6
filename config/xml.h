#pragma once

#include <string>

#include <absl/status/statusor.h>

#include "config/document.h"

namespace lightpath {

bool IsXml(const std::string& text);

// The root element. An element is a map with its name as the key, without any namespace, and its
// own text, trimmed. Its children are its attributes, whose keys start with @, and then its
// elements, whose keys may repeat. A document that declares entities is refused.
absl::StatusOr<Value> ParseXml(const std::string& text);

}  // namespace lightpath
