// The best feasible point that is known. Its value is the upper bound of the minimum.
#pragma once

#include <span>

#include "kiteopt/interval.hpp"
#include "kiteopt/interval/lanes.hpp"
#include "kiteopt/interval/recycling.hpp"

namespace kiteopt::detail {

class Incumbent {
 public:
  // The only way in which it changes. The caller has proved that f is at most `value` at `point`
  // or, if `box` is given, at some feasible point of that box. Returns whether that is better.
  bool offer(double value, std::span<const double> point, std::span<const Interval> box = {});
  bool offer(const Incumbent& other) { return offer(other.value_, other.point_, other.box_); }

  // ∞ while there is no point.
  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] std::span<const double> point() const { return point_; }
  // Empty if the point is feasible itself.
  [[nodiscard]] std::span<const Interval> box() const { return box_; }

 private:
  double value_ = infinity;
  Vector<double> point_;
  Vector<Interval> box_;
};

}  // namespace kiteopt::detail
