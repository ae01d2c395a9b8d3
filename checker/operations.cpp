#include "operations.hpp"

#include <algorithm>

namespace checker {
namespace {

using R = const Range&;

Range exp(R u) { return u.map(mpfi_exp); }
Range log(R u) { return max(u, 0).map(mpfi_log); }
Range sqrt(R u) { return max(u, 0).map(mpfi_sqrt); }
Range atan(R u) { return u.map(mpfi_atan); }
Range cosh(R u) { return abs(u).map(mpfr_cosh); }
// To reduce a vast angle would take long. MPFI never ends if an end divided by π underflows, which
// no double does.
Range wave(R u, int (*f)(mpfi_ptr, mpfi_srcptr)) {
  return Range(-1e15, 1e15).contains(u) ? u.rounded_outward_to_doubles().map(f) : Range(-1, 1);
}
Range sin(R u) { return wave(u, mpfi_sin); }
Range cos(R u) { return wave(u, mpfi_cos); }
Range tan(R u) { return cos(u).is_nonzero() ? u.map(mpfr_tan) : Range::entire(); }

template <int (*function)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t)>
Range increasing(R u) {
  return u.map(function);
}

Range sign(R u) {
  const auto least = [](R v) { return v.is_positive() ? 1.0 : v.is_nonnegative() ? 0.0 : -1.0; };
  return {least(u), -least(-u)};
}

// Whether |u| is linear on the range. The point 0 counts as a kink, since a range around it may
// lie on either side.
bool is_beside_kink(R u) { return u.is_nonnegative() != u.is_nonpositive(); }
Range abs_first(R u) {
  return is_beside_kink(u) ? Range(u.is_nonnegative() ? 1 : -1) : Range(-1, 1);
}
Range abs_second(R u) { return is_beside_kink(u) ? Range() : Range(0, infinity); }

// aᵇ for the a that are not negative.
Range real_power(R a, R b) {
  if (a.is_nonpositive()) return b.is_positive() ? Range() : Range::entire();
  return exp(b * log(a));
}

Range atan2(R y, R x) {
  if (x.is_positive()) return atan(y / x);
  const Range quarter_turn = Range::pi() / 2;
  if (y.is_nonzero()) return sign(y) * quarter_turn - atan(x / y);
  return (x.is_nonnegative() ? Range(-1, 1) : Range(-2, 2)) * quarter_turn;
}

using enum Kind;

// clang-format off
constexpr auto operations = std::to_array<Operation>({
  {"negate", negate}, {"add", add, 2}, {"subtract", subtract, 2}, {"multiply", multiply, 2},
  {"divide", divide, 2}, {"power", integer_power}, {"pow", pow, 2}, {"atan2", angle, 2},
  {"min", minimum, 2}, {"max", maximum, 2}, {"chi", chi, 3},
  {"sign", staircase, 1, sign},
  {"floor", staircase, 1, increasing<mpfr_rint_floor>},
  {"ceil", staircase, 1, increasing<mpfr_rint_ceil>},
  {"abs", curve, 1, abs, [](R u, R) { return abs_first(u); }, [](R u, R) { return abs_second(u); }},
  {"sqrt", curve, 1, sqrt, [](R, R z) { return 0.5 / z; },
   [](R, R z) { return -0.25 / power(z, 3); }, 0},
  {"cbrt", curve, 1, increasing<mpfr_cbrt>, [](R, R z) { return 1 / (3 * sqr(z)); },
   [](R, R z) { return -2 / (9 * power(z, 5)); }},
  {"exp", curve, 1, exp, [](R, R z) { return z; }, [](R, R z) { return z; }},
  {"log", curve, 1, log, [](R u, R) { return 1 / u; }, [](R u, R) { return -1 / sqr(u); },
   0, infinity, true},
  {"sin", curve, 1, sin, [](R u, R) { return cos(u); }, [](R, R z) { return -z; }},
  {"cos", curve, 1, cos, [](R u, R) { return -sin(u); }, [](R, R z) { return -z; }},
  {"tan", curve, 1, tan, [](R, R z) { return 1 + sqr(z); },
   [](R, R z) { return 2 * z * (1 + sqr(z)); }},
  {"asin", curve, 1, increasing<mpfr_asin>, [](R u, R) { return 1 / sqrt(1 - sqr(u)); },
   [](R u, R) { return u / power(sqrt(1 - sqr(u)), 3); }, -1, 1},
  {"acos", curve, 1, [](R u) { return u.map(mpfi_acos); },
   [](R u, R) { return -1 / sqrt(1 - sqr(u)); },
   [](R u, R) { return -u / power(sqrt(1 - sqr(u)), 3); }, -1, 1},
  {"atan", curve, 1, atan, [](R u, R) { return 1 / (1 + sqr(u)); },
   [](R u, R) { return -2 * u / sqr(1 + sqr(u)); }},
  {"sinh", curve, 1, increasing<mpfr_sinh>, [](R u, R) { return cosh(u); },
   [](R, R z) { return z; }},
  {"cosh", curve, 1, cosh, [](R u, R) { return increasing<mpfr_sinh>(u); },
   [](R, R z) { return z; }},
  {"tanh", curve, 1, increasing<mpfr_tanh>, [](R, R z) { return 1 - sqr(z); },
   [](R, R z) { return -2 * z * (1 - sqr(z)); }},
  {"asinh", curve, 1, increasing<mpfr_asinh>, [](R u, R) { return 1 / sqrt(sqr(u) + 1); },
   [](R u, R) { return -u / power(sqrt(sqr(u) + 1), 3); }},
  {"acosh", curve, 1, increasing<mpfr_acosh>, [](R u, R) { return 1 / sqrt(sqr(u) - 1); },
   [](R u, R) { return -u / power(sqrt(sqr(u) - 1), 3); }, 1},
  {"atanh", curve, 1, increasing<mpfr_atanh>, [](R u, R) { return 1 / (1 - sqr(u)); },
   [](R u, R) { return 2 * u / sqr(1 - sqr(u)); }, -1, 1, true},
  {"erf", curve, 1, increasing<mpfr_erf>,
   [](R u, R) { return 2 * exp(-sqr(u)) / sqrt(Range::pi()); },
   [](R u, R) { return -4 * u * exp(-sqr(u)) / sqrt(Range::pi()); }},
});
// clang-format on

std::optional<Range> value_of_curve(const Operation& operation, Range u) {
  if (!u.intersect({operation.least, operation.greatest})) return {};
  if (operation.is_open && Range(operation.least).contains(u)) return {};
  return operation.value(u);
}

// The numbers of a whose size is in `size`.
Range with_size(R a, R size) {
  Range negative = -size;
  Range positive = size;
  const bool has_negative = negative.intersect(a);
  const bool has_positive = positive.intersect(a);
  if (has_negative && has_positive) return hull(negative, positive);
  return has_negative ? negative : positive;
}

// The n-th roots of the numbers of z that are not negative.
Range root(R z, int n) { return n == 2 ? sqrt(z) : real_power(z, Range(1) / n); }

Range odd_root(R z, int n) {
  if (z.is_nonnegative()) return root(z, n);
  return z.is_nonpositive() ? -root(-z, n) : hull(-root(-z, n), root(z, n));
}

// The a with a · b ∈ z.
Range other_factor(R z, R b) { return z.is_nonzero() || b.is_nonzero() ? z / b : Range::entire(); }

Range preimage_of_curve(std::string_view name, R a, R z) {
  if (name == "sqrt") return sqr(z);
  if (name == "exp") return log(z);
  if (name == "log") return exp(z);
  return name == "abs" ? with_size(a, z) : Range::entire();
}

void differentiate_pow(const Call& call, bool with_second, Derivatives& d) {
  R a = *call.operands[0];
  R b = *call.operands[1];
  const Range lowered = call.varies[0] ? real_power(a, b - 1) : Range();
  d.first[0] = b * lowered;
  if (with_second && call.varies[0]) d.second[0] = 0.5 * b * (b - 1) * real_power(a, b - 2);
  if (!call.varies[1]) return;
  const Range logarithm = log(a);
  d.first[1] = d.value * logarithm;
  d.second[1] = lowered * (1 + b * logarithm);
  d.second[2] = 0.5 * d.value * sqr(logarithm);
}

}  // namespace

