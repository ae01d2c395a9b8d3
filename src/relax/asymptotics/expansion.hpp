// The series of an operation from those of its operands.
#pragma once

#include "relax/asymptotics/series.hpp"
#include "relax/asymptotics/taylor.hpp"

namespace kiteopt::detail::relax::asymptotics {

class Expansion {
 public:
  Expansion(const Scales& scales, Taylor& taylor) : scales_(scales), taylor_(taylor) {}

  // For any operation but chi. It may throw Inexpressible.
  Series of(Op op, const Series& a, const Series& b, int exponent);

 private:
  [[nodiscard]] Series plus(const Series& a, const Series& b) const { return sum(scales_, a, b); }
  [[nodiscard]] Series plus(const Series& a, double b) const {
    return plus(a, constant(Number::of(b)));
  }
  [[nodiscard]] Series minus(const Series& a, const Series& b) const {
    return plus(a, scaled(b, Number::of(-1.0)));
  }
  [[nodiscard]] Series times(const Series& a, const Series& b) const {
    return product(scales_, a, b);
  }
  [[nodiscard]] Series power(const Series& base, int exponent) const;
  [[nodiscard]] Series extreme(const Series& a, const Series& b, bool greater) const;
  [[nodiscard]] Series logarithm_of(const Monomial& monomial) const;
  [[nodiscard]] Monomial growth_of_exponential(const Series& s) const;

  Series composed(Op op, const Series& s);
  Series homogeneous(Op op, const Series& s, int numerator, int denominator);
  Series reciprocal(const Series& s);
  Series logarithm(const Series& s);
  Series exponential(const Series& s);
  Series real_power(const Series& base, const Series& exponent);
  Series log_gamma(const Series& s);

  const Scales& scales_;
  Taylor& taylor_;
};

}  // namespace kiteopt::detail::relax::asymptotics
