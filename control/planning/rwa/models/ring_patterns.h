// The ways to fill one wavelength in one direction of a ring.
//
// A maximal independent set of paths is a tiling of the ring by two or more spans. Each formulation
// is a grammar that derives every tiling: a choice lays some spans, and leaves parts to be filled
// by further choices. See Yetginer, Liu and Rouskas on maximal independent set decomposition.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace lightpath::planning::rwa {

// The path from node `from` round to node `to`. Nodes are numbered from 0 round the ring.
struct Span {
  int from;
  int to;

  friend auto operator<=>(Span, Span) = default;
};

struct Choice {
  std::vector<Span> spans;
  std::vector<size_t> parts;
};

// The choices of each part. Part 0 is the whole ring.
using Grammar = std::vector<std::vector<Choice>>;

enum class RingMethod : uint8_t {
  kMis,    // Every tiling, and the two directions multiplied out.
  kMisd2,  // Every tiling, for each direction apart.
  kMisd4,  // A core set of spans across the middle and across node 0, and tilings of what is left.
  kMisd8,  // What is left is split again, at the quarters.
  kFlow,   // From the lowest break point, one span at a time.
};

// Core sets that leave the same stretch open share one part for it, which loses nothing.
Grammar RingGrammar(int nodes, RingMethod method);

// How many choices that has, or a little more, without making them.
double RingChoices(int nodes, RingMethod method);

}  // namespace lightpath::planning::rwa
