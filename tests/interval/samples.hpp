// Seeded random doubles and intervals, and the list of operations to try them on.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <numbers>
#include <random>
#include <vector>

#include "interval/rules.hpp"

namespace kiteopt::testing {

inline constexpr double infinite = std::numeric_limits<double>::infinity();
inline constexpr double huge = std::numeric_limits<double>::max();
inline constexpr double tiny = std::numeric_limits<double>::denorm_min();

// KITEOPT_TEST_SCALE multiplies the number of samples.
inline int rounds() {
  const char* scale = std::getenv("KITEOPT_TEST_SCALE");
  return scale == nullptr ? 1 : std::max(1, std::atoi(scale));
}

// Every operation that stands for a function of one or two real numbers.
inline std::vector<Rule> real_rules() {
  std::vector<Rule> rules;
  for (const Op op : {Op::negate,
                      Op::add,
                      Op::subtract,
                      Op::multiply,
                      Op::divide,
                      Op::scale,
                      Op::scale_exactly,
                      Op::multiply_nonnegative,
                      Op::divide_by_nonnegative,
                      Op::sqr,
                      Op::sqrt,
                      Op::pow,
                      Op::exp,
                      Op::log,
                      Op::xlogx,
                      Op::sin,
                      Op::cos,
                      Op::tan,
                      Op::asin,
                      Op::acos,
                      Op::atan,
                      Op::atan2,
                      Op::sinh,
                      Op::cosh,
                      Op::tanh,
                      Op::asinh,
                      Op::acosh,
                      Op::atanh,
                      Op::abs,
                      Op::min,
                      Op::max,
                      Op::sign,
                      Op::floor,
                      Op::ceil,
                      Op::expm1,
                      Op::log1p,
                      Op::log2,
                      Op::log10,
                      Op::cbrt,
                      Op::hypot,
                      Op::erf,
                      Op::erfc,
                      Op::erfcx,
                      Op::lgamma,
                      Op::digamma,
                      Op::hypot_slope,
                      Op::parabola}) {
    rules.push_back({op});
  }
  for (const int n : {3, 4, 5, 6}) rules.push_back({Op::power, n});
  return rules;
}

class Samples {
 public:
  explicit Samples(std::uint64_t seed) : engine_(seed) {}

  int below(int count) { return static_cast<int>(engine_() % static_cast<unsigned>(count)); }

  double uniform(double least, double greatest) {
    return least + (greatest - least) * static_cast<double>(engine_() >> 11U) * 0x1p-53;
  }

  // Either sign, and a size from 2^least to 2^greatest, with every exponent equally likely.
  double sized(int least, int greatest) {
    return sign() * std::ldexp(uniform(1, 2), least + below(greatest - least));
  }

  // Any finite double, and often one where some function changes its method.
  double awkward() {
    static constexpr std::array edges{0.0,
                                      tiny,
                                      0x1p-1022,
                                      0x1p-537,
                                      0x1p-53,
                                      0x1p-27,
                                      0.25,
                                      0.5,
                                      1.0,
                                      2.0,
                                      3.0,
                                      7.0,
                                      8.0,
                                      20.0,
                                      28.0,
                                      0x1p-500,
                                      0x1p500,
                                      800.0,
                                      709.782712893384,
                                      745.1332191019411,
                                      0x1p40,
                                      0x1p51,
                                      0x1p52,
                                      0x1p53,
                                      0x1p100,
                                      0x1p512,
                                      huge,
                                      1 / std::numbers::e,
                                      std::numbers::sqrt2,
                                      std::numbers::sqrt2 / 2,
                                      std::numbers::sqrt2 - 1};
    switch (below(9)) {
      case 0: return sized(-1074, 1023);
      case 1: return sized(-60, 60);
      case 2: return sign() * edges.at(below(edges.size()));
      case 3: return nudged(sign() * edges.at(below(edges.size())));
      case 4: return nudged(std::round(sized(-1, below(2) == 0 ? 5 : 42)) * std::numbers::pi / 4);
      case 5: return nudged(std::round(sized(-1, 11)) * std::numbers::ln2 / 2);
      case 6: return sign() + sized(-54, 0);
      default: return sized(-3, 4);
    }
  }

  // A point, a thin interval or a wide one, and now and then an unbounded one.
  Interval awkward_interval() {
    const double start = awkward();
    switch (below(8)) {
      case 0: return start;
      case 1: return spanned(start, nudged(start));
      case 2: return spanned(start, std::clamp(start + sized(-20, 3), -huge, huge));
      case 3: return spanned(start, std::clamp(start + uniform(0, 7), -huge, huge));
      case 4: return below(8) == 0 ? Interval::entire() : spanned(start, sign() * infinite);
      default: return spanned(start, awkward());
    }
  }

  // Operands that meet what the scheduler promises to the operation.
  Query awkward_query(Rule rule) { return fitted(rule, {awkward_interval(), awkward_interval()}); }

  static Query fitted(Rule rule, Query query) {
    const auto size = [](Interval u) { return spanned(std::abs(u.lower()), std::abs(u.upper())); };
    if (rule.op == Op::divide_by_nonnegative) query.b = size(query.b);
    if (rule.op == Op::multiply_nonnegative) query.a = size(query.a);
    if (rule.op == Op::scale || rule.op == Op::scale_exactly) {
      const Interval a = size(query.a);
      const double least = std::clamp(a.lower(), tiny, huge);
      query.a = {least, rule.op == Op::scale ? std::clamp(a.upper(), tiny, huge) : least};
    }
    return query;
  }

  // A finite point of u.
  double inside(Interval u) {
    const double least = std::max(u.lower(), -huge);
    const double greatest = std::min(u.upper(), huge);
    const double t = uniform(0, 1);
    const double point = below(3) == 0 ? awkward() : (1 - t) * least + t * greatest;
    return std::clamp(point, least, greatest);
  }

  static Interval spanned(double a, double b) {
    return {std::min({a, b, huge}), std::max({a, b, -huge})};
  }

 private:
  double sign() { return below(2) == 0 ? 1 : -1; }

  // Up to three doubles away.
  double nudged(double x) {
    const double toward = sign() * huge;
    for (int steps = below(4); steps > 0; --steps) x = std::nextafter(x, toward);
    return x;
  }

  std::mt19937_64 engine_;
};

}  // namespace kiteopt::testing
