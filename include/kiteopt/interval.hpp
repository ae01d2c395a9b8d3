// The interval that users see: bounds of a box, enclosed constants, and results.
#pragma once

#include <concepts>
#include <limits>

#include "kiteopt/interval/directed.hpp"
#include "kiteopt/interval/limits_of_double.hpp"

namespace kiteopt {

// The real numbers from lower() to upper(). Its operators round outward in any rounding mode, and
// in constant expressions.
class Interval {
 public:
  constexpr Interval() = default;
  constexpr Interval(double point) : lower_(point), upper_(point) {}
  constexpr Interval(double lower, double upper) : lower_(lower), upper_(upper) {}

  // An integer that no double equals is enclosed.
  template <std::integral Integer>
  constexpr Interval(Integer n) {
    using detail::directed::round_up;
    using detail::directed::Wide;
    const bool negative = n < Integer{1} && n != Integer{0};
    const Wide magnitude = negative ? Wide{0} - static_cast<Wide>(n) : static_cast<Wide>(n);
    upper_ = round_up({negative, magnitude, 0}, false);
    lower_ = magnitude == 0 ? 0.0 : -round_up({!negative, magnitude, 0}, false);
  }

  // Narrowing it to a double would lose digits without a word. Write a decimal as 0.1_d.
  Interval(long double) = delete;
  constexpr Interval(float point) : Interval(static_cast<double>(point)) {}

  static constexpr Interval entire() { return {-infinite, infinite}; }
  static constexpr Interval empty() { return {infinite, -infinite}; }

  [[nodiscard]] constexpr double lower() const { return lower_; }
  [[nodiscard]] constexpr double upper() const { return upper_; }

  [[nodiscard]] constexpr bool is_empty() const {
    return detail::directed::rank(lower_) > detail::directed::rank(upper_);
  }

  [[nodiscard]] constexpr bool contains(Interval other) const {
    using detail::directed::rank;
    return rank(lower_) <= rank(other.lower_) && rank(other.upper_) <= rank(upper_);
  }

  // Rounded up.
  [[nodiscard]] constexpr double width() const {
    return is_empty() ? 0.0 : detail::directed::add_up(upper_, -lower_);
  }

 private:
  static constexpr double infinite = std::numeric_limits<double>::infinity();
  double lower_ = 0;
  double upper_ = 0;
};

constexpr Interval operator+(Interval a) { return a; }
constexpr Interval operator-(Interval a) { return {-a.upper(), -a.lower()}; }

constexpr Interval operator+(Interval a, Interval b) {
  using detail::directed::add_up;
  if (a.is_empty() || b.is_empty()) return Interval::empty();
  return {-add_up(-a.lower(), -b.lower()), add_up(a.upper(), b.upper())};
}

constexpr Interval operator-(Interval a, Interval b) { return a + -b; }

constexpr Interval operator*(Interval a, Interval b) {
  using namespace detail::directed;
  if (a.is_empty() || b.is_empty()) return Interval::empty();
  // For a fixed first factor, the greatest product takes the end of v that its sign points to.
  const auto greatest = [](Interval u, Interval v) {
    return larger(multiply_up(u.lower(), rank(u.lower()) < 0 ? v.lower() : v.upper()),
                  multiply_up(u.upper(), rank(u.upper()) < 0 ? v.lower() : v.upper()));
  };
  return {-greatest(-a, b), greatest(a, b)};
}

// A divisor that holds zero gives the whole line.
constexpr Interval operator/(Interval a, Interval b) {
  using namespace detail::directed;
  if (a.is_empty() || b.is_empty()) return Interval::empty();
  if (b.contains(0.0)) return Interval::entire();
  const bool flip = rank(b.upper()) < 0;
  const Interval u = flip ? -a : a;
  const Interval v = flip ? -b : b;
  const auto greatest = [v](double end) {
    return divide_up(end, rank(end) > 0 ? v.lower() : v.upper());
  };
  return {-greatest(-u.lower()), greatest(u.upper())};
}

namespace detail {

inline constexpr Interval pi_enclosure{0x1.921fb54442d18p+1, 0x1.921fb54442d19p+1};

constexpr bool same(Interval a, Interval b) {
  return directed::rank(a.lower()) == directed::rank(b.lower()) &&
         directed::rank(a.upper()) == directed::rank(b.upper());
}

constexpr bool is_point(Interval a) { return same(a, a.lower()); }

constexpr bool is_bounded(Interval a) {
  return directed::is_finite(a.lower()) && directed::is_finite(a.upper());
}

}  // namespace detail
}  // namespace kiteopt

// For Interval and Constant. It is partial, so a program's own specialization takes precedence.
template <kiteopt::detail::KindOf<kiteopt::Interval> T>
struct std::numeric_limits<T> : kiteopt::detail::LimitsOfDouble<T> {
  static constexpr T infinity() { return std::numeric_limits<double>::infinity(); }
  static constexpr T quiet_NaN() { return std::numeric_limits<double>::quiet_NaN(); }
};
