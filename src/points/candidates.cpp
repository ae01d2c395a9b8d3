#include "points/candidates.hpp"

#include <utility>

#include "points/verify/roots.hpp"

namespace kiteopt::detail::points {

void Candidates::try_near(const std::vector<double>& point) {
  const bool seeks_roots = functions_.input.goal.keeps == Goal::Keeps::solutions;
  if ((seeks_roots && offer(prove_regular_root(functions_, point))) ||
      offer(prove_feasible(functions_, point)))
    return;
  // The solutions of a square system are judged when its search has ended.
  if (seeks_roots) return;
  const double nearly = functions_.tolerance.equality.is_zero() ? 1e-8 : 1e-6;
  std::vector<double> inside = functions_.within_box(point);
  const Linearization& at = functions_.at(inside);
  for (int j = 0; j < functions_.table.count(); ++j) {
    if (at.levels[j] < regularity::defined) return;
    const bool misses = functions_.table.kind(j) == Op::if_integer
                            ? !functions_.holds(j)
                            : mignitude(at.values[j] - functions_.allowed(j)) > nearly;
    if (j > 0 && misses) return;
  }
  ++unproved_.count;
  if (at.values[0].upper < unproved_.value)
    unproved_ = {std::move(inside), at.values[0].upper, unproved_.count};
}

void Candidates::try_itself_first(const std::vector<double>& point) {
  if (!offer(check_feasible(functions_, point))) try_near(point);
}

bool Candidates::offer(const std::optional<Feasible>& found) {
  if (found) state_.incumbent.offer(found->upper_bound, found->point, found->box);
  return found.has_value();
}

}  // namespace kiteopt::detail::points
