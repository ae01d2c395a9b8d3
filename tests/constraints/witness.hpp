// Finds a feasible point in a best_box with MPFR, and shares no code with the library's proof.
#pragma once

#include <algorithm>
#include <vector>

#include "graph/exact.hpp"
#include "kiteopt/graph/conditions.hpp"
#include "solver/judge.hpp"

namespace kiteopt::testing {

// The model's root is the objective alone.
struct ConstrainedProblem : Problem {
  detail::Array<detail::Condition> conditions{};
  double equality_tol = 0;
  double feasibility_tol = 0;

  [[nodiscard]] double tolerance_of(Op kind) const {
    return kind == Op::if_zero ? std::max(equality_tol, feasibility_tol) : feasibility_tol;
  }
  void require(Op kind, Expr function) { conditions.push({kind, function.id}); }
  [[nodiscard]] Model whole() const;
};

std::string text_of(const ConstrainedProblem& problem);

// Whether it is certain that every constraint holds at the point.
bool is_feasible(const ConstrainedProblem& problem, const Point& point);

// Newton steps in 1,400 bits must end at a point of the box that misses no constraint by more than
// 10⁻⁶⁰, is within the problem's bounds, and has its value in the minimum's enclosure.
void check_best_box(const ConstrainedProblem& problem, const Result& result);

}  // namespace kiteopt::testing
