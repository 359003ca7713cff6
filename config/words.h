#pragma once

#include <algorithm>
#include <string>
#include <string_view>

namespace lightpath {

// Splits text into words, brackets and strings in double quotes. A # before a word starts a
// comment.
class Words {
 public:
  Words(std::string_view text, std::string_view brackets)
      : rest_(text), brackets_(brackets), ends_(std::string(kSpace).append(brackets)) {}

  // Empty at the end. A string comes with its quotes, or without the second if that never comes.
  std::string_view Peek() {
    for (Skip(rest_.find_first_not_of(kSpace)); rest_.starts_with('#');) {
      Skip(rest_.find('\n'));
      Skip(rest_.find_first_not_of(kSpace));
    }
    if (rest_.empty() || brackets_.find(rest_[0]) != std::string_view::npos) {
      return rest_.substr(0, 1);
    }
    if (rest_[0] != '"') return rest_.substr(0, rest_.find_first_of(ends_));
    return rest_.substr(0, std::min(rest_.find('"', 1), rest_.size() - 1) + 1);
  }
  std::string_view Take() {
    const std::string_view word = Peek();
    Skip(word.size());
    return word;
  }
  // The line of the word that was last seen.
  int line() const { return line_; }

 private:
  static constexpr std::string_view kSpace = " \t\r\n";

  void Skip(size_t count) {
    const std::string_view skipped = rest_.substr(0, count);
    line_ += static_cast<int>(std::ranges::count(skipped, '\n'));
    rest_.remove_prefix(skipped.size());
  }

  std::string_view rest_;
  std::string_view brackets_;
  std::string ends_;
  int line_ = 1;
};

}  // namespace lightpath
