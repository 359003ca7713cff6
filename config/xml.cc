#include "config/xml.h"

#include <algorithm>
#include <pugixml.hpp>
#include <string_view>

#include <absl/strings/ascii.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath {
namespace {

class Copier {
 public:
  explicit Copier(std::string_view text) : text_(text) {}

  // The line of a byte offset. Offsets must not decrease from call to call.
  int LineAt(ptrdiff_t offset) {
    const size_t end = std::clamp<ptrdiff_t>(offset, counted_, text_.size());
    line_ += static_cast<int>(std::ranges::count(text_.substr(counted_, end - counted_), '\n'));
    counted_ = end;
    return line_;
  }

  // NOLINTNEXTLINE(misc-no-recursion): it stops at kMaxNesting.
  absl::Status Copy(const pugi::xml_node& element, size_t depth, Value& value) {
    const std::string_view name = element.name();
    value = {Value::Kind::kMap, LineAt(element.offset_debug()),
             std::string(name.substr(name.find(':') + 1))};
    if (depth > kMaxNesting) {
      return Invalid("line {}: elements nest deeper than the limit of {} levels", value.line,
                     kMaxNesting);
    }
    for (const pugi::xml_attribute& attribute : element.attributes()) {
      value.children.push_back({Value::Kind::kScalar, value.line,
                                std::string("@") + attribute.name(), attribute.value()});
    }
    for (const pugi::xml_node& child : element.children()) {
      if (child.type() == pugi::node_element) {
        LP_RETURN_IF_ERROR(Copy(child, depth + 1, value.children.emplace_back()));
      } else {
        value.text += child.value();
      }
    }
    absl::StripAsciiWhitespace(&value.text);
    return absl::OkStatus();
  }

 private:
  std::string_view text_;
  size_t counted_ = 0;
  int line_ = 1;
};

}  // namespace

bool IsXml(const std::string& text) {
  const size_t first = text.find_first_not_of(" \t\r\n");
  return first != std::string::npos && text[first] == '<' && text.compare(first, 2, "<<") != 0;
}

absl::StatusOr<Value> ParseXml(const std::string& text) {
  if (static_cast<size_t>(
          std::ranges::count_if(text, [](char c) { return c == '<' || c == '='; })) > kMaxValues) {
    return Invalid("it has more than the limit of {} tags and attributes", kMaxValues);
  }
  pugi::xml_document document;
  const pugi::xml_parse_result parsed = document.load_buffer(
      text.data(), text.size(), pugi::parse_default | pugi::parse_doctype, pugi::encoding_utf8);
  Copier copier(text);
  if (!parsed) return Invalid("line {}: {}", copier.LineAt(parsed.offset), parsed.description());
  for (const pugi::xml_node& child : document.children()) {
    if (child.type() == pugi::node_doctype &&
        std::string_view(child.value()).find("<!ENTITY") != std::string_view::npos) {
      return Invalid("line {}: it declares entities, which are not expanded; write them out",
                     copier.LineAt(child.offset_debug()));
    }
  }
  Value root;
  LP_RETURN_IF_ERROR(copier.Copy(document.document_element(), 1, root));
  return root;
}

}  // namespace lightpath
