#include "config/min_rwa.h"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include <absl/strings/numbers.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath {
namespace {

constexpr const char* kBetweenNumbers = " \t\r\n";

class Numbers {
 public:
  explicit Numbers(std::string_view text) : rest_(text) {}

  bool AtEnd() {
    const std::string_view space = rest_.substr(0, rest_.find_first_not_of(kBetweenNumbers));
    line_ += std::ranges::count(space, '\n');
    rest_.remove_prefix(space.size());
    return rest_.empty();
  }

  absl::StatusOr<size_t> Next(std::string_view what, size_t most) {
    if (AtEnd()) return Invalid("line {}: the file ends where {} should be", line_, what);
    const std::string word(rest_.substr(0, rest_.find_first_of(kBetweenNumbers)));
    rest_.remove_prefix(word.size());
    uint64_t number = 0;
    if (absl::SimpleAtoi(word, &number) && number <= most) return number;
    return Invalid("line {}: {} is {}; it must be a whole number, and the limit is {}", line_, what,
                   Quoted(word), most);
  }

  absl::StatusOr<std::pair<size_t, size_t>> Ends(std::string_view what, size_t nodes) {
    LP_ASSIGN_OR_RETURN(const size_t from, Next(what, nodes - 1));
    LP_ASSIGN_OR_RETURN(const size_t to, Next(what, nodes - 1));
    if (from == to) return Invalid("line {}: both ends are node {}", line_, from);
    return std::pair(from, to);
  }

  int64_t line() const { return line_; }

 private:
  std::string_view rest_;
  int64_t line_ = 1;
};

}  // namespace

bool IsMinRwa(const std::string& text) {
  const size_t first = text.find_first_not_of(kBetweenNumbers);
  if (first == std::string::npos) return false;
  const std::string line = text.substr(first, text.find('\n', first) - first);
  return line.find_first_not_of("0123456789 \t\r") == std::string::npos;
}

absl::StatusOr<NetworkFile> ReadMinRwa(const std::string& text) {
  Numbers numbers(text);
  LP_ASSIGN_OR_RETURN(const size_t nodes, numbers.Next("the number of nodes", kMaxNodes));
  LP_ASSIGN_OR_RETURN(const size_t arcs, numbers.Next("the number of arcs", 2 * kMaxLinks));
  LP_ASSIGN_OR_RETURN(const size_t requests, numbers.Next("the number of requests", kMaxDemands));
  if (nodes == 0) return Invalid("the network has no nodes");

  // The format has no grid, so the largest stands in.
  NetworkFile file{.spec = {.grid = {.channels = Grid::kMaxChannels}}};
  for (size_t node = 0; node < nodes; ++node) file.spec.nodes.push_back({std::to_string(node)});
  std::map<std::pair<size_t, size_t>, std::array<size_t, 2>> counts;
  for (size_t i = 0; i < arcs; ++i) {
    LP_ASSIGN_OR_RETURN(const auto ends, numbers.Ends("an end of an arc", nodes));
    ++counts[std::minmax(ends.first, ends.second)][ends.first < ends.second ? 0 : 1];
  }
  for (const auto& [ends, count] : counts) {
    const std::string a = std::to_string(ends.first);
    const std::string b = std::to_string(ends.second);
    if (count[0] != count[1]) return Invalid("an arc between nodes {} and {} has no reverse", a, b);
    for (size_t copy = 1; copy <= count[0]; ++copy) {
      file.spec.links.push_back(
          {copy == 1 ? fmt::format("{}-{}", a, b) : fmt::format("{}-{}#{}", a, b, copy), a, b});
    }
  }
  file.demands.emplace();
  for (size_t i = 0; i < requests; ++i) {
    LP_ASSIGN_OR_RETURN(const auto ends, numbers.Ends("an end of a request", nodes));
    file.demands->push_back({"", NodeId(ends.first), NodeId(ends.second), 1, false});
  }
  if (!numbers.AtEnd())
    return Invalid("line {}: there is more after the last of {} requests", numbers.line(),
                   requests);
  return file;
}

}  // namespace lightpath
