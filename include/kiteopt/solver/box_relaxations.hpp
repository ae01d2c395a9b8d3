// The interface of the precompiled relaxations, which bound one box of a problem with constraints.
// Each keeps the feasible points of the box at which f is at most the cut-off.
#pragma once

#include <memory>
#include <vector>

#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail {

// The branching scores cap the width of a side at this.
inline constexpr double widest_counted = 1e100;

class BoxRelaxations {
 public:
  // It calls the worker's kernels, and adds the work of each box to the worker's state.
  BoxRelaxations(const FunctionTable& table, const Layout& layout, Worker& worker);
  BoxRelaxations(const BoxRelaxations&) = delete;
  BoxRelaxations& operator=(const BoxRelaxations&) = delete;
  ~BoxRelaxations();

  // Whether the lifted problem is so large that its linear program is sparse, and is solved from
  // the basis of the box's parent.
  [[nodiscard]] bool is_large() const;

  // The caller fills these five before `begin_box`. The centre is a point of the box.
  std::vector<Intervals<double>> box;
  std::vector<double> centre;
  Linearization on_box;
  std::vector<Intervals<double>> at_centre;
  std::uint32_t warm_start = 0;
  void begin_box(double lower_bound);
  void end_box();

  // Each of these narrows `box` and raises `lower_bound`, and they come in this order. Those that
  // return a number return their gain, as step_list.hpp defines it.
  //
  // src/relax/mean_value_form.hpp.
  void bound_by_mean_values();
  // src/relax/lagrangian_form.hpp.
  [[nodiscard]] bool lagrangian_applies(bool near_incumbent) const;
  double bound_by_lagrangian(bool near_incumbent);
  // src/relax/mip/root.hpp.
  void bound_by_root();
  // src/relax/lifting/lifted_program.hpp: its linear program.
  [[nodiscard]] bool lifting_applies() const;
  double bound_by_lifting();
  // src/relax/mip/nodes.hpp. It sends parts of the box to the pool.
  [[nodiscard]] bool plunging_applies() const;
  void plunge();
  // Optimization-based bound tightening by that linear program.
  [[nodiscard]] bool tightening_applies() const;
  double tighten_bounds();

  // A lower bound of f at the points that are kept. ∞ if there are none.
  [[nodiscard]] double lower_bound() const { return objective_.lower(); }
  // Whether the box needs more work in the search's present phase.
  [[nodiscard]] bool is_open() const { return lower_bound() < target_; }
  [[nodiscard]] bool was_lifted() const { return was_lifted_; }

  // The branching score of each variable, per unit of its width.
  void compute_scores();
  std::vector<double> scores;

 private:
  struct Parts;

  [[nodiscard]] double work() const;
  [[nodiscard]] double work_on_this_box() const;
  template <class Relaxation>
  double attempt(double price, double cost_without, Relaxation relaxation);
  [[nodiscard]] double share_left(double bound_before) const;
  void propose_point();
  void read_large_solution();

  State& state_;
  std::unique_ptr<Parts> parts_;
  // The values of f that matter in the box, and the bound at which it is done.
  Intervals<double> objective_{};
  double target_ = 0;
  double inherited_bound_ = 0;
  // In vector instructions: before this box, and what its mean value forms took.
  double work_before_ = 0;
  double basic_work_ = 0;
  bool was_lifted_ = false;
  bool lifting_helped_ = false;
  // The box before the latest relaxation, and an estimate from 0 to 1 of how much of the search
  // within that box is left after it, from its volume and its gap.
  std::vector<Intervals<double>> box_before_;
  double share_left_ = 1;
};

}  // namespace kiteopt::detail