const Operation* operation_named(std::string_view name) {
  const auto* const found = std::ranges::find(operations, name, &Operation::name);
  return found == operations.end() ? nullptr : found;
}

std::optional<Range> value_of(const Call& call) {
  R a = *call.operands[0];
  R b = *call.operands[1];
  switch (call.operation.kind) {
    case negate: return -a;
    case add: return a + b;
    case subtract: return a - b;
    case multiply: return a * b;
    case divide: return b.is_zero() ? std::nullopt : std::optional(a / b);
    case integer_power: return power(a, call.exponent);
    case pow:
      if (a.is_negative() || (a.is_nonpositive() && b.is_nonpositive())) return {};
      return a.is_nonpositive() ? Range() : real_power(a, b);
    case angle: return atan2(a, b);
    case minimum: return min(a, b);
    case maximum: return max(a, b);
    case chi:
      if (a.is_nonpositive()) return b;
      return a.is_positive() ? *call.operands[2] : hull(b, *call.operands[2]);
    case staircase: return call.operation.value(a);
    default: return value_of_curve(call.operation, a);
  }
}

bool is_defined_everywhere(const Call& call) {
  const Operation& operation = call.operation;
  R a = *call.operands[0];
  R b = *call.operands[1];
  switch (operation.kind) {
    case divide: return b.is_nonzero();
    case pow: return a.is_positive() || (a.is_nonnegative() && b.is_positive());
    case angle: return a.is_nonzero() || b.is_nonzero();
    case curve:
      if (operation.name == "tan") return cos(a).is_nonzero();
      if (!operation.is_open) return Range(operation.least, operation.greatest).contains(a);
      return (a - operation.least).is_positive() &&
             (operation.greatest == infinity || (a - operation.greatest).is_negative());
    default: return true;
  }
}

