#include "kiteopt/interval/exact.hpp"

#include <cstdlib>
#include <limits>
#include <numeric>

namespace kiteopt::detail {
namespace {

__extension__ using Long = __int128;

// The denominator is positive.
Exact in_lowest_terms(Long numerator, Long denominator, int pi_power) {
  constexpr Long most = std::numeric_limits<std::int64_t>::max();
  constexpr int most_pi_power = 8;
  if (numerator == 0) return {0, 1, 0};
  Long size = numerator < 0 ? -numerator : numerator;
  Long divisor = denominator;
  while (divisor != 0 && (size > most || divisor > most)) {
    const Long rest = size % divisor;
    size = divisor;
    divisor = rest;
  }
  const Long common =
      divisor == 0 ? size
                   : std::gcd(static_cast<std::int64_t>(size), static_cast<std::int64_t>(divisor));
  if (common != 1) {
    numerator /= common;
    denominator /= common;
  }
  if (numerator > most || -numerator > most || denominator > most ||
      std::abs(pi_power) > most_pi_power)
    return {};
  return {static_cast<std::int64_t>(numerator), static_cast<std::int64_t>(denominator), pi_power};
}

Exact of_double(double value) {
  if (directed::rank(value) == 0) return {0, 1, 0};
  if (!directed::is_finite(value)) return {};
  const auto [negative, significand, exponent] = directed::split(value);
  if (exponent > 10 || exponent < -115) return {};
  const Long size = static_cast<Long>(significand << (exponent > 0 ? exponent : 0));
  return in_lowest_terms(negative ? -size : size, Long{1} << (exponent < 0 ? -exponent : 0), 0);
}

// A positive decimal is its digits times a power of ten, and only one such is near its enclosure.
Exact of_decimal(std::uint64_t digits, Interval enclosure) {
  const Interval near = enclosure * Interval(0.5, 2);
  const bool below = directed::rank(Interval(digits).lower()) > directed::rank(near.upper());
  const Exact step = below ? Exact{1, 10} : Exact{10, 1};
  Exact value = in_lowest_terms(digits, 1, 0);
  while (value.is_known() && !near.contains(value.enclosure())) value = value * step;
  return value;
}

}  // namespace

Exact Exact::of(Constant c) {
  if (is_point(c)) return of_double(c.lower());
  const std::uint64_t name = name_of(c);
  if (name != name_of_pi && name % 10 == 0) return {};
  if (directed::rank(c.upper()) < 0) return -of(-c);
  return name == name_of_pi ? Exact{1, 1, 1} : of_decimal(name, c);
}

Interval Exact::enclosure() const {
  Interval value =
      denominator == 1 ? Interval(numerator) : Interval(numerator) / Interval(denominator);
  for (int k = 0; k < std::abs(pi_power); ++k)
    value = pi_power > 0 ? value * pi_enclosure : value / pi_enclosure;
  return value;
}

Exact operator-(Exact a) { return {-a.numerator, a.denominator, a.pi_power}; }

Exact operator+(Exact a, Exact b) {
  if (a.is_zero() || b.is_zero()) return a.is_zero() ? b : a;
  if (!a.is_known() || !b.is_known() || a.pi_power != b.pi_power) return {};
  return in_lowest_terms(Long{a.numerator} * b.denominator + Long{b.numerator} * a.denominator,
                         Long{a.denominator} * b.denominator, a.pi_power);
}

Exact operator-(Exact a, Exact b) { return a + -b; }

Exact operator*(Exact a, Exact b) {
  if (a.is_zero() || b.is_zero()) return {0, 1, 0};
  if (!a.is_known() || !b.is_known()) return {};
  return in_lowest_terms(Long{a.numerator} * b.numerator, Long{a.denominator} * b.denominator,
                         a.pi_power + b.pi_power);
}

Exact operator/(Exact a, Exact b) {
  if (b.numerator == 0) return {};
  return a * Exact{b.numerator < 0 ? -b.denominator : b.denominator, std::abs(b.numerator),
                   -b.pi_power};
}

}  // namespace kiteopt::detail
