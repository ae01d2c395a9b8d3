// Linear rows with intervals for their factors, and what follows from them for sure.
//
// A row says that Σₖ aₖ zₖ is in a range, for some aₖ within its factors. Then so does a weighted
// sum of rows, whatever the weights, and that sum is solved for each zₖ in interval arithmetic
// (Neumaier and Shcherbina 2004). The linear program only proposes the weights, so the whole proof
// is in `conclude`.
#pragma once

#include <span>
#include <vector>

#include "algebra/lp/simplex.hpp"
#include "algebra/terms.hpp"

namespace kiteopt::detail::algebra {

// The table of the program is dense, so a system moves no more unknowns than this.
inline constexpr int most_moved = 1000;

class LinearSystem {
 public:
  // The unknowns are narrowed in place. The program sees only those that are `moved`, and takes the
  // others as part of the rows' ranges.
  void reset(std::span<Range> unknowns, std::span<const int> moved);

  // Adds a term to the next row.
  void add(int unknown, Range factor);
  // Returns its number, or −1 if the program has no use for it.
  int end_row(Range range);
  // The same for the one row whose moved terms are to be minimized.
  void end_objective(Range range);

  // Each of these returns false if no unknowns meet the rows. Rows may be added between two calls
  // of the first, and the other two come after it.
  bool minimize();
  // Narrows each of the unknowns as far as the rows allow.
  bool tighten(std::span<const int> chosen);
  // A Newton step: narrows the unknowns that the active rows and the equations determine.
  bool solve_basis();

  // Of the latest `minimize`. They prove nothing.
  [[nodiscard]] double value(int unknown) const;
  [[nodiscard]] double unit(int unknown) const { return scalings_[unknown].unit; }
  // The weight of a row in the Lagrangian, and the size of its slope along an unknown.
  [[nodiscard]] double multiplier(int row) const { return rows_[row].multiplier; }
  [[nodiscard]] double reduced_cost(int unknown) const { return scalings_[unknown].reduced_cost; }
  [[nodiscard]] int rows() const { return static_cast<int>(rows_.size()); }

  // In vector instructions.
  double& work() { return program_.work; }

 private:
  // The variable of the program is (unknown − origin) / unit.
  struct Scaling {
    int variable = -1;
    double origin = 0;
    double unit = 0;
    double reduced_cost = 0;
  };
  struct Row {
    int first = 0;
    int end = 0;
    Range range{};
    // The program has it divided by this.
    double size = 0;
    double multiplier = 0;
  };

  Row finish_row(Range range, Simplex::Limits& limits);
  void add_row(const Row& row, double weight);
  bool conclude(int line);

  std::span<Range> unknowns_;
  std::vector<Scaling> scalings_;
  // For each variable of the program.
  std::vector<int> moved_;
  std::vector<Simplex::Limits> bounds_;
  std::vector<Row> rows_;
  Row objective_;
  // Those of all rows. The next row has those from `next_` on.
  std::vector<LinearTerm> terms_;
  int next_ = 0;
  // For each unknown, its latest term.
  std::vector<int> latest_;
  Simplex program_;
  bool started_ = false;
  std::vector<Simplex::Entry> entries_;
  std::vector<Simplex::Entry> costs_;
  std::vector<char> reached_;
  Range total_{};
  TermSolver solver_;
};

}  // namespace kiteopt::detail::algebra
