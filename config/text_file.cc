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

#include "control/network/status_macros.h"
#include "control/network/text.h"

namespace lightpath {
namespace {

using std::string_view_literals::operator""sv;

// By the byte-order mark, or by where the zero bytes of a first ASCII character fall.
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
  std::string text(bytes.size() / 2 * 3 + 4, '\0');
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

absl::Status TooLarge() {
  return Invalid("it is larger than the limit of {} MB", kMaxFileBytes >> 20);
}

absl::Status Unreadable() {
  return Invalid("cannot read it: {}", std::generic_category().message(errno));
}

}  // namespace

absl::StatusOr<std::string> ReadTextFile(const std::filesystem::path& file) {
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
  return DecodeText(std::move(bytes));
}

absl::StatusOr<std::string> DecodeText(std::string bytes) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xd0\xcf\x11\xe0")) {
    return Invalid(
        "it is a spreadsheet or an archive; export it as text (GNPy's own converter makes JSON of "
        "its spreadsheets)");
  }
  if (const char* encoding = WideEncodingOf(bytes)) {
    LP_ASSIGN_OR_RETURN(bytes, ToUtf8(std::move(bytes), encoding));
  }
  if (bytes.starts_with("\xef\xbb\xbf")) bytes.erase(0, 3);
  if (bytes.find('\n') == std::string::npos) std::ranges::replace(bytes, '\r', '\n');
  const size_t good = std::min(ValidUtf8Prefix(bytes), bytes.find('\0'));
  if (good == bytes.size()) return bytes;
  const std::string_view before(bytes.data(), good);
  return Invalid("line {}: byte 0x{:02x} is not UTF-8 text; save the file as UTF-8",
                 1 + std::ranges::count(before, '\n'), static_cast<unsigned char>(bytes[good]));
}

}  // namespace lightpath
