// Sums of monomials with enclosed coefficients. A series stands for a function if, at each point of
// the box where that is defined, some numbers in the coefficients make the two equal.
#pragma once

#include <vector>

#include "relax/asymptotics/monomial.hpp"

namespace kiteopt::detail::relax::asymptotics {

struct SeriesTerm {
  Number coefficient;
  Monomial monomial;
};

// In the order of `comes_before`. No two have one monomial, and no coefficient is 0.
using Series = std::vector<SeriesTerm>;

Series constant(const Number& value);
Series scaled(Series series, const Number& factor, const Monomial& monomial = {});

inline bool is_constant(const Series& series) {
  return series.empty() || (series.size() == 1 && series[0].monomial.empty());
}

// These may throw Inexpressible.
Series sum(const Scales& scales, Series a, const Series& b);
Series product(const Scales& scales, const Series& a, const Series& b);

Range range_of(const Scales& scales, const Series& series);

}  // namespace kiteopt::detail::relax::asymptotics
