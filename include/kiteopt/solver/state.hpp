// What a search knows, apart from its kernels: enough to stop it, share it, or save it.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kiteopt/graph/tape.hpp"
#include "kiteopt/interval/arithmetic.hpp"
#include "kiteopt/interval/written_bound.hpp"
#include "kiteopt/kernel/constants.hpp"
#include "kiteopt/method.hpp"
#include "kiteopt/result.hpp"
#include "kiteopt/solver/pool.hpp"

namespace kiteopt::detail {

// One variable's range as written. Its true lower bound is somewhere from outer.lower() to
// inner.lower(), and likewise above; the inner ends cross if the two enclosures overlap. An
// infinite bound has the largest double as its inner end, so what lies beyond counts as a face.
struct Side {
  Interval outer;
  Interval inner;
  // The size of the range if that is small, as in a model in SI units, and otherwise 1.
  double scale = 1;
};

// How far the two sides of an equation may differ. It is part of the problem, so a decimal such as
// 0.3 is enclosed: points are refuted by the upper end, and proved feasible by the lower.
struct EqualityTolerance {
  EqualityTolerance(double tolerance = 0) : nearest(tolerance), range(tolerance) {}
  [[nodiscard]] bool is_zero() const { return range.upper() == 0; }

  // For reports and heuristics.
  double nearest;
  Interval range;
  // Unknown unless it is a short decimal that no double equals.
  Exact exact;
};

struct Tolerance {
  // The gap that the search aims at. It is closed when either is met.
  double absolute = 0;
  double relative = 0;
  // How narrow to make the minimizers' boxes. See SearchInput::width.
  double width = 0;
  EqualityTolerance equality{};
  // The absolute gap that suffices for the status `solved`. It exceeds `absolute` where the caller
  // left the default, and the values of f are too small for that to mean anything.
  double accepted = absolute;
  // Whether `width` is relative to each side's scale.
  bool scales_widths = false;

  // A lower bound at or above this closes the gap. Needs upward rounding.
  [[nodiscard]] double threshold(double best) const { return threshold(best, absolute); }
  [[nodiscard]] double accepted_threshold(double best) const { return threshold(best, accepted); }

 private:
  [[nodiscard]] double threshold(double best, double gap) const {
    if (best == infinity) return best;
    // r / (1 + r) of |best| is at most r of either bound's size.
    const double share = (best < 0 ? best : -best) * -(-relative / (1 + relative));
    return best + (share < -gap ? share : -gap);
  }
};

class SearchTrace;
struct Formulation;

// The fixed inputs of one solve.
struct SearchInput {
  std::vector<Side> sides;
  Constants constants;
  Method method;
  Tolerance tolerance;
  bool value_only = false;
  // Null unless the search is to be drawn.
  SearchTrace* trace = nullptr;
  // Null unless the problem is so large that the limits have to be checked within a box.
  LimitCheck* limits = nullptr;
  // One for each side, or none.
  std::vector<ExactSide> exact_sides{};
  // Any thread may call it, with this input. It gives null for a formula that is too large.
  std::function<std::shared_ptr<const Formulation>(const SearchInput&)> formulate{};
  // Whether the search may go into overtime, as run/phases.hpp describes it.
  bool allows_overtime = true;

  // How narrow to make side i of a minimizer's box.
  [[nodiscard]] double width(int i) const {
    return tolerance.width * (tolerance.scales_widths ? sides.data()[i].scale : 1);
  }
};

enum class StepId : std::uint8_t {
  range,
  contraction,
  gradient_contraction,
  monotonicity,
  centred_form,
  local_search,
  least_squares,
  taylor_form,
  concavity,
  convexity,
  gauss_seidel,
  kite,
  support,
  baumann,
  user,
  linear_unknowns,
  relaxation,
  asymptotics,
  linearization,
  shaving,
};

inline constexpr std::array step_names{
    "range",           "contraction",   "gradient contraction", "monotonicity",  "centred form",
    "local search",    "least squares", "Taylor form",          "concavity",     "convexity",
    "Gauss-Seidel",    "kite",          "support functions",    "Baumann tent",  "user",
    "linear unknowns", "relaxation",    "asymptotics",          "linearization", "shaving"};

struct Counts {
  std::uint64_t boxes = 0;
  std::uint64_t function = 0;
  std::uint64_t gradient = 0;
  std::uint64_t hessian = 0;
  std::uint64_t max_list = 0;
  // Boxes that keep the gap open, and that doubles cannot bound any better.
  std::uint64_t rounding_limited = 0;
  // While narrowing: boxes that are done, and wide ones whose centre is as good as optimal.
  std::uint64_t finished = 0;
  std::uint64_t near_optimal = 0;
  // And those that are done though wide, as f is proved constant along a side.
  std::uint64_t flat = 0;
  std::array<StepStats, step_names.size()> steps{};
};

// A search first closes the gap, and then narrows the boxes that are left.
enum class Phase : std::uint8_t { closing, narrowing };

// Where a relaxation was least, for the search for feasible points. It proves nothing.
struct Proposal {
  std::vector<double> point;
  // How far it is from feasible, as a share of the ranges.
  double miss = infinity;

  [[nodiscard]] bool is_promising() const { return miss < 1e-3; }
};

// The invariant: f(best_point) ≤ best, and every global minimizer lies in a box of the pool or in
// one that was dropped with a lower bound of `floor` or more. Only a value-only run drops any.
struct State {
  Pool pool;
  Phase phase = Phase::closing;
  double best = infinity;
  std::vector<double> best_point;
  // Unless it is empty, only some point of this box is proved feasible, with such a value.
  std::vector<Interval> best_box{};
  double floor = infinity;
  Counts counts;
  // What the linear programs of constraints have taken, in vector instructions.
  double work = 0;
  Proposal proposal{};
  // Why lifting is off, if the problem's size is the cause.
  std::string lifting_note{};
};

// The functions of a constrained problem on a box, as its FunctionTable numbers them.
struct Linearization {
  // Each has its own, whatever the others do.
  std::vector<double> levels;
  std::vector<Intervals<double>> values;
  // Those of a function hold where it is continuous.
  std::vector<Intervals<double>> slopes;
};

// A search as its coordinator sees it, which calls it once for thousands of boxes.
class Worker {
 public:
  explicit Worker(const SearchInput& input);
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
  // These two are for problems with constraints. The second encloses the skyline of Σ weightⱼ ∇²cⱼ,
  // which holds where those functions are smooth.
  virtual void linearize(std::span<const Interval> box, Linearization& functions) = 0;
  virtual void enclose_curvature(std::span<const Interval> box, std::span<const Interval> weights,
                                 std::span<Interval> entries) = 0;

  State state;
};

}  // namespace kiteopt::detail
