#include "relax/mean_value_step.hpp"

#include <cmath>
#include <numeric>

#include "relax/monotonicity.hpp"

namespace kiteopt::detail::relax {

MeanValueStep::MeanValueStep(const FunctionTable& table, const SearchInput& input,
                             BoxRelaxations& step)
    : table_(table),
      input_(input),
      step_(step),
      unknowns_(table.variables() + table.count()),
      offsets_(table.variables() <= algebra::most_moved ? table.variables() : 0),
      multipliers_(table.count()),
      point_(table.variables()) {
  std::iota(offsets_.begin(), offsets_.end(), 0);
}

bool MeanValueStep::start(Range objective) {
  if (input_.method.monotonicity && input_.goal.keeps_only_minimizers())
    slide_to_faces(table_, input_, step_.on_box, step_.box);
  const EqualityTolerance& tolerance = input_.tolerance.equality;
  undecided_.clear();
  for (int j = 0; j < table_.count(); ++j) {
    const Range value = step_.on_box.values[j];
    range_of(j) = intersect(value, j == 0 ? objective : allowed_range(table_.kind(j), tolerance));
    if (is_crossed(range_of(j))) return false;
    multipliers_[j] = j == 0 ? 1 : 0;
    if (j > 0 && !(has_slopes(j) && holds_for(table_.kind(j), tolerance, value)))
      undecided_.push_back(j);
  }
  undecided_.push_back(0);
  for (int i = 0; i < table_.variables(); ++i)
    unknowns_[i] = step_.box[i] - exactly(step_.centre[i]);
  return true;
}

void MeanValueStep::add_terms(int j) {
  for (int e = table_.begin(j); e < table_.end(j); ++e)
    system_.add(table_.variable_of(e), step_.on_box.derivatives[e]);
  system_.add(table_.variables() + j, exactly(-1.0));
}

bool MeanValueStep::solve() {
  system_.reset(unknowns_, offsets_);
  rows_.assign(table_.count(), -1);
  for (const int j : undecided_) {
    if (!has_slopes(j) || table_.kind(j) == Op::if_integer) continue;
    add_terms(j);
    if (j == 0) {
      system_.end_objective(-step_.at_centre[j]);
    } else {
      rows_[j] = system_.end_row(-step_.at_centre[j]);
    }
  }
  if (!system_.minimize()) return false;
  for (int j = 1; j < table_.count(); ++j) {
    if (rows_[j] >= 0) multipliers_[j] = std::abs(system_.multiplier(rows_[j]));
  }
  for (int i = 0; i < table_.variables(); ++i) point_[i] = step_.centre[i] + system_.value(i);
  return system_.solve_basis();
}

bool MeanValueStep::narrow(Range& objective) {
  if (!start(objective) || (input_.method.linearization && !solve())) return false;
  for (int i = 0; i < table_.variables(); ++i) {
    step_.box[i] = intersect(step_.box[i], exactly(step_.centre[i]) + unknowns_[i]);
    if (is_crossed(step_.box[i])) return false;
  }
  objective = range_of(0);
  return true;
}

}  // namespace kiteopt::detail::relax
