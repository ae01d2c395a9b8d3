// The region to search.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <utility>
#include <vector>

#include "kiteopt/interval.hpp"

namespace kiteopt {

// The range of one variable. A bound is a number, an infinity, or an enclosure such as 0.3_d.
struct Bounds {
  Interval lower;
  Interval upper;
};

// Box{{-2, 2}, {0, pi}}, or Box(10, {-5, 5}). A solver checks the bounds before it starts.
class Box {
 public:
  Box() = default;
  Box(std::initializer_list<Bounds> sides) : sides_(sides) {}
  Box(std::vector<Bounds> sides) : sides_(std::move(sides)) {}
  Box(std::size_t size, Bounds side) : sides_(size, side) {}

  [[nodiscard]] std::size_t size() const { return sides_.size(); }
  const Bounds& operator[](std::size_t i) const { return sides_[i]; }
  Bounds& operator[](std::size_t i) { return sides_[i]; }
  [[nodiscard]] auto begin() const { return sides_.begin(); }
  [[nodiscard]] auto end() const { return sides_.end(); }

 private:
  std::vector<Bounds> sides_;
};

}  // namespace kiteopt
