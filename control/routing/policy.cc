#include "control/routing/policy.h"

#include <algorithm>
#include <array>
#include <vector>

#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>

#include "control/base/text.h"

namespace lightpath::routing {
namespace {

// In the order of Policy::Choice.
constexpr std::array<std::string_view, 5> kChoices = {"first-fit", "random", "least-used",
                                                      "most-used", "snug"};

}  // namespace

absl::StatusOr<Policy> ParsePolicy(std::string_view text) {
  const std::vector<std::string> words = absl::StrSplit(std::string(text), ':');
  const auto wrong = [&](std::string_view why) {
    return Invalid("policy {}: {}", Quoted(text), why);
  };
  Policy policy;
  auto word = words.begin() + 1;
  if (words.front() == "priced" || words.front() == "default") {
    policy = kDefaultPolicy;
  } else if (words.front() == "fixed") {
    policy.algorithm = Policy::Algorithm::kAlternate;
  } else if (words.front() == "alternate") {
    policy.algorithm = Policy::Algorithm::kAlternate;
    if (word == words.end() || !absl::SimpleAtoi(*word, &policy.paths) || policy.paths < 1 ||
        policy.paths > Policy::kMaxPaths) {
      return wrong(fmt::format("give 1 to {} paths, as in alternate:5", Policy::kMaxPaths));
    }
    ++word;
  } else if (words.front() != "adaptive") {
    return wrong("it must start with priced, adaptive, fixed or alternate");
  }
  if (policy.algorithm == Policy::Algorithm::kAlternate && word != words.end() &&
      (*word == "km" || *word == "hops")) {
    policy.by_length = *word++ == "km";
  }
  if (word == words.end()) return policy;
  const auto* const choice = std::ranges::find(kChoices, *word);
  if (choice == kChoices.end() || word + 1 != words.end()) {
    return wrong(
        "it may end in one of first-fit, random, least-used, most-used and snug; for fixed and "
        "alternate, km or hops may come before that");
  }
  policy.choice = static_cast<Policy::Choice>(choice - kChoices.begin());
  return policy;
}

std::string NameOf(const Policy& policy) {
  if (policy == kDefaultPolicy) return "priced";
  std::string name = policy.algorithm == Policy::Algorithm::kPriced ? "priced" : "adaptive";
  if (policy.algorithm == Policy::Algorithm::kAlternate) {
    name = policy.paths == 1 ? "fixed" : fmt::format("alternate:{}", policy.paths);
    name += policy.by_length ? ":km" : ":hops";
  }
  return fmt::format("{}:{}", name, kChoices[static_cast<size_t>(policy.choice)]);
}

}  // namespace lightpath::routing
