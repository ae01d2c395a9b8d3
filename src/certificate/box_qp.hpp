// A small convex quadratic program on a box, by an active-set method. It proves nothing.
#pragma once

#include <vector>

#include "algebra/dense.hpp"

namespace kiteopt::detail::certificate {

// linear · x + x · matrix · x, from `lower` to `upper`. The matrix may be singular.
struct BoxQp {
  explicit BoxQp(int size) : matrix(size, size), linear(size), lower(size), upper(size) {}

  [[nodiscard]] std::vector<double> minimize() const;

  algebra::Dense<double> matrix;
  std::vector<double> linear, lower, upper;
};

}  // namespace kiteopt::detail::certificate
