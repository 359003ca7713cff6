#include <map>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include <yaml-cpp/emitterstyle.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include "config/document_builder.h"
#include "control/base/text.h"

namespace lightpath {
namespace {

// yaml-cpp silently closes an open quote at the end of the file. This comment is appended to the
// text; if it shows up inside a scalar, a quote was left open.
constexpr std::string_view kEndMark = "#end-of-file\x7f";

// A hint about invisible characters in a line that does not parse.
std::string Hint(const std::string& text, int line) {
  std::istringstream lines(text);
  std::string found;
  for (int i = 0; i <= line; ++i) std::getline(lines, found);
  if (found.find('\t') < found.find_first_not_of(" \t")) return "; indent with spaces, not tabs";
  return found.find("\u00a0") == std::string::npos ? "" : "; the line holds a no-break space";
}

// yaml-cpp has no other way to stop a parse.
struct Stop : std::exception {};

class YamlHandler final : public YAML::EventHandler {
 public:
  explicit YamlHandler(DocumentBuilder& builder) : builder_(builder) {}

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override { ++documents_; }

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    if (documents_ == 0) Add({.line = mark.line + 1}, anchor);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& text) override {
    CheckFirstDocument(mark);
    if (text.find(kEndMark) != std::string::npos)
      Must(builder_.Fail(mark.line + 1, "this quote is never closed"));
    Add({.kind = Value::Kind::kScalar, .line = mark.line + 1, .text = text}, anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchored_.find(anchor);
    if (found == anchored_.end()) Must(builder_.Fail(mark.line + 1, "an alias refers to itself"));
    Must(builder_.Charge(found->second, mark.line + 1));
    Must(builder_.Add(found->second));
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    Open(Value::Kind::kList, mark, anchor);
  }
  void OnSequenceEnd() override { Close(); }

  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    Open(Value::Kind::kMap, mark, anchor);
  }
  void OnMapEnd() override { Close(); }

 private:
  static void Must(bool ok) {
    if (!ok) throw Stop();
  }

  void CheckFirstDocument(const YAML::Mark& mark) {
    if (documents_ > 0) Must(builder_.Fail(mark.line + 1, "a second YAML document starts here"));
  }

  void Add(Value value, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) anchored_[anchor] = value;
    Must(builder_.Add(std::move(value)));
  }

  void Open(Value::Kind kind, const YAML::Mark& mark, YAML::anchor_t anchor) {
    CheckFirstDocument(mark);
    anchors_.push_back(anchor);
    Must(builder_.Open(kind, mark.line + 1));
  }

  void Close() {
    Must(builder_.Close());
    if (anchors_.back() != YAML::NullAnchor) {
      Must(builder_.Charge(builder_.last(), builder_.last().line));
      anchored_[anchors_.back()] = builder_.last();
    }
    anchors_.pop_back();
  }

  DocumentBuilder& builder_;
  std::vector<YAML::anchor_t> anchors_;  // Of the values that are open.
  std::map<YAML::anchor_t, Value> anchored_;
  int documents_ = 0;
};

}  // namespace

absl::StatusOr<Value> ParseYaml(const std::string& text) {
  DocumentBuilder builder(text.size());
  std::istringstream stream(text + "\n" + std::string(kEndMark) + "\n");
  YamlHandler handler(builder);
  try {
    YAML::Parser parser(stream);
    // A stray token can make the parser report empty documents for ever.
    constexpr int kMostDocuments = 8;
    int documents = 0;
    while (documents < kMostDocuments && parser.HandleNextDocument(handler)) ++documents;
    if (documents == kMostDocuments) return Invalid("this is not valid YAML: it has stray text");
  } catch (const YAML::Exception& error) {
    builder.Fail(error.mark.line + 1, "this is not valid YAML: " + Printable(error.msg, 200) +
                                          Hint(text, error.mark.line));
  } catch (const Stop&) {  // NOLINT(bugprone-empty-catch): the builder has the reason.
  }
  return builder.Finish();
}

}  // namespace lightpath
