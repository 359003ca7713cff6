#include "control/base/refusal.h"

#include <array>
#include <string_view>
#include <vector>

#include <absl/strings/cord.h>
#include <absl/strings/str_split.h>

#include "control/base/text.h"

namespace lightpath {
namespace {

// The payload's first line is the reason's number. Each further line is one digit, an index into
// kKinds, followed by a name. No name holds a line break.
constexpr const char* kPayload = "lightpath/refusal";
constexpr size_t kMaxNames = 8;

struct Kind {
  std::string_view noun;
  std::vector<std::string> Elements::* names;
};
constexpr std::array<Kind, 3> kKinds = {{
    {"link", &Elements::links},
    {"node", &Elements::nodes},
    {"risk group", &Elements::risk_groups},
}};

absl::StatusCode CodeOf(Reason reason) {
  if (reason <= Reason::kLinksDown || reason == Reason::kOutOfReach)
    return absl::StatusCode::kFailedPrecondition;
  if (reason <= Reason::kOverloaded) return absl::StatusCode::kResourceExhausted;
  if (reason <= Reason::kInterrupted || reason == Reason::kNoLock)
    return absl::StatusCode::kAborted;
  return absl::StatusCode::kUnavailable;
}

}  // namespace

absl::Status Refuse(Reason reason, const std::string& message, const Elements& bottleneck) {
  std::string payload = std::to_string(static_cast<int>(reason));
  size_t count = 0;
  for (size_t kind = 0; kind < kKinds.size(); ++kind) {
    for (const std::string& name : bottleneck.*kKinds[kind].names) {
      if (count++ < kMaxNames) payload += fmt::format("\n{}{}", kind, name);
    }
  }
  absl::Status status(CodeOf(reason), message);
  status.SetPayload(kPayload, absl::Cord(payload));
  return status;
}

std::optional<Refusal> RefusalOf(const absl::Status& status) {
  const auto payload = status.GetPayload(kPayload);
  if (!payload) return std::nullopt;
  const std::vector<std::string> lines = absl::StrSplit(std::string(*payload), '\n');
  Refusal refusal{static_cast<Reason>(std::stoi(lines.front())), {}};
  for (size_t i = 1; i < lines.size(); ++i) {
    (refusal.bottleneck.*kKinds[lines[i].front() - '0'].names).push_back(lines[i].substr(1));
  }
  return refusal;
}

std::string Describe(const Elements& elements) {
  std::string text;
  for (const Kind& kind : kKinds) {
    const std::vector<std::string>& names = elements.*kind.names;
    if (names.empty()) continue;
    text += fmt::format("{}{}{} {}", text.empty() ? "" : ", ", kind.noun,
                        names.size() > 1 ? "s" : "", QuotedList(names));
  }
  return text;
}

}  // namespace lightpath
