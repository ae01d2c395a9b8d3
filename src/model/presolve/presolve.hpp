// Presolve: transformations that give a problem without constraints and with fewer variables. Each
// is a relaxation: every feasible point has an image there with the same value. So a lower bound of
// the presolved problem is one of the original.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "model/formulation.hpp"

namespace kiteopt::detail::model {

// The way back: each original variable as a function of the presolved problem's.
struct Postsolve {
  Formulation functions;
  std::vector<NodeId> variables;

  // Encloses the original variables on a box, or at a point, of the presolved problem.
  [[nodiscard]] std::vector<Interval> enclose(std::span<const Interval> box) const;
  // Presolve has dropped the bounds of such a variable.
  [[nodiscard]] bool is_eliminated(std::size_t i) const {
    return functions.model.graph[variables[i]].op != Op::variable;
  }
};

struct Presolved {
  Formulation formulation;
  Vector<Side> sides;
  // None if a point of the presolved problem stands for a whole curve of the original.
  std::optional<Postsolve> postsolve;
};

// Aggregates variables that matter only through their sum or product. The original minimizers are
// curves then, and covering those takes too many boxes to close the gap. Here they are points. For
// problems without constraints. Nothing unless it saves a variable.
std::optional<Presolved> aggregate(const Formulation& given, const SearchInput& input);

// For constraints that all define a variable: a v + g = 0, where g does not depend on v. Each such
// v is replaced by −g / a. An equation with a tolerance has a parameter in place of its 0, which
// stands for each number that it allows. Nothing if a constraint would be left, or no variable.
std::optional<Presolved> substitute(const Formulation& given, const SearchInput& input);

}  // namespace kiteopt::detail::model
