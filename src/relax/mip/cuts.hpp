// The kinds of cutting plane for integer variables. Each function adds cuts that the solution of
// the linear program violates. They hold at all points that are in the program's present ranges and
// meet its rows, and are derived in interval arithmetic.
#pragma once

#include <span>
#include <vector>

#include "relax/lifting/lifted_program.hpp"

namespace kiteopt::detail::relax {

// implied_cuts.cpp: the line through an auxiliary's bounds for the two values of a binary; and that
// at most one holds of some values of binaries, of which each two exclude each other.
void separate_implied_bounds(LiftedProgram& program, const Implications& implications,
                             std::vector<Cut>& cuts);
void separate_cliques(LiftedProgram& program, const Implications& implications,
                      std::vector<Cut>& cuts);

// rounding_cuts.cpp: mixed-integer rounding of rows of the simplex tableau, which gives Gomory's
// cuts, and of sums of a few rows, which gives those of knapsack covers and of flow covers too.
void separate_gomory(LiftedProgram& program, std::vector<Cut>& cuts);
void separate_rounding(LiftedProgram& program, const Implications& implications,
                       std::vector<Cut>& cuts);

// cycle_cuts.cpp: around a cycle of products of binaries, the values change an even number of times
// (Barahona and Mahjoub 1986; Padberg 1989). These cuts hold on the ranges that it is made with.
class OddCycles {
 public:
  OddCycles(const Lifted& lifted, std::span<const Range> ranges);
  [[nodiscard]] bool empty() const { return edges_.total() == 0; }
  // Returns the work that it has taken.
  double separate(std::span<const double> point, double most_work, std::vector<Cut>& cuts);

 private:
  struct Edge {
    int other, product;
  };
  // A state is twice a vertex, plus the parity of the path to it.
  struct Step {
    double distance = infinity;
    int from = -1;
    int product = -1;
  };

  double find_path(int start, std::span<const double> point);
  [[nodiscard]] Cut cut_of_path(int start) const;

  algebra::Lines<Edge> edges_;
  std::vector<int> vertices_;
  std::size_t next_ = 0;
  std::vector<Step> steps_;
  std::vector<int> reached_;
};

// selection.cpp: adds to the program up to these many of the cuts, the deepest first, and leaves
// out those that are about parallel to one that it has added. Returns their number.
int add_best_cuts(LiftedProgram& program, std::vector<Cut> cuts, int most);

}  // namespace kiteopt::detail::relax
