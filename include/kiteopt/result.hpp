// What a search proves.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "kiteopt/interval.hpp"

namespace kiteopt {

enum class Status : std::uint8_t {
  solved,      // the gap is closed
  limit,       // a limit or an interrupt ended the run
  stalled,     // the gap cannot be closed
  undefined,   // f is defined nowhere in the box
  unverified,  // only `search` gives this
  infeasible,  // no point of the box meets the constraints
};

// Why the status is `limit` or `stalled`.
enum class Reason : std::uint8_t {
  none,
  time,
  memory,
  interrupt,
  precision,
  unbounded,
  feasibility,
  boxes,
  ray  // it is proved that f has no bound on the feasible set
};

// A cluster of touching boxes that may hold global minimizers.
struct Minimizer {
  std::vector<Interval> box;
  // The box is proved to hold exactly one local minimizer.
  bool unique = false;
  // The box is proved to hold at least one solution of a problem without an objective, or else at
  // least one local minimizer. That is true of each box that is `unique`.
  bool exists = false;
};

struct StepStats {
  const char* name = "";
  std::uint64_t boxes = 0;    // that the step ran on
  std::uint64_t removed = 0;  // whole
  std::uint64_t shrunk = 0;
};

struct Stats {
  std::uint64_t boxes = 0;
  // Interval evaluations.
  std::uint64_t function = 0;
  std::uint64_t gradient = 0;
  std::uint64_t hessian = 0;
  std::uint64_t max_list = 0;
  // The search alone.
  double seconds = 0;
  std::vector<StepStats> steps;
};

// Whatever the status, `minimum` holds the infimum of f over the points of the box where f is
// defined and the constraints hold, and every global minimizer lies in a box of `minimizers`. After
// `maximize` the same fields hold the supremum and the maximizers.
struct Result {
  Status status = Status::undefined;
  // Empty if the status is `undefined` or `infeasible`.
  Interval minimum = Interval::empty();
  // A point of the box where f is within `minimum`. Empty if none was found. With
  // constraints, that is true of some point of `best_box`, which holds this one.
  std::vector<double> best_point;
  // Empty with Options::value_only.
  std::vector<Minimizer> minimizers;
  Stats stats;

  Reason reason = Reason::none;
  // False if narrowing ended before the boxes were as narrow as x_tol, as on a curve or a plateau
  // of minimizers.
  bool narrowed = true;
  bool maximized = false;
  // The structure that the search used, in words. Empty if there was none.
  std::string structure;
  // Why the last save of the checkpoint failed. Empty if it did not.
  std::string checkpoint_error;
  // Sentences for people: the methods that a size has turned off, and why there is no finite bound.
  // They call the variables x[0], x[1], ...
  std::vector<std::string> notes;
  // Proved to hold a feasible point whose value is within `minimum`. It is `best_point` alone where
  // that is feasible itself.
  std::vector<Interval> best_box;

  struct Constraint {
    // Of a − b for a <= b and a == b, of b − a for a >= b, and of the expression that is to be an
    // integer. It holds on `best_box`, or else at `nearly_feasible_point`.
    Interval value = Interval::entire();
    // Whether it is an equation, or an inequality that may hold with equality within x_tol of
    // there.
    bool active = false;
    // With the reason `feasibility`: whether it is neither proved nor refuted near the lower bound,
    // and by how much `nearly_feasible_point` may miss it.
    bool undecided = false;
    double violation = 0;
  };

  // In the order in which they were written.
  std::vector<Constraint> constraints;
  // Empty unless the reason is `feasibility`.
  std::vector<double> nearly_feasible_point;
  // That of the options, if the problem has an equation.
  double equality_tol = 0;
  // With the reason `precision`: what keeps the gap open, such as "an infinite range". `notes` has
  // the place and the cure.
  std::string obstacle;
  // Where infinite ranges keep the gap open: a finite box around the best point, on which the gap
  // is closed. Empty if there is none. All fields above still speak of the whole ranges.
  std::vector<Interval> proved_within;
  // They hold every point where f is least within that box. Empty with Options::value_only.
  std::vector<Minimizer> minimizers_within;
  // With Options::standard_errors: the inverse of the Hessian at the best point, row by row. It is
  // a statistic, and no part of the proof. Empty if there is none, and `notes` then says why.
  std::vector<std::vector<double>> covariance;
  // By how much each constraint may be off in the problem that this result is proved for.
  double feasibility_tol = 0;
  // For each constraint, its Lagrange multiplier at the best point: the rate at which the optimum
  // improves if the constraint's value may be above 0. They are estimates, with the integers held
  // fixed. Empty if there is no best point.
  std::vector<double> multipliers;
  // They hold the multipliers of the minimizer at the best point. Empty unless that is proved
  // regular, as for a box that is `unique`.
  std::vector<Interval> multiplier_enclosures;
  // With the status `infeasible`: the indices of some constraints that are proved to leave no point
  // of the box at which f is defined.
  std::vector<std::size_t> conflict;
  // With the reason `ray`: about the direction in which f improves without end from the best point.
  std::vector<double> ray;

  // With Options::certificate: either the file that was written, or why there is none.
  struct Certificate {
    std::string file;
    std::string error;
    // What it proves. The gap is as narrow as was asked for, but may be wider than `minimum`.
    Interval minimum = Interval::empty();
    std::uint64_t steps = 0;
    std::uint64_t bytes = 0;
    double seconds = 0;
  } certificate;

  // False for constraints alone, or with the objective 0. `minimizers` then hold all solutions.
  bool has_objective = true;
  // Without an objective, where the solutions are not narrowed to points, as on a curve: up to
  // 4,096 boxes that hold every solution, and follow them more closely than `minimizers` do.
  std::vector<std::vector<Interval>> paving;
};

}  // namespace kiteopt
