// The LP interface. Every linear relaxation writes its rows into a LinearSystem, which draws
// rigorous conclusions from them. Nothing else calls the simplex method.
//
// To bound t = x + y from below on 0 ≤ x, y ≤ 4, subject to x + 2y ≥ 2:
//
//   std::vector<Range> z{between(0.0, 4.0), between(0.0, 4.0), entire<double>()};  // x, y, t
//   LinearSystem lp;
//   lp.reset(z, std::array{0, 1});              // x and y are the LP's columns
//   lp.add(0, exactly(1.0));
//   lp.add(1, exactly(2.0));
//   lp.end_row(between(2.0, infinity));         // x + 2y ≥ 2
//   lp.add(0, exactly(1.0));
//   lp.add(1, exactly(1.0));
//   lp.add(2, exactly(-1.0));
//   lp.end_objective(exactly(0.0));             // x + y − t = 0, and minimize x + y
//   const bool feasible = lp.minimize();        // true, and z[2] now begins at 1
//
// A row says that Σₖ aₖ zₖ is in a range, for some aₖ within its interval coefficients. Then so
// does a weighted sum of rows, whatever the weights, and that sum is solved for each zₖ in interval
// arithmetic (Neumaier and Shcherbina 2004). The simplex method only proposes the weights, so the
// whole proof is in `conclude`.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "algebra/lp/sparse_simplex.hpp"
#include "algebra/terms.hpp"

namespace kiteopt::detail::algebra {

// A basis, by the unknowns and by the keys of the rows. So it suits any LP that has most of them.
struct WarmBasis {
  std::vector<Standing> unknowns;
  std::vector<Standing> rows;
};

class LinearSystem {
 public:
  // From now on it uses the sparse simplex method, which checks these limits unless they are null.
  // An unknown that is no wider than `negligible` is then no column. One LP may take `most_work`.
  void make_sparse(LimitCheck* limits, double negligible = 0, double most_work = 4e10);
  [[nodiscard]] bool is_sparse() const { return sparse_ != nullptr; }
  // With that: each LP starts from this basis, and `minimize` leaves its own here.
  WarmBasis basis;

  // The unknowns are narrowed in place. Only the `columns` are variables of the LP; the terms of
  // the others count as part of the rows' ranges.
  void reset(std::span<Range> unknowns, std::span<const int> columns);

  // Adds a term to the next row.
  void add(int unknown, Range factor);
  // Returns its number, or −1 if the row is free, empty or too badly scaled for the LP. The key,
  // if it is not −1, is its place in `basis`.
  int end_row(Range range, int key = -1);
  [[nodiscard]] bool is_in_basis(int key) const {
    return key < std::ssize(basis.rows) && basis.rows[key] > Standing::basic;
  }
  // The same for the one row whose terms in the columns are to be minimized.
  void end_objective(Range range);

  // Each of these returns false if no unknowns meet the rows. Rows may be added between two calls
  // of the first, and the others come after it.
  bool minimize();
  // Optimization-based bound tightening: minimizes and maximizes each chosen unknown.
  bool tighten(std::span<const int> chosen, double most_work = infinity);
  // A Newton step: narrows the unknowns that the active rows and the equations determine.
  bool newton_step();

  // The rest of this group is for the sparse method.
  //
  // Strong branching: estimates how far the minimum rises if an unknown that is basic has to be in
  // `part`. If that seems to leave no point, it returns ∞. The weights that show it are then used
  // as any others, so they may take the part from the unknown, or clear `is_feasible`.
  double try_part(int unknown, Range part, int steps, bool& is_feasible);
  // The rows whose weighted sum gives a basic unknown in terms of nonbasic ones.
  void tableau_row(int unknown, std::vector<SparseEntry>& weights);
  [[nodiscard]] bool is_basic(int unknown) const;
  // Whether the latest `minimize` has reached an optimal vertex.
  [[nodiscard]] bool is_optimal() const { return is_optimal_; }
  [[nodiscard]] std::span<const LinearTerm> terms_of(int row) const {
    return std::span(terms_).subspan(rows_[row].first, rows_[row].end - rows_[row].first);
  }
  [[nodiscard]] Range range_of(int row) const { return rows_[row].range; }

  // The solution of the latest `minimize`, and the scale of a column. They prove nothing.
  [[nodiscard]] double value(int unknown) const;
  [[nodiscard]] double unit(int unknown) const { return scalings_[unknown].unit; }
  // The dual value of a row, and the absolute value of an unknown's reduced cost.
  [[nodiscard]] double multiplier(int row) const { return rows_[row].multiplier; }
  [[nodiscard]] double reduced_cost(int unknown) const { return scalings_[unknown].reduced_cost; }
  [[nodiscard]] int rows() const { return static_cast<int>(rows_.size()); }

  // An estimate of the work so far, in vector instructions.
  double& work() { return sparse_ ? sparse_->work : simplex_.work; }

 private:
  // The LP's variable is (unknown − origin) / unit.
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
    // The LP has the row divided by this.
    double size = 0;
    double multiplier = 0;
    int key = -1;
  };

  // A bound of one of the LP's variables that may be tightened, unless a vertex reaches `enough`.
  struct Target {
    int variable;
    bool up;
    double enough;

    [[nodiscard]] double distance_from(double value) const {
      return up ? enough - value : value - enough;
    }
  };

  // Calls it with the simplex method that is in use.
  template <class Use>
  decltype(auto) with_simplex(Use use) {
    return sparse_ ? use(*sparse_) : use(simplex_);
  }
  void add_column(int unknown);
  void add_to_program(const Row& row, Simplex::Bounds bounds);
  void set_costs();
  bool minimize_sparse();
  void save_basis();
  [[nodiscard]] double cost_limit() const;
  template <class Method>
  bool tighten_by(Method& method, std::span<const int> chosen);
  Row finish_row(Range range, Simplex::Bounds& bounds);
  void aggregate(const Row& row, double weight);
  // Sums the rows with the weights in this row of the simplex tableau, and tightens bounds by that.
  bool conclude(int line);

  std::span<Range> unknowns_;
  std::vector<Scaling> scalings_;
  // The unknown and the scaled bounds of each of the LP's columns.
  std::vector<int> columns_;
  std::vector<Simplex::Bounds> bounds_;
  std::vector<Row> rows_;
  Row objective_;
  // The terms of all rows. The next row has those from `next_` on.
  std::vector<LinearTerm> terms_;
  int next_ = 0;
  // For each unknown, its latest term.
  std::vector<int> latest_;
  Simplex simplex_;
  std::unique_ptr<SparseSimplex> sparse_;
  double negligible_ = 0;
  // For one LP, in vector instructions. Any vertex on the way gives a valid bound.
  double most_work_ = 1e8;
  // For each unknown, the unit that it last had as a column.
  std::vector<double> last_units_;
  // Those of the objective as a row of the LP.
  Simplex::Bounds objective_bounds_{};
  bool is_optimal_ = false;
  bool started_ = false;
  std::vector<Simplex::Entry> entries_;
  std::vector<Simplex::Entry> costs_;
  std::vector<Target> targets_;
  Range total_{};
  RowPropagator solver_;
};

}  // namespace kiteopt::detail::algebra
