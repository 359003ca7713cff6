#include "control/design/logical/de_bruijn.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace lightpath::design {

std::optional<DeBruijn> DeBruijn::Of(int nodes, int degree) {
  int digits = 1;
  while (std::pow(degree + 1, digits) < nodes) ++digits;
  if (std::pow(degree, digits) > nodes) return std::nullopt;
  return DeBruijn(nodes, degree, digits);
}

DeBruijn::DeBruijn(int nodes, int degree, int digits) : degree_(degree) {
  for (int number = 0; number < std::pow(degree + 1, digits); ++number) {
    Address& address = addresses_.emplace_back(digits);
    for (int i = digits, rest = number; i-- > 0; rest /= degree + 1)
      address[i] = rest % (degree + 1);
  }
  // The further left the digit d first stands, the later an address is used.
  std::ranges::stable_sort(addresses_, {}, [&](const Address& address) {
    return address.end() - std::ranges::find(address, degree);
  });
  addresses_.resize(nodes);
  for (int node = 0; node < nodes; ++node) nodes_[addresses_[node]] = node;
}

std::string DeBruijn::AddressOf(int node) const {
  std::string text;
  for (const int digit : addresses_[node]) {
    text += (degree_ > 9 && !text.empty() ? "." : "") + std::to_string(digit);
  }
  return text;
}

int DeBruijn::Shifted(int node, int digit) const {
  Address address(addresses_[node].begin() + 1, addresses_[node].end());
  address.push_back(digit);
  const auto found = nodes_.find(address);
  return found == nodes_.end() ? -1 : found->second;
}

int DeBruijn::Conjugate(int node, int digit) const {
  Address address = addresses_[node];
  const auto leftmost = std::ranges::find(address, degree_);
  if (leftmost == address.end()) return -1;
  *leftmost = digit;
  return nodes_.at(address);
}

std::vector<Ends> DeBruijn::Lightpaths() const {
  std::set<Ends> all;
  for (int node = 0; node < std::ssize(addresses_); ++node) {
    for (int digit = 0; digit <= degree_; ++digit) {
      int to = Shifted(node, digit);
      if (to < 0) to = Conjugate(node, digit % degree_);
      if (to >= 0 && to != node) all.insert({node, to});
    }
  }
  return {all.begin(), all.end()};
}

std::vector<int> DeBruijn::Route(Ends ends) const {
  const Address& goal = addresses_[ends.to];
  std::vector<int> route;
  for (int at = ends.from; at != ends.to; route.push_back(at)) {
    const Address& here = addresses_[at];
    auto overlap = std::ssize(goal) - 1;
    while (!std::equal(here.end() - overlap, here.end(), goal.begin())) --overlap;
    const int next = Shifted(at, goal[overlap]);
    at = next >= 0 ? next : Conjugate(at, 0);
  }
  return route;
}

}  // namespace lightpath::design
