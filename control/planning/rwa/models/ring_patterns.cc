#include "control/planning/rwa/models/ring_patterns.h"

#include <bit>
#include <cmath>
#include <map>
#include <utility>

namespace lightpath::planning::rwa {
namespace {

// Points run from 0 to `nodes`, which is node 0 again.
class Builder {
 public:
  explicit Builder(int nodes) : nodes_(nodes), grammar_(1) {}

  Grammar AllTilings() {
    for (uint64_t breaks = 0; breaks < uint64_t{1} << nodes_; ++breaks) {
      if (std::popcount(breaks) < 2) continue;
      const int first = std::countr_zero(breaks);
      grammar_[0].push_back(Tiling(first, first + nodes_, breaks >> (first + 1)));
    }
    return std::move(grammar_);
  }

  Grammar CoreSets(bool quarters) {
    const int half = nodes_ / 2;
    const auto core = [&](std::vector<Span> spans, Span first, Span second) {
      Choice choice{std::move(spans)};
      Leave(choice, first, quarters ? half / 2 : 0);
      Leave(choice, second, quarters ? (half + nodes_) / 2 : 0);
      grammar_[0].push_back(std::move(choice));
    };
    // Across the middle, a span runs from `i` to `j`; across node 0, from `k` to `l`. Where there
    // is no such span, both of its ends are that point.
    for (const auto& [i, j] : Crossings(0, half, nodes_)) {
      for (const auto& [l, k] : CrossingsOfZero(half)) {
        if (l > i || j > k || j - i == nodes_ || k == l) continue;
        std::vector<Span> spans;
        if (i < j) spans.push_back(Between(i, j));
        if (l > 0) spans.push_back(Between(k, l));
        core(std::move(spans), {l, i}, {j, k});
      }
    }
    // One span across both leaves a stretch inside one half.
    for (int from = 2; from < nodes_; ++from) {
      for (int to = from > half ? half + 1 : 1; to < from && from != half; ++to) {
        const Span open{to, from};
        core({Between(from, to)}, from < half ? open : Span{}, from < half ? Span{} : open);
      }
    }
    return std::move(grammar_);
  }

  Grammar Flow() {
    for (int lowest = 0; lowest + 1 < nodes_; ++lowest) {
      const size_t base = grammar_.size() - lowest;  // The part of node v is base + v.
      grammar_[0].push_back({{}, {base + lowest}});
      for (int at = lowest; at < nodes_; ++at) {
        std::vector<Choice>& choices = grammar_.emplace_back();
        for (int next = at + 1; next < nodes_; ++next)
          choices.push_back({{{at, next}}, {base + next}});
        if (at > lowest) choices.push_back({{{at, lowest}}, {}});
      }
    }
    return std::move(grammar_);
  }

 private:
  Span Between(int from, int to) const { return {from % nodes_, to % nodes_}; }

  // Bit b of `breaks` is a break at from + 1 + b.
  Choice Tiling(int from, int to, uint64_t breaks) const {
    Choice choice;
    for (int start = from, at = from + 1; at <= to; ++at, breaks >>= 1) {
      if (at == to || (breaks & 1) != 0)
        choice.spans.push_back(Between(std::exchange(start, at), at));
    }
    return choice;
  }

  // No span across `middle`, and then each one within the stretch.
  static std::vector<Span> Crossings(int from, int middle, int to) {
    std::vector<Span> spans{{middle, middle}};
    for (int start = from; start < middle; ++start) {
      for (int end = middle + 1; end <= to; ++end) spans.push_back({start, end});
    }
    return spans;
  }

  // As (where it ends, where it starts).
  std::vector<Span> CrossingsOfZero(int half) const {
    std::vector<Span> ends{{0, nodes_}};
    for (int end = 1; end <= half; ++end) {
      for (int start = half; start < nodes_; ++start) ends.push_back({end, start});
    }
    return ends;
  }

  // Leaves a stretch to a part of its own, which is split at `middle` if that lies inside it.
  void Leave(Choice& choice, Span stretch, int middle) {
    if (stretch.from == stretch.to) return;
    const auto [part, fresh] = parts_.try_emplace(stretch, grammar_.size());
    choice.parts.push_back(part->second);
    if (!fresh) return;
    grammar_.emplace_back();
    std::vector<Choice> choices;
    if (stretch.from < middle && middle < stretch.to) {
      for (const auto& [i, j] : Crossings(stretch.from, middle, stretch.to)) {
        Choice& inner = choices.emplace_back();
        if (i < j) inner.spans.push_back(Between(i, j));
        Leave(inner, {stretch.from, i}, middle);
        Leave(inner, {j, stretch.to}, middle);
      }
    } else {
      for (uint64_t breaks = 0; breaks < uint64_t{1} << (stretch.to - stretch.from - 1); ++breaks) {
        choices.push_back(Tiling(stretch.from, stretch.to, breaks));
      }
    }
    grammar_[part->second] = std::move(choices);
  }

  int nodes_;
  Grammar grammar_;
  std::map<Span, size_t> parts_;
};

}  // namespace

Grammar RingGrammar(int nodes, RingMethod method) {
  Builder builder(nodes);
  if (method == RingMethod::kFlow) return builder.Flow();
  if (method == RingMethod::kMis || method == RingMethod::kMisd2) return builder.AllTilings();
  return builder.CoreSets(method == RingMethod::kMisd8);
}

double RingChoices(int nodes, RingMethod method) {
  const double n = nodes;
  const double cores = std::pow(n, 4) / 64 + n * n;
  switch (method) {
    case RingMethod::kFlow:
      return n * n * (n + 4) / 6;
    case RingMethod::kMisd4:
      return cores + 2 * std::exp2(std::ceil(n / 2) + 1);
    case RingMethod::kMisd8:
      return 1.25 * cores + 4 * std::exp2(std::ceil(n / 4) + 1);
    default:
      return std::exp2(n) - n - 1;
  }
}

}  // namespace lightpath::planning::rwa
