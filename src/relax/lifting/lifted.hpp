// A problem with a name for each nonlinear part, so that all else is linear (Smith and Pantelides
// 1999). Each feasible point gives a value to every quantity, and those values meet the definitions
// and lie in the allowed ranges.
#pragma once

#include <algorithm>
#include <vector>

#include "model/formulation.hpp"
#include "model/linear_parts.hpp"

namespace kiteopt::detail::relax {

struct Quantity {
  // Op::variable, Op::add for a sum, or the operation on earlier quantities.
  Op op = Op::variable;
  int a = -1;
  int b = -1;
  int c = -1;
  int exponent = 0;
  // No term of it is a sum itself.
  model::LinearForm sum{};
  // By the constraints.
  Range allowed = entire<double>();
  bool integer = false;
  // Otherwise only its enclosure is used. It need not be defined then, as in a branch of chi.
  bool active = false;

  [[nodiscard]] bool is_sum() const { return op == Op::add; }
  [[nodiscard]] bool is_constant() const { return is_sum() && sum.terms.empty(); }
  [[nodiscard]] bool is_constrained() const {
    return std::min(allowed.negated_lower, allowed.upper) < infinity;
  }
};

struct Lifted {
  // The variables come first, and operands before their users.
  std::vector<Quantity> quantities;
  int variables = 0;
  // A sum that nothing else uses.
  int objective = 0;

  [[nodiscard]] int size() const { return static_cast<int>(quantities.size()); }
  // How many unknowns its linear program has.
  [[nodiscard]] int moved() const {
    return static_cast<int>(std::ranges::count_if(
        quantities, [](const Quantity& each) { return each.active && !each.is_sum(); }));
  }
  const Quantity& operator[](int k) const { return quantities[k]; }
};

// It has no quantities if the problem is too large.
Lifted lift(const model::Formulation& formulation, const SearchInput& input);

}  // namespace kiteopt::detail::relax
