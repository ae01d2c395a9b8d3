// Cutting planes of a large lifted problem, and what a binary variable implies.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "relax/lifting/lifted.hpp"

namespace kiteopt::detail::relax {

// The sum of the terms is at least `least`, for some factors within their intervals. That holds at
// each point that the root has kept, if the auxiliary `argument` is −1 or in `domain` there.
struct Cut {
  std::vector<algebra::LinearTerm> terms;
  double least = 0;
  // The auxiliary whose definition it relaxes, or −1.
  int owner = -1;
  int argument = -1;
  Range domain{};

  // By how much a value for each auxiliary misses it.
  [[nodiscard]] double violation(std::span<const double> point) const {
    double rest = least;
    for (const auto& [unknown, factor] : terms) rest -= midpoint(factor) * point[unknown];
    return rest;
  }
};

// A cut in a linear program, and for how many nodes it has been slack.
struct HeldCut {
  std::shared_ptr<const Cut> cut;
  int age = 0;
};

// The range of some auxiliary where a binary variable is 0, and where it is 1.
struct Implication {
  int binary;
  std::array<Range, 2> when;
};

// They are listed by the auxiliary.
using Implications = algebra::Lines<Implication>;

}  // namespace kiteopt::detail::relax
