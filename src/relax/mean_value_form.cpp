#include "relax/mean_value_form.hpp"

#include <cmath>
#include <numeric>

#include "relax/monotonicity.hpp"

namespace kiteopt::detail::relax {

MeanValueForm::MeanValueForm(const FunctionTable& table, const SearchInput& input,
                             BoxRelaxations& current)
    : table_(table),
      input_(input),
      current_(current),
      unknowns_(table.variables() + table.count()),
      columns_(table.variables()),
      multipliers_(table.count()),
      point_(table.variables()) {
  std::iota(columns_.begin(), columns_.end(), 0);
  if (table.variables() > most_dense) system_.make_sparse(input.limits);
}

bool MeanValueForm::has_only_fixed_integers() const {
  return std::ranges::none_of(
      columns_, [this](int i) { return table_.is_integer(i) && width(current_.box[i]) > 0; });
}

bool MeanValueForm::start(Range objective) {
  if (input_.method.monotonicity && input_.goal.keeps_only_minimizers())
    reduce_to_faces(table_, input_, current_.on_box, current_.box);
  const Tolerance& tolerance = input_.tolerance;
  undecided_.clear();
  for (int j = 0; j < table_.count(); ++j) {
    const Range value = current_.on_box.values[j];
    range_of(j) = intersect(value, j == 0 ? objective : allowed_range(table_.kind(j), tolerance));
    if (is_crossed(range_of(j))) return false;
    multipliers_[j] = j == 0 ? 1 : 0;
    if (j > 0 && !(has_derivatives(j) && holds_for(table_.kind(j), tolerance, value)))
      undecided_.push_back(j);
  }
  undecided_.push_back(0);
  for (int i = 0; i < table_.variables(); ++i)
    unknowns_[i] = current_.box[i] - exactly(current_.centre[i]);
  return true;
}

bool MeanValueForm::solve() {
  system_.reset(unknowns_, columns_);
  rows_.assign(table_.count(), -1);
  for (const int j : undecided_) {
    if (!has_derivatives(j) || table_.kind(j) == Op::if_integer) continue;
    for (int e = table_.begin(j); e < table_.end(j); ++e)
      system_.add(table_.variable_of(e), current_.on_box.derivatives[e]);
    system_.add(table_.variables() + j, exactly(-1.0));
    if (j == 0) {
      system_.end_objective(-current_.at_centre[j]);
    } else {
      rows_[j] = system_.end_row(-current_.at_centre[j], system_.is_sparse() ? j : -1);
    }
  }
  if (!system_.minimize()) return false;
  for (int j = 1; j < table_.count(); ++j) {
    if (rows_[j] >= 0) multipliers_[j] = std::abs(system_.multiplier(rows_[j]));
  }
  for (int i = 0; i < table_.variables(); ++i) point_[i] = current_.centre[i] + system_.value(i);
  return system_.newton_step();
}

bool MeanValueForm::narrow(Range& objective, bool has_program) {
  assert_upward_rounding();
  if (!start(objective) || (has_program && input_.method.linearization && !solve())) return false;
  for (int i = 0; i < table_.variables(); ++i) {
    current_.box[i] = intersect(current_.box[i], exactly(current_.centre[i]) + unknowns_[i]);
    if (is_crossed(current_.box[i])) return false;
  }
  objective = range_of(0);
  return true;
}

}  // namespace kiteopt::detail::relax
