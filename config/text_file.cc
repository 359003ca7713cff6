#include "config/text_file.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <string_view>
#include <system_error>
#include <utility>

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath {
namespace {

using std::string_view_literals::operator""sv;

// Recognises UTF-16 and UTF-32 by the byte-order mark, or by the zero bytes of a first ASCII
// character.
const char* WideEncodingOf(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe")) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff")) return "UTF-16BE";
  if (bytes.size() < 2 || (bytes[0] == 0) == (bytes[1] == 0)) return nullptr;
  return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

absl::StatusOr<std::string> ToUtf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    return Invalid("its encoding {} is unknown", Quoted(encoding));
  }
  std::string text(bytes.size() * 3 + 4, '\0');
  char* in = bytes.data();
  char* out = text.data();
  size_t in_left = bytes.size();
  size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) {
    return Invalid("it starts as {}, but is not that at byte {}", encoding, in - bytes.data());
  }
  text.resize(text.size() - out_left);
  return text;
}

// The encoding that an XML declaration names. Empty if there is none, or if the declaration itself
// could not have been read in it.
std::string DeclaredEncodingOf(std::string_view bytes) {
  if (!bytes.starts_with("<?xml")) return "";
  const std::string_view declaration = bytes.substr(0, bytes.substr(0, 200).find("?>"));
  const size_t open = declaration.find_first_of("\"'", declaration.find("encoding"));
  if (open == std::string_view::npos) return "";
  const std::string name(
      declaration.substr(open + 1, declaration.find(declaration[open], open + 1) - open - 1));
  const bool plain = std::ranges::all_of(
      name, [](char c) { return absl::ascii_isalnum(c) || c == '-' || c == '_'; });
  return !plain || absl::StartsWithIgnoreCase(name, "utf") ? "" : name;
}

// Where the text stops looking like a western language in Windows-1252, if it does. In other code
// pages, the same bytes make long runs of accents, or signs in the middle of words.
size_t EndOfWestern(std::string_view bytes) {
  const auto at = [&](size_t i) {
    return i < bytes.size() ? static_cast<unsigned char>(bytes[i]) : 0;
  };
  const auto letter = [&](size_t i) { return absl::ascii_isalpha(at(i)) || at(i) >= 0xc0; };
  for (size_t i = 0; i < bytes.size(); ++i) {
    const int byte = at(i);
    if (byte < 0x80) continue;
    const bool undefined = "\x81\x8d\x8f\x90\x9d"sv.find(bytes[i]) != std::string_view::npos;
    const bool may_touch_a_word =
        byte >= 0xc0 ||
        "\x80\xaa\xba\x82\x84\x85\x8a\x8c\x8e\x91\x92\x93\x94\x96\x97\x9a\x9c\x9e\xa0\xab\xb0\xb4\xb5\xb7\xbb"sv
                .find(bytes[i]) != std::string_view::npos;
    const bool run = letter(i) && at(i + 1) >= 0xc0 && at(i + 2) >= 0xc0;
    const bool utf8 = ValidUtf8Prefix(bytes.substr(i, 4)) > 0;
    if (undefined || run || utf8 || (!may_touch_a_word && (letter(i + 1) || letter(i - 1))))
      return i;
  }
  return std::string_view::npos;
}

std::string PlaceOf(std::string_view bytes, size_t offset) {
  return fmt::format("line {}", 1 + std::ranges::count(bytes.substr(0, offset), '\n'));
}

absl::StatusOr<std::string> FromLegacy(std::string bytes, size_t first,
                                       std::vector<std::string>* warnings) {
  const size_t bad = warnings == nullptr || bytes[first] == 0
                         ? first
                         : std::min(EndOfWestern(bytes), bytes.find('\0'));
  if (bad != std::string::npos) {
    const size_t shown = ValidUtf8Prefix(bytes.substr(bad, 4)) > 0 && bytes[bad] != 0 ? first : bad;
    return Invalid(
        "{}: byte 0x{:02x} is not UTF-8 text, and its code page cannot be told; save the file as "
        "UTF-8",
        PlaceOf(bytes, shown), static_cast<unsigned char>(bytes[shown]));
  }
  const char* const ends = " \t\r\n,;\"<>";
  const size_t start = bytes.find_last_of(ends, first) + 1;
  LP_ASSIGN_OR_RETURN(
      const std::string word,
      ToUtf8(bytes.substr(start, bytes.find_first_of(ends, first) - start), "WINDOWS-1252"));
  warnings->push_back(
      fmt::format("it is not UTF-8, and is read as Windows-1252, in which {} has {}; if that is "
                  "wrong, save it as UTF-8",
                  PlaceOf(bytes, first), Quoted(word)));
  return ToUtf8(std::move(bytes), "WINDOWS-1252");
}

absl::Status TooLarge() {
  return Invalid("it is larger than the limit of {} MB", kMaxFileBytes >> 20);
}

absl::Status Unreadable() {
  return Invalid("cannot read it: {}", std::generic_category().message(errno));
}

}  // namespace

absl::StatusOr<std::string> ReadTextFile(const std::filesystem::path& file,
                                         std::vector<std::string>* warnings) {
  std::error_code unknown_size;
  if (std::filesystem::file_size(file, unknown_size) > kMaxFileBytes && !unknown_size) {
    return TooLarge();
  }
  const std::unique_ptr<FILE, int (*)(FILE*)> stream(std::fopen(file.c_str(), "rbe"), std::fclose);
  if (!stream) return Unreadable();
  std::string bytes;
  std::array<char, 1 << 16> block{};
  for (size_t count = block.size(); count == block.size();) {
    count = std::fread(block.data(), 1, block.size(), stream.get());
    if (std::ferror(stream.get()) != 0) return Unreadable();
    bytes.append(block.data(), count);
    if (bytes.size() > kMaxFileBytes) return TooLarge();
  }
  return DecodeText(std::move(bytes), warnings);
}

absl::StatusOr<std::string> DecodeText(std::string bytes, std::vector<std::string>* warnings) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xd0\xcf\x11\xe0")) {
    return Invalid(
        "it is a spreadsheet or an archive; save the sheet as CSV or, if it is GNPy's, make JSON "
        "of "
        "it with gnpy-convert-xls");
  }
  if (const char* encoding = WideEncodingOf(bytes)) {
    LP_ASSIGN_OR_RETURN(bytes, ToUtf8(std::move(bytes), encoding));
  }
  if (bytes.starts_with("\xef\xbb\xbf")) bytes.erase(0, 3);
  if (bytes.find('\n') == std::string::npos) std::ranges::replace(bytes, '\r', '\n');
  const size_t good = std::min(ValidUtf8Prefix(bytes), bytes.find('\0'));
  if (good == bytes.size()) return bytes;
  // An editor that saves as UTF-8 leaves the declaration unchanged. So the declaration counts only
  // once the text has proved not to be UTF-8.
  const std::string declared = DeclaredEncodingOf(bytes);
  if (!declared.empty()) return ToUtf8(std::move(bytes), declared.c_str());
  return FromLegacy(std::move(bytes), good, warnings);
}

}  // namespace lightpath
