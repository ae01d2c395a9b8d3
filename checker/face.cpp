// If no condition gets worse as a variable moves to one end of its range, then a counterexample
// stays one when it is moved there. So it suffices to look at that face of the box.
#include "evaluation.hpp"

namespace checker {
namespace {

void require_monotone(const Problem& problem, const Evaluation& values, int variable, bool up) {
  const std::vector<Range> derivatives = values.derivatives_by(variable);
  for (const auto& [node, bounds] : problem.conditions) {
    const Range change = up ? derivatives[node] : -derivatives[node];
    require((change.is_nonpositive() || is_below_upper(values[node], bounds)) &&
                (change.is_nonnegative() || is_above_lower(values[node], bounds)),
            "the objective or a constraint may get worse toward the face");
  }
  for (int k = problem.variables(); k < problem.size(); ++k) {
    require(!problem.nodes[k].is_integer || derivatives[k].is_zero(),
            "a value that must be an integer may change toward the face");
  }
}

// Holds the least value that the variable can take in this range. Its bound may lie inside the
// range, as that is rounded outward.
Range least_value(const Range& range, const std::optional<Range>& bound, bool is_integer) {
  require(range.has_lower_end(), "the face is infinitely far");
  const Range least = bound ? max(range.lower_end(), *bound) : range.lower_end();
  return is_integer ? least.map(mpfr_rint_ceil) : least;
}

}  // namespace

void check_face(Reader& reader, Region& region) {
  const Problem& problem = region.problem();
  const Evaluation values(problem, region.ranges());
  for (int left = reader.count(problem.variables()); left > 0; --left) {
    const int variable = reader.index(problem.box.size());
    const bool up = reader.accept("upper");
    if (!up) reader.expect("lower");
    if (region.is_refuted()) continue;
    require_monotone(problem, values, variable, up);
    // The upper end of x is the lower end of −x.
    const Range sign = up ? -1 : 1;
    const std::optional<Number>& bound =
        up ? problem.box[variable].upper : problem.box[variable].lower;
    const Range least = least_value(sign * region[variable],
                                    bound ? std::optional(sign * bound->range) : std::nullopt,
                                    problem.nodes[variable].is_integer);
    region.narrow(variable, sign * least.or_less());
  }
}

}  // namespace checker
