#include "kiteopt/solver/known_minimizers.hpp"

#include <algorithm>
#include <string>

namespace kiteopt::detail {

void MinimizerAudit::after_step(const std::vector<Interval>& boxes, const State& state,
                                int step) const {
  const KnownMinimizers& known = *state.input.known_minimizers;
  const auto blame = [step](const std::string& fault) {
    throw LostMinimizer("the step \"" +
                        (step_names()[static_cast<std::size_t>(step)] + ("\" " + fault)));
  };
  if (state.incumbent.value() < known.values.lower()) blame("has a value below the minimum");
  // A heuristic works on copies of boxes, and a search for the value may give up those that tie.
  if (state.is_heuristic || (known.treats_as_large && state.least_dropped <= known.values.upper()))
    return;
  for (std::size_t j = 0; j < known.points.size(); ++j) {
    const std::vector<Interval>& point = known.points[j];
    const std::size_t n = point.size();
    const auto holds = [&](const Interval* sides) {
      return std::ranges::equal(std::span(sides, n), point, &Interval::contains);
    };
    const auto may_hold = [&](const Interval* sides, double lower_bound) {
      const auto meet = [](Interval a, Interval b) {
        return a.lower() <= b.upper() && b.lower() <= a.upper();
      };
      return lower_bound <= known.values.upper() &&
             std::ranges::equal(std::span(sides, n), point, meet);
    };
    bool was_there = false;
    for (std::size_t k = 0; k < before_.size(); k += n + 1)
      was_there = was_there || holds(&before_[k]);
    bool is_there = false;
    for (std::size_t k = 0; was_there && k < boxes.size(); k += n + 1)
      is_there = is_there || may_hold(&boxes[k], boxes[k + n].lower());
    const auto is_in = [&](const Pool::Entry& entry) {
      return may_hold(entry.record->sides(), entry.record->lower_bound);
    };
    if (was_there && !is_there && std::ranges::none_of(state.pool.open(), is_in))
      blame("has lost known minimizer " + std::to_string(j) + ", or bounded f above its value");
  }
}

}  // namespace kiteopt::detail
