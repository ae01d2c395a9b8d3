// What a user's own step sees of a box. docs/methods.md has an example.
#pragma once

#include <concepts>
#include <cstddef>
#include <vector>

#include "kiteopt/interval.hpp"

namespace kiteopt {

namespace detail {

// A copy of one box of the search, in terms of f itself, also when f is maximized.
struct ViewedBox {
  std::vector<Interval> sides;
  std::vector<Interval> gradient;
  double best = 0;
  Interval range;
};

}  // namespace detail

// Valid during one call of a step. The result is a proof only if all that the step says is true.
// An index past size() throws std::out_of_range.
class BoxView {
 public:
  explicit BoxView(detail::ViewedBox& box) : box_(&box) {}

  [[nodiscard]] std::size_t size() const { return box_->sides.size(); }
  Interval operator[](std::size_t i) const { return box_->sides.at(i); }

  // f(y) − f(x) lies in Σ gradient(i) · (yᵢ − xᵢ) for any two points of the box. It is the whole
  // line unless f is proved to be defined and continuous there.
  [[nodiscard]] Interval gradient(std::size_t i) const { return box_->gradient.at(i); }

  // The optimum is proved to be at least as good as this. It may be infinite.
  [[nodiscard]] double best() const { return box_->best; }

  // Says that the optimum is neither reached nor approached in the box with x[i] outside `limit`.
  void narrow(std::size_t i, Interval limit) { restrict(box_->sides.at(i), limit); }

  // Says that all the values of f on the box are within `range`.
  void enclose(Interval range) { restrict(box_->range, range); }

  // Says that the optimum is neither reached nor approached in the box.
  void discard() { box_->range = Interval::empty(); }

 private:
  // A NaN restricts nothing.
  static void restrict(Interval& known, Interval limit) {
    known = {limit.lower() > known.lower() ? limit.lower() : known.lower(),
             limit.upper() < known.upper() ? limit.upper() : known.upper()};
  }

  detail::ViewedBox* box_;
};

// A step is called with each box that passes the monotonicity test, in the caller's floating-point
// state. With several threads, they all call the one object.
template <class S>
concept Step = std::invocable<const S&, BoxView>;

}  // namespace kiteopt
