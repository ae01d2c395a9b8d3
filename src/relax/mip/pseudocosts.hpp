// Reliability branching (Achterberg, Koch and Martin 2005): the rise of the bound for each unit by
// which a branch moves a variable is learnt, and is found by strong branching until it is reliable.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "relax/lifting/lifted_program.hpp"

namespace kiteopt::detail::relax {

// One child of a node whose linear program had this `bound`.
struct Branch {
  int variable = -1;
  bool is_up = false;
  double distance = 0;
  double bound = 0;
};

class Pseudocosts {
 public:
  explicit Pseudocosts(int variables) : records_(variables) {}

  // `reached` is the bound of the child.
  void record(const Branch& branch, double reached);
  [[nodiscard]] double estimate(int variable, bool is_up, double distance) const;

  struct Choice {
    int variable = -1;
    // The estimated rise of the bound, down and up.
    std::array<double, 2> rises{};
    // Strong branching has proved that no point is left, or has narrowed the program's ranges.
    bool is_empty = false;
    bool has_narrowed = false;
  };
  // Of some fractional variables. Strong branching may take this much work.
  Choice choose(LiftedProgram& program, std::span<const int> candidates, double most_work);

 private:
  struct Record {
    double sum = 0;
    int count = 0;
  };

  [[nodiscard]] double score(std::array<double, 2> rises) const;
  Choice try_both(LiftedProgram& program, int variable);

  // Down and up.
  std::vector<std::array<Record, 2>> records_;
  std::array<Record, 2> all_{};
};

}  // namespace kiteopt::detail::relax
