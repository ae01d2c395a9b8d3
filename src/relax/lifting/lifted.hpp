// The factorable reformulation of a problem (Smith and Pantelides 1999): each nonlinear operation
// gets an auxiliary variable, so that all else is linear. Each feasible point gives a value to
// every auxiliary, and those values meet the definitions and lie in the allowed ranges.
#pragma once

#include <algorithm>
#include <vector>

#include "algebra/sparse/lines.hpp"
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
  // The rest only says which rows the linear program gets, so no proof rests on it. Whether the
  // objective or a constraint would gain from a value below its definition, and from one above.
  bool wants_less = true;
  bool wants_more = true;
  // Whether it is a sum that has a column of its own, so that the rows of its users stay short.
  bool has_column = false;
  // Whether it is a constraint that follows from the others.
  bool is_redundant = false;

  // A perspective t · φ(u), with t > 0, has φ(u), t and t · u as its operands.
  [[nodiscard]] bool is_perspective() const { return op == Op::multiply && c >= 0; }
  [[nodiscard]] bool is_wanted() const { return wants_less || wants_more; }
  // The side is 1 for the rows that bound it from below, and −1 for those from above.
  [[nodiscard]] bool needs_rows(double side) const { return side > 0 ? wants_less : wants_more; }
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
  // A sum that nothing else uses. It is f, or with a substitution at most f.
  int objective = 0;

  // Where f is a free variable that only one constraint bounds, the objective is that bound.
  struct Substitution {
    int variable = -1;
    // The sum that is the constraint's value, the variable's factor in it, and the value that it
    // has where f is least.
    int row = -1;
    double factor = 0;
    double edge = 0;
    // The multiplier that the constraint has at a minimizer.
    double multiplier = 0;
  } substitution{};
  // Only lift_functions fills it: the objective, and then the sum that is each constraint's value.
  std::vector<int> functions{};

  // Whether its linear program is sparse. Only then are the other fields below filled.
  bool is_large = false;
  // For each auxiliary, those that are defined by it, with its factor in each sum.
  algebra::SparseLines users{};
  // The objective less its constant is a whole multiple of this, unless it is 0.
  double objective_step = 0;

  [[nodiscard]] int size() const { return static_cast<int>(auxiliaries.size()); }
  const Auxiliary& operator[](int k) const { return auxiliaries[k]; }
};

// That of this search, which the first call builds. Null if the problem is too large.
const Lifted* shared_lifted(const SearchInput& input);

// The functions as they are, for their derivatives: no constraint is a range, and nothing is added.
Lifted lift_functions(const model::Formulation& formulation, const model::Rows& rows,
                      const SearchInput& input);

// structure.cpp: fills the fields that a large problem has, and finds further integers.
void analyze_large(Lifted& lifted);

}  // namespace kiteopt::detail::relax