Range domain_of(const Call& call) {
  if (call.operation.kind == pow) return {0, infinity};
  return {call.operation.least, call.operation.greatest};
}

Range preimage_of(const Call& call, int i, R z) {
  R a = *call.operands[0];
  R b = *call.operands[1];
  R other = i == 0 ? b : a;
  const int n = call.exponent;
  switch (call.operation.kind) {
    case negate: return -z;
    case add: return z - other;
    case subtract: return i == 0 ? z + b : a - z;
    case multiply: return other_factor(z, other);
    case divide: return i == 0 ? z * b : other_factor(a, z);
    case integer_power: return n % 2 == 0 ? with_size(a, root(z, n)) : odd_root(z, n);
    case pow:
      if (i == 0) return b.is_nonzero() ? real_power(z, 1 / b) : Range::entire();
      return a.is_positive() ? other_factor(log(z), log(a)) : Range::entire();
    case minimum: return other.meets(z) ? z.or_more() : z;
    case maximum: return other.meets(z) ? z.or_less() : z;
    case curve: return preimage_of_curve(call.operation.name, a, z);
    default: return Range::entire();
  }
}

std::optional<Derivatives> derivatives_of(const Call& call, bool with_second) {
  if (!is_defined_everywhere(call)) return {};
  R a = *call.operands[0];
  R b = *call.operands[1];
  const int n = call.exponent;
  Derivatives d{value_of(call).value_or(Range::entire())};
  switch (call.operation.kind) {
    case negate: d.first[0] = -1; break;
    case add: d.first = {1, 1, 0}; break;
    case subtract: d.first = {1, -1, 0}; break;
    case multiply:
      d.first = {b, a, 0};
      d.second[1] = 1;
      break;
    case divide:
      d.first = {1 / b, -a / sqr(b), 0};
      if (with_second) d.second = {0, -1 / sqr(b), a / power(b, 3)};
      break;
    case integer_power:
      d.first[0] = n * power(a, n - 1);
      if (with_second) d.second[0] = Range(0.5 * n) * (n - 1) * power(a, n - 2);
      break;
    case pow:
      if (call.varies[1] && !a.is_positive()) return {};
      differentiate_pow(call, with_second, d);
      break;
    case angle: {
      if (!a.is_nonzero() && !b.is_positive()) return {};
      const Range norm = sqr(a) + sqr(b);
      d.first = {b / norm, -a / norm, 0};
      const Range mixed = a * b / sqr(norm);
      d.second = {-mixed, (sqr(a) - sqr(b)) / sqr(norm), mixed};
      break;
    }
    case minimum:
    case maximum: {
      // It is (a + b ± |a − b|) / 2.
      const Range half = call.operation.kind == maximum ? 0.5 : -0.5;
      const Range kink = half * abs_second(a - b);
      d.first = {0.5 + half * abs_first(a - b), 0.5 - half * abs_first(a - b), 0};
      d.second = {kink, hull(kink, -kink), kink};
      break;
    }
    case chi:
      if (!a.is_nonpositive() && !a.is_positive()) return {};
      d.first[a.is_positive() ? 2 : 1] = 1;
      break;
    case staircase:
      if (!d.value.is_point()) return {};
      break;
    default:
      d.first[0] = call.operation.first(a, d.value);
      if (with_second) d.second[0] = 0.5 * call.operation.second(a, d.value);
  }
  return d;
}

}  // namespace checker
