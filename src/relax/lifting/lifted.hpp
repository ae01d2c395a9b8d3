// The factorable reformulation of a problem (Smith and Pantelides 1999): each nonlinear operation
// gets an auxiliary variable, so that all else is linear. Each feasible point gives a value to
// every auxiliary, and those values meet the definitions and lie in the allowed ranges.
#pragma once

#include <algorithm>
#include <vector>

#include "model/formulation.hpp"

namespace kiteopt::detail::relax {

// An auxiliary variable with its definition. The original variables count as ones without any.
struct Auxiliary {
  // Op::variable, Op::add for a sum, or the operation on earlier auxiliaries.
  Op op = Op::variable;
  int a = -1;
  int b = -1;
  int c = -1;
  int exponent = 0;
  // No term of it is a sum itself.
  model::LinearForm sum{};
  // Its bounds from the constraints.
  Range allowed = entire<double>();
  bool integer = false;
  // Whether it is defined at all feasible points. Otherwise, as in a branch of chi, it gets no rows
  // and only its enclosure is used.
  bool active = false;

  [[nodiscard]] bool is_sum() const { return op == Op::add; }
  [[nodiscard]] bool is_constant() const { return is_sum() && sum.terms.empty(); }
  [[nodiscard]] bool is_constrained() const {
    return std::min(allowed.negated_lower, allowed.upper) < infinity;
  }
};

struct Lifted {
  // The variables come first, and operands before their users.
  std::vector<Auxiliary> auxiliaries;
  int variables = 0;
  // A sum that nothing else uses.
  int objective = 0;

  [[nodiscard]] int size() const { return static_cast<int>(auxiliaries.size()); }
  // How many columns its linear program has.
  [[nodiscard]] int columns() const {
    return static_cast<int>(std::ranges::count_if(
        auxiliaries, [](const Auxiliary& each) { return each.active && !each.is_sum(); }));
  }
  const Auxiliary& operator[](int k) const { return auxiliaries[k]; }
};

// That of this search, which the first call builds. Null if the problem is too large.
const Lifted* shared_lifted(const SearchInput& input);

}  // namespace kiteopt::detail::relax
