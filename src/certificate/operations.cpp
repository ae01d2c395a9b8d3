#include "certificate/operations.hpp"

#include <utility>

#include "kiteopt/interval/elementary.hpp"
#include "kiteopt/interval/piecewise.hpp"

namespace kiteopt::detail::certificate {
namespace {

constexpr Range nothing{-infinity, -infinity};
constexpr Range one{-1, 1};
constexpr Range half{-0.5, 0.5};
constexpr Range nonnegative{0, infinity};

Range times(double factor, Range a) { return exactly(factor) * a; }
Range root_of(Range a) { return sqrt(max(a, Range{})); }
Range log_of(Range a) { return a.upper > 0 ? log(max(a, Range{})) : entire<double>(); }
Range pi_range() { return broadcast<double>(pi_enclosure); }

Range whole_power_of(Range a, int n) {
  if (n < 2) return n == 1 ? a : one;
  return n == 2 ? sqr(a) : power(a, n);
}

Range real_power(Range a, Range b) {
  if (a.upper <= 0) return b.lower() > 0 ? Range{} : entire<double>();
  return exp(b * log_of(a));
}

Range angle_of(Range y, Range x) {
  if (x.lower() > 0) return atan(y / x);
  const Range quarter_turn = half * pi_range();
  if (!holds_zero(y)) return (y.upper > 0 ? quarter_turn : -quarter_turn) - atan(x / y);
  return plus_or_minus(x.lower() >= 0 ? 1.0 : 2.0) * quarter_turn;
}

Range value_of_curve(Op op, Range u) {
  switch (op) {
    case Op::abs: return abs(u);
    case Op::sqrt: return sqrt(u);
    case Op::cbrt: return cbrt(u);
    case Op::exp: return exp(u);
    case Op::log: return u.upper > 0 ? log(u) : nothing;
    case Op::sin: return sin(u);
    case Op::cos: return cos(u);
    case Op::tan: return holds_zero(cos(u)) ? entire<double>() : tan(u);
    case Op::asin: return asin(u);
    case Op::acos: return acos(u);
    case Op::atan: return atan(u);
    case Op::sinh: return sinh(u);
    case Op::cosh: return cosh(u);
    case Op::tanh: return tanh(u);
    case Op::asinh: return asinh(u);
    case Op::acosh: return acosh(u);
    case Op::atanh: return mignitude(u) < 1 ? atanh(u) : nothing;
    case Op::erf: return erf(u);
    case Op::sign: return sign(u);
    case Op::floor: return floor(u);
    default: return ceil(u);
  }
}

// The first and the second derivative on u, where the value is z.
std::pair<Range, Range> derivatives_of_curve(Op op, Range u, Range z) {
  // For a first derivative of 1 / √w.
  const auto by_root = [](Range w, Range numerator) {
    return std::pair(one / root_of(w), numerator / power(root_of(w), 3));
  };
  switch (op) {
    case Op::abs:
      if ((u.lower() >= 0) == (u.upper <= 0)) return {plus_or_minus(1.0), nonnegative};
      return {u.upper > 0 ? one : -one, {}};
    case Op::sqrt: return {half / z, exactly(-0.25) / power(z, 3)};
    case Op::cbrt: return {one / times(3, sqr(z)), exactly(-2.0) / times(9, power(z, 5))};
    case Op::exp: return {z, z};
    case Op::log: return {one / u, -one / sqr(u)};
    case Op::sin: return {cos(u), -z};
    case Op::cos: return {-sin(u), -z};
    case Op::tan: return {one + sqr(z), times(2, z) * (one + sqr(z))};
    case Op::asin: return by_root(one - sqr(u), u);
    case Op::acos: return {-by_root(one - sqr(u), u).first, by_root(one - sqr(u), -u).second};
    case Op::atan: return {one / (one + sqr(u)), times(-2, u) / sqr(one + sqr(u))};
    case Op::sinh: return {cosh(u), z};
    case Op::cosh: return {sinh(u), z};
    case Op::tanh: return {one - sqr(z), times(-2, z) * (one - sqr(z))};
    case Op::asinh: return by_root(sqr(u) + one, -u);
    case Op::acosh: return by_root(sqr(u) - one, -u);
    case Op::atanh: return {one / (one - sqr(u)), times(2, u) / sqr(one - sqr(u))};
    default: {
      const Range bell = exp(-sqr(u)) / sqrt(pi_range());
      return {times(2, bell), times(-4, u) * bell};
    }
  }
}

Range with_size(Range a, Range size) {
  const Range negative = intersect(-size, a);
  const Range positive = intersect(size, a);
  if (is_crossed(negative)) return positive;
  return is_crossed(positive) ? negative : hull(negative, positive);
}

Range preimage_of_power(Range a, int n, Range z) {
  const auto nth_root = [n](Range w) {
    return n == 2 ? root_of(w) : real_power(w, one / exactly<double>(n));
  };
  if (n % 2 == 0) return with_size(a, nth_root(z));
  if (z.lower() >= 0) return nth_root(z);
  return z.upper <= 0 ? -nth_root(-z) : hull(-nth_root(-z), nth_root(z));
}

Range other_factor(Range z, Range b) {
  return holds_zero(z) && holds_zero(b) ? entire<double>() : z / b;
}

void differentiate_pow(const Term& node, Range a, Range b, bool with_second, Derivatives& d) {
  const Range lowered = node.operand_varies[0] ? real_power(a, b - one) : Range{};
  d.first[0] = b * lowered;
  if (with_second && node.operand_varies[0])
    d.second[0] = half * b * (b - one) * real_power(a, b - exactly(2.0));
  if (!node.operand_varies[1]) return;
  const Range logarithm = log_of(a);
  d.first[1] = d.value * logarithm;
  d.second[1] = lowered * (one + b * logarithm);
  d.second[2] = half * d.value * sqr(logarithm);
}

}  // namespace

const char* keyword_of(Op op) {
  using enum Op;
  // clang-format off
  static constexpr auto keywords = std::to_array<std::pair<Op, const char*>>({
      {negate, "negate"}, {add, "add"}, {subtract, "subtract"}, {multiply, "multiply"},
      {divide, "divide"}, {power, "power"}, {pow, "pow"}, {atan2, "atan2"}, {min, "min"},
      {max, "max"}, {chi, "chi"}, {sign, "sign"}, {floor, "floor"}, {ceil, "ceil"}, {abs, "abs"},
      {sqrt, "sqrt"}, {cbrt, "cbrt"}, {exp, "exp"}, {log, "log"}, {sin, "sin"}, {cos, "cos"},
      {tan, "tan"}, {asin, "asin"}, {acos, "acos"}, {atan, "atan"}, {sinh, "sinh"},
      {cosh, "cosh"}, {tanh, "tanh"}, {asinh, "asinh"}, {acosh, "acosh"}, {atanh, "atanh"},
      {erf, "erf"}});
  // clang-format on
  const auto* const found = std::ranges::find(keywords, op, &std::pair<Op, const char*>::first);
  return found == keywords.end() ? nullptr : found->second;
}

Range value_of(const Term& node, const Operands& operands) {
  const auto [a, b, c] = operands;
  switch (node.op) {
    case Op::negate: return -a;
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply: return a * b;
    case Op::divide: return is_zero(b) ? nothing : a / b;
    case Op::power: return whole_power_of(a, node.exponent);
    case Op::pow:
      if (a.upper < 0 || (a.upper <= 0 && b.upper <= 0)) return nothing;
      return a.upper <= 0 ? Range{} : real_power(a, b);
    case Op::atan2: return angle_of(a, b);
    case Op::min: return min(a, b);
    case Op::max: return max(a, b);
    case Op::chi:
      if (a.upper <= 0) return b;
      return a.lower() > 0 ? c : hull(b, c);
    default: {
      const Range u = intersect(a, domain_of(node));
      return is_crossed(u) ? nothing : value_of_curve(node.op, u);
    }
  }
}

bool is_defined_on(const Term& node, const Operands& operands) {
  const auto [a, b, c] = operands;
  switch (node.op) {
    case Op::divide: return !holds_zero(b);
    case Op::pow: return a.lower() > 0 || (a.lower() >= 0 && b.lower() > 0);
    case Op::atan2: return !holds_zero(a) || !holds_zero(b);
    case Op::tan: return !holds_zero(cos(a));
    case Op::log: return a.lower() > 0;
    case Op::atanh: return magnitude(a) < 1;
    default: return is_within(a, domain_of(node));
  }
}

Range domain_of(const Term& node) {
  switch (node.op) {
    case Op::pow:
    case Op::sqrt:
    case Op::log: return nonnegative;
    case Op::asin:
    case Op::acos:
    case Op::atanh: return plus_or_minus(1.0);
    case Op::acosh: return between(1.0, infinity);
    default: return entire<double>();
  }
}

Range preimage_of(const Term& node, const Operands& operands, int i, Range z) {
  const auto [a, b, c] = operands;
  const Range other = i == 0 ? b : a;
  switch (node.op) {
    case Op::negate: return -z;
    case Op::add: return z - other;
    case Op::subtract: return i == 0 ? z + b : a - z;
    case Op::multiply: return other_factor(z, other);
    case Op::divide: return i == 0 ? z * b : other_factor(a, z);
    case Op::power: return preimage_of_power(a, node.exponent, z);
    case Op::pow:
      if (i == 0) return holds_zero(b) ? entire<double>() : real_power(z, one / b);
      return a.lower() > 0 ? other_factor(log_of(z), log_of(a)) : entire<double>();
    case Op::min: return is_crossed(intersect(other, z)) ? z : between(z.lower(), infinity);
    case Op::max: return is_crossed(intersect(other, z)) ? z : between(-infinity, z.upper);
    case Op::sqrt: return sqr(z);
    case Op::exp: return log_of(z);
    case Op::log: return exp(z);
    case Op::abs: return with_size(a, z);
    default: return entire<double>();
  }
}

std::optional<Derivatives> derivatives_of(const Term& node, const Operands& operands,
                                          bool with_second) {
  if (!is_defined_on(node, operands)) return {};
  const auto [a, b, c] = operands;
  const int n = node.exponent;
  Derivatives d{value_of(node, operands)};
  switch (node.op) {
    case Op::multiply: return Derivatives{d.value, {b, a}, {Range{}, one}};
    case Op::divide:
      d.first = {one / b, -a / sqr(b)};
      if (with_second) d.second = {Range{}, -one / sqr(b), a / power(b, 3)};
      return d;
    case Op::power:
      d.first[0] = times(n, whole_power_of(a, n - 1));
      d.second[0] = times(n - 1, times(0.5 * n, whole_power_of(a, n - 2)));
      return d;
    case Op::pow:
      if (node.operand_varies[1] && !(a.lower() > 0)) return {};
      differentiate_pow(node, a, b, with_second, d);
      return d;
    case Op::atan2: {
      if (holds_zero(a) && !(b.lower() > 0)) return {};
      const Range norm = sqr(a) + sqr(b);
      const Range mixed = a * b / sqr(norm);
      return Derivatives{
          d.value, {b / norm, -a / norm}, {-mixed, (sqr(a) - sqr(b)) / sqr(norm), mixed}};
    }
    case Op::min:
    case Op::max: {
      const Range share = node.op == Op::max ? half : -half;
      const auto [side, kink] = derivatives_of_curve(Op::abs, a - b, {});
      return Derivatives{d.value,
                         {half + share * side, half - share * side},
                         {share * kink, hull(kink, -kink), share * kink}};
    }
    case Op::chi:
      if (a.upper > 0 && !(a.lower() > 0)) return {};
      d.first[a.upper > 0 ? 2 : 1] = one;
      return d;
    case Op::sign:
    case Op::floor:
    case Op::ceil: return width(d.value) == 0 ? std::optional(d) : std::nullopt;
    default: {
      const auto [first, second] = derivatives_of_curve(node.op, a, d.value);
      return Derivatives{d.value, {first}, {half * second}};
    }
  }
}

}  // namespace kiteopt::detail::certificate
