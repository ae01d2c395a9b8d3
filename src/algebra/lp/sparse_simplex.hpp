// A revised simplex method for large sparse LPs, which can start from the basis of a similar one.
// It proves nothing: it proposes weights for sums of rows. Use it through LinearSystem.
//
// Each row i has a logical variable, so that A x + s = 0. All variables have finite bounds, of
// which some are artificial, and so any basis becomes dual feasible by moving variables to their
// other bound. The dual steps use steepest-edge pricing, a bound-flipping ratio test and perturbed
// costs, as Koberstein (2005) describes them. Primal steps remove the perturbation and tighten
// bounds.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "algebra/lp/simplex.hpp"
#include "algebra/sparse/lu.hpp"
#include "core/random.hpp"
#include "kiteopt/interval/limit_check.hpp"

namespace kiteopt::detail::algebra {

// `free` is nonbasic at 0, for a variable whose bounds are both artificial.
enum class Standing : std::uint8_t { unknown, basic, at_lower, at_upper, free };

// The members that Simplex has too mean the same.
class SparseSimplex {
 public:
  using Entry = SparseEntry;
  using Bounds = Simplex::Bounds;
  // A column's bound of this size stands for none.
  static constexpr double artificial_bound = 1e7;
  enum class Outcome : std::uint8_t { optimal, infeasible, past_limit, unfinished };

  void reset(std::span<const Bounds> variables);
  void add_row(std::span<const Entry> entries, Bounds bounds);
  // The logical variable of row i has the number of columns plus i. Set them before `minimize`;
  // they need not make a basis.
  Standing& standing(int variable) { return now_.standings[variable]; }
  void start(std::span<const Entry> costs);

  // It stops early once the cost has risen to `limit`.
  Outcome minimize(double limit);

  // Strong branching: a few dual steps with other bounds for a basic variable. `weights_of` and the
  // cost may be read before `end_trial`.
  Outcome try_bounds(int variable, Bounds bounds, int steps, double limit);
  void end_trial();

  void begin_primal_steps();
  bool optimize_variable(int variable, bool up, double enough);
  [[nodiscard]] double farthest(int variable, bool up) const {
    return up ? greatest_[variable] : least_[variable];
  }

  [[nodiscard]] int cost_line() const { return size_; }
  [[nodiscard]] int farkas_line() const { return size_ + 1; }
  void weights_of(int line, std::vector<Entry>& weights);
  [[nodiscard]] bool is_at_bound(int variable) const {
    return now_.standings[variable] != Standing::basic;
  }
  [[nodiscard]] double value(int variable) const {
    return is_at_bound(variable) ? now_.values[variable] : now_.basics[now_.places[variable]];
  }
  [[nodiscard]] double cost() const { return now_.cost; }

  double work = 0;
  double most_work = infinity;
  // May be null.
  LimitCheck* limits = nullptr;
  [[nodiscard]] bool may_go_on();

 private:
  // All that a step changes, but for the factors.
  struct Vertex {
    // For each variable: its value if it is nonbasic, its place if it is basic, its present cost
    // and its reduced cost, and +1 or −1 if it can rise or fall from its bound.
    std::vector<Standing> standings;
    std::vector<double> values;
    std::vector<int> places;
    std::vector<double> costs, reduced, directions;
    // For each place in the basis: its variable, with its value, its bounds, and the squared norm
    // of its row of the inverse.
    std::vector<int> heads;
    LaneArray basics, lower, upper, norms;
    double cost = 0;
  };
  struct Breakpoint {
    int variable;
    double pivot, ratio;
  };

  [[nodiscard]] int rows() const { return rows_.size(); }
  [[nodiscard]] int variables() const { return size_ + rows(); }
  [[nodiscard]] bool is_open(int variable, bool up) const;
  void add_column_to(LaneArray& sum, int variable, double factor) const;
  void make_nonbasic(int variable, Standing standing);
  void make_basic(int variable, int place);
  void factor();
  void compute_values();
  void compute_reduced_costs();
  void perturb_costs();
  void make_dual_feasible();
  void refresh();
  void price(const LaneArray& weights);
  void express_row(int place);
  void express_column(int variable);
  void exchange(int place, int entering, double step, Standing leaving);

  [[nodiscard]] int most_violated() const;
  int dual_ratio_test(double sign, double violation);
  void flip_bounds();
  void update_norms(int place, double pivot);
  Outcome dual_steps(int steps, double limit, bool may_factor);

  int blocking_place(double sign, double& length) const;
  bool primal_step(int entering);
  [[nodiscard]] int steepest_variable(double least_gain) const;
  void remove_perturbation();

  int size_ = 0;
  SparseLines rows_, columns_;
  // For each variable. `reach_` is the distance between its bounds, or ∞ if one is artificial.
  std::vector<double> lower_, upper_, reach_, true_costs_;
  std::vector<std::uint8_t> open_ends_;
  Vertex now_, before_trial_;
  SparseLu lu_;
  bool is_factored_ = false;
  struct Trial {
    int variable = -1;
    Bounds bounds{};
    int updates = 0;
  } trial_;
  // The place whose variable no step could make feasible.
  int infeasible_place_ = 0;
  // 1 if the latest primal steps were to lower a variable, and −1 if to raise it.
  double sense_ = 0;
  std::vector<double> least_, greatest_;
  RandomNumbers random_;
  // The work at which the limits are next checked.
  double next_check_ = 0;

  // Scratch space: a row of the inverse, a column of the tableau, and another vector of that size;
  // a row of the tableau with its nonzeros; and lists for the ratio test and the factors.
  LaneArray inverse_row_, column_, other_;
  std::vector<double> tableau_row_;
  std::vector<int> touched_;
  std::vector<Breakpoint> breakpoints_;
  std::vector<int> flipped_;
  std::vector<Entry> nonzeros_;
  SparseLines basis_;
  std::vector<char> has_unit_;
  std::vector<double> norms_by_variable_;
};

}  // namespace kiteopt::detail::algebra
