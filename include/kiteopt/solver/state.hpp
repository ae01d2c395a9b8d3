// What a search knows, apart from its kernels: enough to stop it, share it, or save it.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "kiteopt/interval/arithmetic.hpp"
#include "kiteopt/result.hpp"
#include "kiteopt/solver/incumbent.hpp"
#include "kiteopt/solver/input.hpp"
#include "kiteopt/solver/pool.hpp"
#include "kiteopt/solver/step_info.hpp"

namespace kiteopt::detail {

struct Counts {
  std::uint64_t boxes = 0;
  std::uint64_t function = 0;
  std::uint64_t gradient = 0;
  std::uint64_t hessian = 0;
  // The most boxes that were open at once.
  std::uint64_t max_list = 0;
  // Boxes that keep the gap open, and that doubles cannot bound any better.
  std::uint64_t rounding_limited = 0;
  // While narrowing: boxes that are done, and wide ones whose centre is as good as optimal.
  std::uint64_t finished = 0;
  std::uint64_t near_optimal = 0;
  // And those that are done though wide, as f is proved constant along a side.
  std::uint64_t flat = 0;
  // In the order of step_names().
  std::array<StepStats, most_step_names> steps{};
};

// A search first closes the gap, and then narrows the boxes that are left.
enum class Phase : std::uint8_t { closing, narrowing };

// The solution of a box's relaxation, as a start for the search for feasible points.
struct Proposal {
  std::vector<double> point;
  // How far it is from feasible, as a share of the ranges.
  double violation = infinity;
  // The relaxation's bound.
  double value = -infinity;

  [[nodiscard]] bool is_promising() const { return violation < 1e-3; }
};

// The invariant: each point that the goal keeps lies in a box of the pool or of the lanes, or in
// one that was dropped with a lower bound of `least_dropped` or more. Only a search for the value
// alone drops any.
struct State {
  explicit State(const SearchInput& given);

  // A box whose lower bound is above this holds no point that the goal keeps.
  [[nodiscard]] double cutoff() const { return input.goal.cutoff(incumbent.value()); }
  // A lower bound at or above this closes the gap.
  [[nodiscard]] double threshold() const { return input.tolerance.threshold(incumbent.value()); }
  // A box with this lower bound needs no more work in the present phase.
  [[nodiscard]] double target() const { return wants_narrow_boxes() ? infinity : threshold(); }
  // A square system has no gap. Its first phase differs from the second only in going depth first.
  [[nodiscard]] bool wants_narrow_boxes() const {
    return phase == Phase::narrowing || input.goal.keeps == Goal::Keeps::solutions;
  }

  // In vector instructions, as boxes of this cost count them. Those are spread over the lanes.
  [[nodiscard]] double effort(std::int64_t box_cost) const {
    return static_cast<double>(counts.boxes) * static_cast<double>(box_cost) + 4 * asymptotic_work;
  }

  const SearchInput& input;
  Pool pool;
  Phase phase = Phase::closing;
  Incumbent incumbent;
  double least_dropped = infinity;
  Counts counts;
  // In vector instructions: what the linear programs of constraints have taken in all, and what
  // one box has lately taken.
  double work = 0;
  double work_per_box = 1000;
  // What the enclosures at poles and infinite ends have taken.
  double asymptotic_work = 0;
  Proposal proposal;
  // In a large problem: the latest solutions of relaxations in which all integers are whole, and
  // the latest solution of any.
  std::vector<Proposal> leaves;
  std::vector<double> relaxed_point;
  // Whether the pool is a heuristic's, which only looks for points, and so may lose any.
  bool is_heuristic = false;
  // Why lifting is off, if the problem's size is the cause.
  std::string lifting_note;
};

// The functions of a constrained problem on a box, as its FunctionTable numbers them.
struct Linearization {
  // The regularity of each, whatever the others do.
  std::vector<double> levels;
  std::vector<Intervals<double>> values;
  // The nonzero entries of the Jacobian. Those of a function hold where it is continuous.
  std::vector<Intervals<double>> derivatives;
};

// A search as its coordinator sees it, which calls it once for thousands of boxes.
class Worker : public Recycled {
 public:
  explicit Worker(const SearchInput& input) : state(input) {}
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  virtual ~Worker();

  // Examines about this many boxes, or all that are open.
  virtual void advance(std::uint64_t boxes) = 0;
  // Looks for a good value at and near a point of the box.
  virtual void try_start(std::span<const double> point) = 0;
  virtual void prove_unique(std::span<Minimizer> clusters) = 0;
  // Encloses f on a box, and its gradient if that has room. Empty unless f is defined on all of it,
  // and for a gradient continuous.
  virtual Interval enclose(std::span<const Interval> box, std::span<Interval> gradient) = 0;
  // Encloses the skyline of the Hessian of f on a box. False unless it has one, and f is smooth.
  virtual bool enclose_hessian(std::span<const Interval> box, std::span<Interval> entries) = 0;
  // These two are for problems with constraints. The second encloses the skyline of Σ weightⱼ ∇²cⱼ,
  // which holds where those functions are smooth.
  virtual void linearize(std::span<const Interval> box, Linearization& functions) = 0;
  virtual void enclose_curvature(std::span<const Interval> box, std::span<const Interval> weights,
                                 std::span<Interval> entries) = 0;

  State state;
};

}  // namespace kiteopt::detail
