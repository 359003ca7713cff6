#include "config/document.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <absl/container/flat_hash_set.h>
#include <absl/strings/numbers.h>

#include "config/document_builder.h"
#include "control/base/text.h"

namespace lightpath {
namespace {

constexpr std::string_view kSpace = " \t\r\n";

// NOLINTNEXTLINE(misc-no-recursion): values nest at most kMaxNesting deep.
void Measure(const Value& value, size_t depth, size_t& size, size_t& deepest) {
  size += 1 + (value.text.size() + value.key.size()) / sizeof(Value);
  deepest = std::max(deepest, depth);
  for (const Value& child : value.children) Measure(child, depth + 1, size, deepest);
}

// YAML's "<<" key, which brings in the entries of other maps that this one lacks.
void Merge(Value& map) {
  const auto merge = std::ranges::find(map.children, "<<", &Value::key);
  if (merge == map.children.end() || merge->children.empty()) return;
  std::vector<Value> sources =
      merge->kind == Value::Kind::kMap ? std::vector{*merge} : merge->children;
  const auto is_map = [](const Value& source) { return source.kind == Value::Kind::kMap; };
  if (!std::ranges::all_of(sources, is_map)) return;
  map.children.erase(merge);
  absl::flat_hash_set<std::string> keys;
  for (const Value& entry : map.children) keys.insert(entry.key);
  for (Value& source : sources) {
    for (Value& entry : source.children) {
      if (keys.insert(entry.key).second) map.children.push_back(std::move(entry));
    }
  }
}

}  // namespace

const Value& Value::operator[](std::string_view name) const {
  static const Value null;
  const auto found = std::ranges::find(children, name, &Value::key);
  return kind == Kind::kMap && found != children.end() ? *found : null;
}

std::optional<double> Value::Number() const {
  double number = 0;
  if (kind != Kind::kScalar || !absl::SimpleAtod(text, &number) || !std::isfinite(number)) {
    return std::nullopt;
  }
  return number;
}

absl::StatusOr<Value> ParseDocument(const std::string& text) {
  const size_t first = text.find_first_not_of(kSpace);
  if (first == std::string::npos) return Invalid("the file is empty");
  // YAML can start with a bracket too, but text that looks like JSON gets clearer errors from the
  // JSON parser.
  const size_t inner = text.find_first_not_of(" \t\r\n[{", first);
  const bool json =
      inner == std::string::npos || text[inner] == '/' || (inner != first && text[inner] == '"');
  return json ? ParseJson(text) : ParseYaml(text);
}

DocumentBuilder::DocumentBuilder(size_t input_bytes)
    : budget_(std::min(kMaxValues, 100'000 + 4 * input_bytes)) {}

bool DocumentBuilder::Add(Value value) { return Spend(1, value.line) && Attach(std::move(value)); }

bool DocumentBuilder::Open(Value::Kind kind, int line) {
  if (open_.size() >= kMaxNesting) {
    return Fail(line, fmt::format("values nest deeper than the limit of {} levels", kMaxNesting));
  }
  open_.push_back({{.kind = kind, .line = line}});
  return Spend(1, line);
}

bool DocumentBuilder::Close() {
  Value value = std::move(open_.back().value);
  open_.pop_back();
  if (value.kind == Value::Kind::kMap && !CheckKeys(value)) return false;
  return Attach(std::move(value));
}

bool DocumentBuilder::Fail(int line, const std::string& why) {
  status_.Update(Invalid("line {}: {}", line, why));
  return false;
}

const Value& DocumentBuilder::last() const {
  return open_.empty() ? root_ : open_.back().value.children.back();
}

bool DocumentBuilder::expects_key() const {
  return !open_.empty() && open_.back().value.kind == Value::Kind::kMap && !open_.back().key;
}

bool DocumentBuilder::Charge(const Value& copy, int line) {
  size_t size = 0;
  size_t deepest = 0;
  Measure(copy, open_.size(), size, deepest);
  if (deepest > kMaxNesting) {
    return Fail(line, fmt::format("values nest deeper than the limit of {} levels", kMaxNesting));
  }
  return Spend(size, line);
}

absl::StatusOr<Value> DocumentBuilder::Finish() {
  if (!status_.ok()) return status_;
  return std::move(root_);
}

bool DocumentBuilder::Spend(size_t values, int line) {
  if (values > budget_) {
    return Fail(line,
                fmt::format("the file holds too many values; the limit is {}, and aliases may "
                            "not multiply it beyond reason",
                            kMaxValues));
  }
  budget_ -= values;
  return true;
}

bool DocumentBuilder::Attach(Value value) {
  if (open_.empty()) {
    root_ = std::move(value);
    return true;
  }
  Frame& parent = open_.back();
  if (expects_key()) {
    if (value.kind != Value::Kind::kScalar) return Fail(value.line, "a key must be text");
    parent.key = std::move(value);
    return true;
  }
  value.key.clear();
  if (std::optional<Value> key = std::exchange(parent.key, std::nullopt)) {
    value.key = std::move(key->text);
    value.line = key->line;
  }
  parent.value.children.push_back(std::move(value));
  return true;
}

bool DocumentBuilder::CheckKeys(Value& map) {
  absl::flat_hash_set<std::string_view> keys;
  for (const Value& entry : map.children) {
    if (!keys.insert(entry.key).second) {
      return Fail(entry.line, fmt::format("the key {} is repeated", Quoted(entry.key)));
    }
  }
  Merge(map);
  return true;
}

}  // namespace lightpath
