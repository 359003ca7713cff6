#include <algorithm>
#include <istream>
#include <streambuf>
#include <string>
#include <utility>

#include <nlohmann/json.hpp>

#include "config/document_builder.h"
#include "control/base/text.h"

namespace lightpath {
namespace {

// The text as a stream that knows which line the parser has reached.
class Lines final : public std::streambuf {
 public:
  explicit Lines(const std::string& text) : counted_(text.data()) {
    char* begin = const_cast<char*>(text.data());  // Never written through.
    setg(begin, begin, begin + text.size());
  }

  int current() {
    // The parser is one character ahead after a number.
    const char* reached = std::max<const char*>(counted_, gptr() - (gptr() > eback() ? 1 : 0));
    line_ += static_cast<int>(std::count(std::exchange(counted_, reached), reached, '\n'));
    return line_;
  }

 private:
  const char* counted_;
  int line_ = 1;
};

class JsonHandler final : public nlohmann::json_sax<nlohmann::json> {
 public:
  JsonHandler(DocumentBuilder& builder, Lines& lines) : builder_(builder), lines_(lines) {}

  bool null() override { return builder_.Add({.line = lines_.current()}); }
  bool boolean(bool value) override { return Scalar(value ? "true" : "false"); }
  bool number_integer(number_integer_t value) override { return Scalar(std::to_string(value)); }
  bool number_unsigned(number_unsigned_t value) override { return Scalar(std::to_string(value)); }
  bool number_float(number_float_t /*value*/, const string_t& text) override {
    return Scalar(text);
  }
  bool string(string_t& text) override { return Scalar(std::move(text)); }
  bool key(string_t& text) override { return Scalar(std::move(text)); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_object(size_t /*size*/) override { return Open(Value::Kind::kMap); }
  bool start_array(size_t /*size*/) override { return Open(Value::Kind::kList); }
  bool end_object() override { return builder_.Close(); }
  bool end_array() override { return builder_.Close(); }

  bool parse_error(size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    std::string_view why = error.what();
    if (const size_t cause = why.find(" - "); cause != std::string_view::npos) {
      why.remove_prefix(cause + 3);
    }
    return builder_.Fail(lines_.current(), "this is not valid JSON: " + Printable(why, 200));
  }

 private:
  bool Open(Value::Kind kind) { return builder_.Open(kind, lines_.current()); }
  bool Scalar(std::string text) {
    return builder_.Add(
        {.kind = Value::Kind::kScalar, .line = lines_.current(), .text = std::move(text)});
  }

  DocumentBuilder& builder_;
  Lines& lines_;
};

}  // namespace

absl::StatusOr<Value> ParseJson(const std::string& text) {
  DocumentBuilder builder(text.size());
  Lines lines(text);
  std::istream stream(&lines);
  JsonHandler handler(builder, lines);
  nlohmann::json::sax_parse(stream, &handler, nlohmann::json::input_format_t::json,
                            /*strict=*/true, /*ignore_comments=*/true);
  return builder.Finish();
}

}  // namespace lightpath
