#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "control/design/problem/design.h"

namespace lightpath::design {

// The scalable de Bruijn graph of Bandyopadhyay's chapter 6 ("Dissemination of Information in
// Optical Networks"), for degree d and any number of nodes from d^k to (d+1)^k.
//
// A node sends to at most d+1 others, and receives from at most d+2. A route has at most 2k hops,
// and follows from the addresses alone. Adding a node changes O(d) lightpaths.
class DeBruijn {
 public:
  // With the shortest addresses; nothing if no length suits that degree.
  static std::optional<DeBruijn> Of(int nodes, int degree);

  std::string AddressOf(int node) const;
  // One-way.
  std::vector<Ends> Lightpaths() const;
  // The nodes on the route, without the first.
  std::vector<int> Route(Ends ends) const;

 private:
  using Address = std::vector<int>;

  DeBruijn(int nodes, int degree, int digits);
  // These are -1 if there is no such node.
  int Shifted(int node, int digit) const;
  int Conjugate(int node, int digit) const;

  int degree_;
  std::vector<Address> addresses_;
  std::map<Address, int> nodes_;
};

}  // namespace lightpath::design
