// Typed ids, and containers that only the right kind of id can index.
#pragma once

#include <algorithm>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "control/base/check.h"

namespace lightpath {

// A dense index that cannot be mixed up with one of another kind. A default id is invalid.
template <class Tag>
class Id {
 public:
  constexpr Id() = default;
  constexpr explicit Id(size_t index) : index_(static_cast<uint32_t>(index)) {}

  constexpr size_t index() const { return index_; }
  constexpr bool valid() const { return index_ != kNone; }

  friend constexpr auto operator<=>(Id, Id) = default;
  template <class Hash>
  friend Hash AbslHashValue(Hash hash, Id id) {
    return Hash::combine(std::move(hash), id.index_);
  }

 private:
  static constexpr uint32_t kNone = std::numeric_limits<uint32_t>::max();
  uint32_t index_ = kNone;
};

using NodeId = Id<struct NodeTag>;
using LinkId = Id<struct LinkTag>;
using ArcId = Id<struct ArcTag>;  // One of the two fibres of a link, and so one direction.
using RiskId = Id<struct RiskTag>;
using LightpathId = Id<struct LightpathTag>;

// The fibre from the link's end `a` to its end `b`.
constexpr ArcId ForwardArc(LinkId link) { return ArcId(2 * link.index()); }
constexpr ArcId Reverse(ArcId arc) { return ArcId(arc.index() ^ 1); }
constexpr LinkId LinkOf(ArcId arc) { return LinkId(arc.index() / 2); }

// The first `count` ids, for a range-based for.
template <class I>
class IdRange {
 public:
  struct Iterator {
    size_t index;
    I operator*() const { return I(index); }
    void operator++() { ++index; }
    bool operator==(const Iterator&) const = default;
  };

  explicit IdRange(size_t count) : count_(count) {}
  Iterator begin() const { return {0}; }
  Iterator end() const { return {count_}; }

 private:
  size_t count_;
};

// A vector that only one kind of id can index.
template <class I, class T>
class IdVector : private std::vector<T> {
  using Base = std::vector<T>;

 public:
  using Base::assign;
  using Base::Base;
  using Base::begin;
  using Base::empty;
  using Base::end;
  using Base::reserve;
  using Base::resize;
  using Base::size;

  T& operator[](I id) {
    LP_DCHECK(id.index() < size());
    return Base::operator[](id.index());
  }
  const T& operator[](I id) const {
    LP_DCHECK(id.index() < size());
    return Base::operator[](id.index());
  }
  IdRange<I> ids() const { return IdRange<I>(size()); }

  I Add(T value) {
    Base::push_back(std::move(value));
    return I(size() - 1);
  }
};

// The same for a table that grows while the engine runs. It grows by a block at a time, since
// moving all its elements would take many milliseconds.
template <class I, class T>
class IdBlocks {
 public:
  size_t size() const { return size_; }
  // Adds default elements, up to and including this one.
  void GrowTo(I id) {
    while (blocks_.size() * kBlock <= id.index()) blocks_.emplace_back(kBlock);
    size_ = std::max(size_, id.index() + 1);
  }
  // Returns how many elements that removes.
  size_t DropLastBlock() {
    blocks_.pop_back();
    const size_t before = std::exchange(size_, blocks_.size() * kBlock);
    return before - size_;
  }

  T& operator[](I id) {
    LP_DCHECK(id.index() < size_);
    return blocks_[id.index() / kBlock][id.index() % kBlock];
  }
  const T& operator[](I id) const {
    LP_DCHECK(id.index() < size_);
    return blocks_[id.index() / kBlock][id.index() % kBlock];
  }

 private:
  static constexpr size_t kBlock = 64;

  std::vector<std::vector<T>> blocks_;
  size_t size_ = 0;
};

}  // namespace lightpath
