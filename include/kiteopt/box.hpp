// The region to search.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <span>
#include <utility>
#include <vector>

#include "kiteopt/interval.hpp"
#include "kiteopt/interval/written_bound.hpp"

namespace kiteopt {
namespace detail {
struct BoxAccess;
}

// The range of one variable. A bound is a number, an infinity, or an enclosure such as 0.3_d.
struct Bounds {
  Interval lower;
  Interval upper;
};

// Box{{-2, 2}, {0, pi}}, or Box(10, {-5, 5}). A solver checks the bounds before it starts.
class Box {
 public:
  Box() = default;
  Box(std::initializer_list<detail::WrittenSide> sides) { write(sides); }
  Box(std::size_t size, const detail::WrittenSide& side) {
    write({&side, 1});
    sides_.resize(size, sides_[0]);
    if (!exact_.empty()) exact_.resize(size <= detail::most_exact_sides ? size : 0, exact_[0]);
  }
  // Bounds hold only enclosures. As templates, these two give way where those above can be called.
  template <class = void>
  Box(std::initializer_list<Bounds> sides) : sides_(sides) {}
  template <class = void>
  Box(std::size_t size, Bounds side) : sides_(size, side) {}
  Box(std::vector<Bounds> sides) : sides_(std::move(sides)) {}

  [[nodiscard]] std::size_t size() const { return sides_.size(); }
  const Bounds& operator[](std::size_t i) const { return sides_[i]; }
  Bounds& operator[](std::size_t i) {
    if (!exact_.empty()) exact_[i] = {};
    return sides_[i];
  }
  [[nodiscard]] auto begin() const { return sides_.begin(); }
  [[nodiscard]] auto end() const { return sides_.end(); }

 private:
  friend struct detail::BoxAccess;

  void write(std::span<const detail::WrittenSide> sides) {
    bool known = false;
    sides_.reserve(sides.size());
    for (const auto& [lower, upper] : sides) {
      sides_.push_back({lower.range, upper.range});
      known = known || lower.exact.is_known() || upper.exact.is_known();
    }
    if (!known || sides.size() > detail::most_exact_sides) return;
    for (const auto& [lower, upper] : sides) exact_.push_back({lower.exact, upper.exact});
  }

  std::vector<Bounds> sides_;
  // One for each side, or none.
  std::vector<detail::ExactSide> exact_;
};

struct detail::BoxAccess {
  static Box of(std::span<const WrittenSide> sides) {
    Box box;
    box.write(sides);
    return box;
  }

  static std::span<const ExactSide> exact_sides(const Box& box) { return box.exact_; }
};

}  // namespace kiteopt
