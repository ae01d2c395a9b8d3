#include "relax/asymptotics/expansion.hpp"

#include <algorithm>
#include <cmath>

namespace kiteopt::detail::relax::asymptotics {
namespace {

// A series that is not 0, over its leading monomial.
Series normalized(const Series& s) {
  if (s.empty()) throw Inexpressible();
  return scaled(s, Number::of(1.0), over({}, s.front().monomial));
}

// An exponent that is the number itself, or else lies between it and 0.
std::int64_t exponent_within(const Number& number) {
  constexpr double most = 64;
  const Exact units = number.exact * Exact{unit, 1};
  if (units.denominator == 1 && units.pi_power == 0 && magnitude(number.range) < 0x1p20)
    return units.numerator;
  const auto size = static_cast<std::int64_t>(std::min(mignitude(number.range), most) * unit);
  return std::max<std::int64_t>(size - 1, 0) * (number.range.upper < 0 ? -1 : 1);
}

Series halved(const Series& s) { return scaled(s, Number::of(0.5)); }

Series negated(const Series& s) { return scaled(s, Number::of(-1.0)); }

}  // namespace

Series Expansion::of(Op op, const Series& a, const Series& b, int exponent) {
  switch (op) {
    case Op::negate: return negated(a);
    case Op::add: return plus(a, b);
    case Op::subtract: return minus(a, b);
    case Op::multiply: return times(a, b);
    case Op::divide: return times(a, reciprocal(b));
    case Op::sqr: return power(a, 2);
    case Op::power: return power(a, exponent);
    case Op::sqrt: return homogeneous(op, a, 1, 2);
    case Op::cbrt: return homogeneous(op, a, 1, 3);
    case Op::hypot: return homogeneous(Op::sqrt, plus(power(a, 2), power(b, 2)), 1, 2);
    case Op::pow:
    case Op::pow_by_constant: return real_power(a, b);
    case Op::exp: return exponential(a);
    case Op::expm1: return plus(exponential(a), -1);
    case Op::sinh: return halved(minus(exponential(a), exponential(negated(a))));
    case Op::cosh: return halved(plus(exponential(a), exponential(negated(a))));
    case Op::log: return logarithm(a);
    case Op::log1p: return logarithm(plus(a, 1));
    case Op::log2: return times(logarithm(a), reciprocal(logarithm(constant(Number::of(2.0)))));
    case Op::log10: return times(logarithm(a), reciprocal(logarithm(constant(Number::of(10.0)))));
    case Op::xlogx: return times(a, logarithm(a));
    case Op::atanh: return halved(minus(logarithm(plus(a, 1)), logarithm(plus(negated(a), 1))));
    case Op::tan: return times(composed(Op::sin, a), reciprocal(composed(Op::cos, a)));
    case Op::lgamma: return log_gamma(a);
    case Op::abs: return extreme(a, negated(a), true);
    case Op::min:
    case Op::max: return extreme(a, b, op == Op::max);
    case Op::sin:
    case Op::cos:
    case Op::asin:
    case Op::acos:
    case Op::atan:
    case Op::tanh:
    case Op::asinh:
    case Op::acosh:
    case Op::erf:
    case Op::erfc: return composed(op, a);
    default: throw Inexpressible();
  }
}

Series Expansion::power(const Series& base, int exponent) const {
  if (exponent == 1) return base;
  const Series half = power(base, exponent / 2);
  Series square = times(half, half);
  // A coefficient that is multiplied by itself is not negative.
  if (half.size() == 1 && square.size() == 1)
    square[0].coefficient = value_of(Op::sqr, half[0].coefficient).number;
  return exponent % 2 == 0 ? square : times(square, base);
}

// a − b = m q with m > 0, and max(a, b) = b + m max(q, 0).
Series Expansion::extreme(const Series& a, const Series& b, bool greater) const {
  const Series difference = minus(a, b);
  const Range q = range_of(scales_, normalized(difference));
  if (q.lower() >= 0 || q.upper <= 0) return (q.lower() >= 0) == greater ? a : b;
  const Range part = greater ? max(q, Range{}) : min(q, Range{});
  return plus(b, {{Number::of(part), difference.front().monomial}});
}

// Taylor's theorem around the constant term, or else one enclosure.
Series Expansion::composed(Op op, const Series& s) {
  constexpr double longest_step = 4;
  Series step = s;
  const auto is_one = [](const SeriesTerm& term) { return term.monomial.empty(); };
  const auto found = std::ranges::find_if(s, is_one);
  const Number centre = found == s.end() ? Number() : found->coefficient;
  std::erase_if(step, is_one);
  const Range range = range_of(scales_, s);
  const Range reach = hull(range, centre.range);
  if (step.empty() || magnitude(range_of(scales_, step)) > longest_step ||
      function_value(op, Number::of(reach)).level < regularity::smooth) {
    const Value value = function_value(op, step.empty() ? centre : Number::of(range));
    if (value.is_undefined()) throw Inexpressible();
    return constant(value.number);
  }
  const std::vector<Number> coefficients = taylor_.coefficients(op, centre, reach);
  scales_.work += 40;
  Series result;
  for (std::size_t k = coefficients.size(); k-- > 0;)
    result = plus(times(result, step), constant(coefficients[k]));
  return result;
}

// For a function with g(m q) = m^(numerator / denominator) g(q) where m > 0.
Series Expansion::homogeneous(Op op, const Series& s, int numerator, int denominator) {
  const Series q = normalized(s);
  return scaled(composed(op, q), Number::of(1.0),
                raised(s.front().monomial, numerator, denominator));
}

// A sum of positive terms is at least the geometric mean of any of them. That serves where none
// outgrows all others, as in 1 + x² + y².
Series Expansion::reciprocal(const Series& s) {
  Monomial all;
  double least = infinity;
  int leaders = 0;
  for (auto term = s.begin(); term != s.end(); ++term) {
    const auto outgrows = [&](const SeriesTerm& other) {
      return dominates(other.monomial, term->monomial);
    };
    if (term->coefficient.range.lower() < 0) least = 0;
    if (std::any_of(s.begin(), term, outgrows)) continue;
    all = asymptotics::times(all, term->monomial);
    least = std::min(least, term->coefficient.range.lower());
    ++leaders;
  }
  if (leaders < 2 || least <= 0) return homogeneous(Op::divide, s, -1, 1);
  return {{Number::of(between(0.0, 1 / least)), raised(all, -1, leaders)}};
}

Series Expansion::logarithm_of(const Monomial& monomial) const {
  Series result;
  for (const auto& [scale, growth] : monomial) {
    const Monomial log_t{{scale, logarithmic}};
    const Number log_log_t = Number::of(log(scales_.range_of(log_t)));
    result = plus(result, {{exponent_number(growth.rate), {{scale, linear}}},
                           {exponent_number(growth.power), log_t},
                           {exponent_number(growth.logs) * log_log_t, {}}});
  }
  return result;
}

Series Expansion::logarithm(const Series& s) {
  const Series q = normalized(s);
  return plus(logarithm_of(s.front().monomial), composed(Op::log, q));
}

// A monomial whose logarithm follows the growing terms of s, without passing them.
Monomial Expansion::growth_of_exponential(const Series& s) const {
  Monomial result;
  for (const auto& [coefficient, monomial] : s) {
    if (monomial.size() != 1 || monomial[0].growth < logarithmic) continue;
    const bool fast = monomial[0].growth >= linear;
    const int scale = monomial[0].scale;
    const Monomial excess = over(monomial, {{scale, fast ? linear : logarithmic}});
    const std::int64_t exponent =
        exponent_within(coefficient * Number::of(scales_.range_of(excess)));
    result = asymptotics::times(
        result, {{scale, fast ? Growth{.rate = exponent} : Growth{.power = exponent}}});
  }
  return result;
}

// e^s = m e^(s − log m), for any monomial m.
Series Expansion::exponential(const Series& s) {
  const Monomial growth = growth_of_exponential(s);
  return scaled(composed(Op::exp, minus(s, logarithm_of(growth))), Number::of(1.0), growth);
}

Series Expansion::real_power(const Series& base, const Series& exponent) {
  if (range_of(scales_, normalized(base)).lower() <= 0) throw Inexpressible();
  return exponential(times(exponent, logarithm(base)));
}

// Near 0 it is lgamma(1 + s) − log |s|. For s ≥ 1, Stirling's formula is off by 0 to 1/12.
Series Expansion::log_gamma(const Series& s) {
  const Range range = range_of(scales_, s);
  if (magnitude(range) < 0.5)
    return minus(composed(Op::lgamma, plus(s, 1)), logarithm(extreme(s, negated(s), true)));
  if (range.lower() < 1 || range.upper < 0x1p20) return composed(Op::lgamma, s);
  const Series leading = minus(times(plus(s, -0.5), logarithm(s)), s);
  return plus(leading, constant(Number::of(between(0.9189, 1.0023))));
}

}  // namespace kiteopt::detail::relax::asymptotics
