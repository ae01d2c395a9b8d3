// Short decimals and fractions near a double.
#pragma once

#include <string>
#include <vector>

#include "kiteopt/interval/exact.hpp"

namespace kiteopt::detail::claims {

// The real number that its text spells.
struct Number {
  std::string text;
  Interval enclosure;
  // It may be unknown.
  Exact exact;
  double nearest = 0;
};

// A finite double itself, with all digits that it takes.
Number number_of(double value);

// Those within about `reach` of a finite value, with the simplest first.
std::vector<Number> decimals_near(double value, double reach);
std::vector<Number> fractions_near(double value, double reach);

}  // namespace kiteopt::detail::claims
