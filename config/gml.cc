#include "config/gml.h"

#include <algorithm>
#include <charconv>
#include <utility>
#include <vector>

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include "config/node_link.h"
#include "config/words.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath {
namespace {

// HTML's names for U+00A0 to U+00FF, which GML borrows.
constexpr const char* kLatinNames =
    "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn "
    "sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave "
    "Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml "
    "ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN "
    "szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc euml igrave "
    "iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute "
    "ucirc uuml yacute thorn yuml";

// The code point of a character entity; 0 if the name is not one.
uint32_t CodeOf(std::string_view name) {
  if (name.starts_with('#')) {
    const bool hex = name.starts_with("#x") || name.starts_with("#X");
    uint32_t code = 0;
    const auto read =
        std::from_chars(name.begin() + (hex ? 2 : 1), name.end(), code, hex ? 16 : 10);
    const bool character = code < 0xd800 || (code > 0xdfff && code <= 0x10ffff);
    return read.ptr == name.end() && character ? code : 0;
  }
  for (const auto& [known, mark] :
       {std::pair("quot", '"'), {"amp", '&'}, {"lt", '<'}, {"gt", '>'}, {"apos", '\''}}) {
    if (name == known) return mark;
  }
  static const std::vector<std::string> latin = absl::StrSplit(kLatinNames, ' ');
  const auto found = std::ranges::find(latin, name);
  return found == latin.end() ? 0 : 0xa0 + (found - latin.begin());
}

void AppendUtf8(uint32_t code, std::string& text) {
  const int more = static_cast<int>(code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  text += static_cast<char>(more == 0 ? code : 0xff80 >> more | code >> 6 * more);
  for (int i = more - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> 6 * i & 0x3f));
}

std::string Unescaped(std::string_view string) {
  constexpr size_t kLongestEntity = 12;
  std::string text;
  for (size_t at = 0; at < string.size(); ++at) {
    const size_t length =
        string[at] == '&' ? string.substr(at, kLongestEntity).find(';') : std::string_view::npos;
    const uint32_t code =
        length == std::string_view::npos ? 0 : CodeOf(string.substr(at + 1, length - 1));
    if (code == 0) {
      text += string[at];
    } else {
      AppendUtf8(code, text);
      at += length;
    }
  }
  return text;
}

bool IsKey(std::string_view word) {
  return !word.empty() && (absl::ascii_isalpha(word[0]) || word[0] == '_') &&
         std::ranges::all_of(word, [](char c) { return absl::ascii_isalnum(c) || c == '_'; });
}

absl::Status SetScalar(std::string_view word, Value& value) {
  const bool quoted = word.starts_with('"');
  if (word.empty() || word == "]") {
    return Invalid("line {}: {} has no value", value.line, Printable(value.key));
  }
  if (quoted && (word.size() < 2 || !word.ends_with('"'))) {
    return Invalid("line {}: a quote is never closed", value.line);
  }
  value.kind = Value::Kind::kScalar;
  value.text = quoted ? Unescaped(word.substr(1, word.size() - 2)) : std::string(word);
  return absl::OkStatus();
}

// Parses GML into nested maps, in which keys may repeat.
absl::StatusOr<Value> Parse(const std::string& text) {
  Words words(text, "[]");
  std::vector<Value> open(1, {Value::Kind::kMap});
  size_t nodes = 0;
  size_t edges = 0;
  for (size_t count = 0; !words.Peek().empty(); ++count) {
    if (count > kMaxValues) return Invalid("it has more than the limit of {} values", kMaxValues);
    Value value{Value::Kind::kMap, words.line(), std::string(words.Take())};
    if (value.key == "]" && open.size() > 1) {
      value = std::move(open.back());
      open.pop_back();
    } else if (!IsKey(value.key)) {
      return Invalid("line {}: {} stands where a key should", value.line, Quoted(value.key));
    } else if (const std::string_view word = words.Take(); word != "[") {
      LP_RETURN_IF_ERROR(SetScalar(word, value));
    } else if (open.size() <= kMaxNesting) {
      open.push_back(std::move(value));
      continue;
    } else {
      return Invalid("line {}: values nest deeper than the limit of {} levels", value.line,
                     kMaxNesting);
    }
    absl::AsciiStrToLower(&value.key);
    if (value.key == "node" && ++nodes > kMaxNodes)
      return Invalid("line {}: the limit is {} nodes", value.line, kMaxNodes);
    if (value.key == "edge" && ++edges > 2 * kMaxLinks)
      return Invalid("line {}: the limit is {} links", value.line, kMaxLinks);
    open.back().children.push_back(std::move(value));
  }
  if (open.size() > 1) return Invalid("line {}: the bracket is never closed", open.back().line);
  return std::move(open.front());
}

}  // namespace

bool IsGml(const std::string& text) {
  // Before the graph there may be a Creator and a Version.
  Words words(text, "[]");
  for (int pairs = 0; pairs < 16; ++pairs) {
    const std::string key(words.Take());
    if (!IsKey(key)) return false;
    if (words.Take() == "[") return absl::AsciiStrToLower(key) == "graph";
  }
  return false;
}

absl::StatusOr<NetworkFile> ReadGml(const std::string& text) {
  LP_ASSIGN_OR_RETURN(const Value document, Parse(text));
  const Value& given = document["graph"];
  Graph graph{.name = given[given["label"].is_null() ? "name" : "label"].text,
              .kind = given["directed"].text == "1" ? Graph::Edges::kArcs : Graph::Edges::kLinks};
  if (std::ranges::count(document.children, "graph", &Value::key) > 1) {
    graph.warnings.emplace_back("only the first of its graphs is read");
  }
  for (const Value& entry : given.children) {
    if (entry.key == "node") LP_RETURN_IF_ERROR(AddVertex(entry, true, graph));
    if (entry.key == "edge") LP_RETURN_IF_ERROR(AddEdge(entry, graph));
  }
  return NetworkOf(std::move(graph));
}

}  // namespace lightpath
