// The stages of a solve in their order, each with its own file. solve.cpp and attempt.cpp start
// them.
#pragma once

#include "coordinator/run.hpp"

namespace kiteopt::detail::coordinator {

// arguments.cpp: checks what the caller gave. Throws std::invalid_argument, naming the field, its
// value and what is allowed, and std::runtime_error if the processor does not round upward.
// Where the options leave the constraints' tolerance to the solver, it is `automatic`.
SearchInput make_input(const PreparedModel& prepared, const Box& box, const Options& options,
                       double automatic = 0);

// parallel/serve.cpp: on every MPI rank but the first, this takes the place of all that follows.
void serve(Ranks& ranks, const PreparedModel& prepared, SolveContext& context);

// objective_scale.cpp: the usual size of |f| in the search box if that is small, and otherwise 1.
// An absolute gap of 1e-8 says nothing of an objective whose values are all far smaller, such as a
// sum of squares in SI units. No proof rests on this: it only sets the gap that is aimed at.
double objective_scale(Run& run);

// resumption.cpp: runs the search to its end. It goes on from what the checkpoint holds under
// this key, if there is one, and uses the structured methods if the model has structure.
Result search_or_resume(Run& run, std::uint64_t key);

// ray.cpp: a direction in which f is proved to fall without end from each feasible point, or none.
std::vector<double> find_ray(Run& run);

// isolation.cpp: for the clusters of a square system, proves which hold one solution, or at least
// one. It may divide, join and drop them, and tells the run what follows for its bounds.
void isolate_solutions(Run& run, std::vector<Minimizer>& clusters);

// verdict.cpp: what the search has proved. `stopped` is why it had to end, if it had to. The second
// function leaves out the list of minimizers.
Result result_of(Run& run, Reason stopped);
Result verdict_of(Run& run, Reason stopped);

// size_notes.cpp: a note for each method that the model is too large for.
std::vector<std::string> size_notes(const PreparedModel& prepared, const SearchInput& input);

// What the caller wants of the best point.
struct PointWishes {
  // Newton steps give it its last digits, and of points that tie it is the nearest to `start`.
  bool is_a_fit = false;
  // The caller's, and where the local search from there ended. Both may be empty.
  std::span<const double> start{};
  std::vector<double> from_start{};
};

// polish.cpp: near a minimizer f is flat, and rounding decides which point has the least upper
// bound. So that point often lies outside the narrowed boxes. This takes a point inside one where
// that is no worse, up to rounding. It leaves a problem with constraints alone.
void choose_best_point(Run& run, const PointWishes& wishes, Result& result);

// finite_box.cpp: after a stall with infinite ranges, closes the gap on ever larger finite boxes
// around the best point, until one costs too much. It may find a better point on the way.
void prove_within_finite_box(Run& whole, const PointWishes& wishes, Result& result);

// curvature.cpp: these two prove nothing. The first gives nothing unless the Hessian is positive
// definite, and gives 0 for a variable that is held fixed.
inline constexpr int most_inverted = 1000;
std::vector<std::vector<double>> inverse_hessian(Run& run, std::span<const double> point);
void estimate_covariance(Run& run, Result& result);

// conflict.cpp: after a proof of infeasibility, finds a small set of the constraints that suffices.
void find_conflict(Run& run, Result& result);

// diagnosis.cpp: after a stall, names the obstacle, and adds a note on where in `box` the bound
// fails, at which operation, and what to do. It sets the reason `unbounded` only if f is seen to
// fall on and on. No proof rests on it.
void diagnose(const PreparedModel& prepared, const SearchInput& input, std::vector<Interval> box,
              Result& result);

}  // namespace kiteopt::detail::coordinator
