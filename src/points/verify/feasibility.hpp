// The proof that a small box holds a feasible point (Hansen 1992; Kearfott 1998). It is the only
// source of upper bounds besides points that are feasible themselves.
//
// Some constraints are chosen, with a variable for each, and the other variables are fixed.
// Krawczyk's test proves that those constraints are exactly 0 at one point of a box within the
// search box. Each other constraint must hold on all of that box, or follow exactly from the chosen
// ones. The value of f on the box then bounds the minimum. Where a side or a constant is an
// enclosure, all this holds for each of its values.
#pragma once

#include <optional>
#include <vector>

#include "points/functions.hpp"

namespace kiteopt::detail::points {

struct Feasible {
  // An upper bound of f on the box.
  double upper_bound;
  std::vector<double> point;
  // It holds `point`.
  std::vector<Interval> box;
};

// Given that some point of the box meets the `solved` constraints exactly, these check the others.
// The second checks the bounds too.
std::optional<Feasible> check_other_constraints(Functions& functions,
                                                const std::vector<double>& point,
                                                std::vector<Interval> box,
                                                std::span<const int> solved);
std::optional<Feasible> check_the_rest(Functions& functions, const std::vector<double>& point,
                                       std::vector<Interval> box, std::span<const int> solved);
// Only the point itself, once it is in the box and its integers are whole.
std::optional<Feasible> check_feasible(Functions& functions, const std::vector<double>& point);
// Looks near the point, which need not be feasible.
std::optional<Feasible> prove_feasible(Functions& functions, const std::vector<double>& near);

}  // namespace kiteopt::detail::points
