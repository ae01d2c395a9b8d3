#include "relax/asymptotics/monomial.hpp"

#include <algorithm>
#include <cstdlib>

namespace kiteopt::detail::relax::asymptotics {
namespace {

// Visits each scale that either has, with the growth of both, for as long as `visit` is true.
template <class Visit>
bool for_each_scale(const Monomial& a, const Monomial& b, Visit visit) {
  for (auto u = a.begin(), v = b.begin(); u != a.end() || v != b.end();) {
    const bool in_a = v == b.end() || (u != a.end() && u->scale <= v->scale);
    const bool in_b = u == a.end() || (v != b.end() && v->scale <= u->scale);
    const int scale = in_a ? u->scale : v->scale;
    if (!visit(scale, in_a ? (u++)->growth : Growth(), in_b ? (v++)->growth : Growth()))
      return false;
  }
  return true;
}

// An exponent of this size is a double.
std::int64_t moderate(std::int64_t exponent) {
  if (std::abs(exponent) > std::int64_t{1} << 52U) throw Inexpressible();
  return exponent;
}

Monomial combined(const Monomial& a, const Monomial& b, int sign) {
  Monomial result;
  for_each_scale(a, b, [&](int scale, Growth u, Growth v) {
    const Growth sum{moderate(u.rate + sign * v.rate), moderate(u.power + sign * v.power),
                     moderate(u.logs + sign * v.logs)};
    if (sum != Growth()) result.push_back({scale, sum});
    return true;
  });
  return result;
}

Range exponent_range(std::int64_t units) {
  return divide_by_positive(exactly(static_cast<double>(units)), exactly(double{unit}));
}

}  // namespace

Monomial times(const Monomial& a, const Monomial& b) { return combined(a, b, 1); }

Monomial over(const Monomial& a, const Monomial& b) { return combined(a, b, -1); }

Monomial raised(Monomial base, std::int64_t numerator, std::int64_t denominator) {
  for (Factor& factor : base) {
    for (std::int64_t* exponent :
         {&factor.growth.rate, &factor.growth.power, &factor.growth.logs}) {
      if (*exponent % denominator != 0 ||
          __builtin_mul_overflow(*exponent / denominator, numerator, exponent))
        throw Inexpressible();
      moderate(*exponent);
    }
  }
  return base;
}

bool dominates(const Monomial& a, const Monomial& b) {
  return for_each_scale(a, b, [](int /*scale*/, Growth u, Growth v) { return u >= v; });
}

bool comes_before(const Monomial& a, const Monomial& b) {
  bool greater = false;
  for_each_scale(a, b, [&](int /*scale*/, Growth u, Growth v) {
    greater = u > v;
    return u == v;
  });
  return greater;
}

int Scales::add(Range range) {
  const Range logarithm = log(range);
  scales_.push_back({range, logarithm, log(logarithm)});
  return static_cast<int>(scales_.size()) - 1;
}

Range Scales::range_of(const Monomial& monomial) const {
  Range range = exactly(1.0);
  for (const Factor& factor : monomial) range = multiply_nonnegative(range, range_of(factor));
  ++work;
  return range;
}

// The factor is monotone where T times the derivative of its logarithm has one sign.
Range Scales::range_of(const Factor& factor) const {
  const Scale& scale = scales_[static_cast<std::size_t>(factor.scale)];
  const Growth& growth = factor.growth;
  if (growth.rate == 0 && growth.logs == 0 && growth.power % unit == 0) {
    const Range base = growth.power > 0 ? scale.t : divide_by_positive(exactly(1.0), scale.t);
    return power(base, static_cast<int>(std::abs(growth.power) / unit));
  }
  const Range rate = exponent_range(growth.rate);
  const Range order = exponent_range(growth.power);
  const Range logs = exponent_range(growth.logs);
  const auto on = [&](const Scale& part) {
    return exp(rate * part.t + order * part.log_t + logs * part.log_log_t);
  };
  const auto at = [&](double t) {
    if (t == infinity) return between(0.0, infinity);
    const Range logarithm = log(exactly(t));
    return on({exactly(t), logarithm, log(logarithm)});
  };
  const Range slope = rate * scale.t + order + logs / scale.log_t;
  if (slope.lower() >= 0) return spanning(at(scale.t.lower()), at(scale.t.upper));
  return slope.upper <= 0 ? spanning(at(scale.t.upper), at(scale.t.lower())) : on(scale);
}

}  // namespace kiteopt::detail::relax::asymptotics
