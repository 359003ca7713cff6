#include "control/base/text.h"

#include <algorithm>
#include <cstdint>

namespace lightpath {
namespace {

struct Character {
  uint32_t code = 0;
  size_t bytes = 0;  // 0 if malformed.

  bool IsControl() const { return code < 0x20 || (code >= 0x7f && code < 0xa0); }
};

Character FirstCharacter(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text.front());
  if (lead < 0x80) return {lead, 1};
  if (lead < 0xc2 || lead > 0xf4) return {};
  const size_t bytes = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  if (text.size() < bytes) return {};
  uint32_t code = lead & (0x7fU >> bytes);
  for (const char next : text.substr(1, bytes - 1)) {
    if ((next & 0xc0) != 0x80) return {};
    code = code << 6 | (next & 0x3f);
  }
  const bool overlong = (bytes == 3 && code < 0x800) || (bytes == 4 && code < 0x10000);
  const bool surrogate = code >= 0xd800 && code < 0xe000;
  if (overlong || surrogate || code > 0x10ffff) return {};
  return {code, bytes};
}

}  // namespace

size_t ValidUtf8Prefix(std::string_view text) {
  size_t at = 0;
  while (at < text.size()) {
    const size_t bytes = FirstCharacter(text.substr(at)).bytes;
    if (bytes == 0) break;
    at += bytes;
  }
  return at;
}

absl::Status CheckName(std::string_view what, std::string_view name) {
  if (name.empty()) return Invalid("{} is missing", what);
  if (name.size() > kMaxNameBytes) {
    return Invalid("{} {} has {} bytes; the limit is {}", what, Quoted(name), name.size(),
                   kMaxNameBytes);
  }
  for (std::string_view rest = name; !rest.empty();) {
    const Character next = FirstCharacter(rest);
    if (next.bytes == 0) return Invalid("{} {} is not UTF-8", what, Quoted(name));
    if (next.IsControl()) return Invalid("{} {} holds a control character", what, Quoted(name));
    rest.remove_prefix(next.bytes);
  }
  return absl::OkStatus();
}

absl::Status CheckCount(std::string_view what, size_t count, size_t limit) {
  if (count <= limit) return absl::OkStatus();
  return Invalid("there are {} {}; the limit is {}", count, what, limit);
}

std::string Printable(std::string_view text, size_t limit) {
  std::string shown;
  while (!text.empty() && shown.size() < limit) {
    const Character next = FirstCharacter(text);
    if (next.bytes == 0 || next.IsControl()) {
      shown += fmt::format("\\x{:02x}", static_cast<uint8_t>(text.front()));
      text.remove_prefix(1);
    } else {
      shown += text.substr(0, next.bytes);
      text.remove_prefix(next.bytes);
    }
  }
  return text.empty() ? shown : shown + "...";
}

std::string Quoted(std::string_view text) {
  return fmt::format("\"{}\"", Printable(text, kMaxNameBytes));
}

std::string QuotedList(std::span<const std::string> names, size_t most) {
  std::string list;
  for (const std::string& name : names.first(std::min(most, names.size()))) {
    if (!list.empty()) list += ", ";
    list += Quoted(name);
  }
  return names.size() > most ? fmt::format("{} and {} more", list, names.size() - most) : list;
}

absl::Status Within(std::string_view context, const absl::Status& status) {
  if (status.ok()) return status;
  absl::Status within(status.code(), fmt::format("{}: {}", context, MessageOf(status)));
  status.ForEachPayload(
      [&](absl::string_view key, const absl::Cord& payload) { within.SetPayload(key, payload); });
  return within;
}

}  // namespace lightpath
