// Bounds and narrows a box by weighted sums of the objective and the constraints.
//
// A function that is continuous on the box has cⱼ(x) ∈ cⱼ(m) + Σᵢ Sⱼᵢ (xᵢ − mᵢ), with its slopes S
// and the centre m. So for any weights y, each point of the box has
//
//   0 ∈ Σⱼ yⱼ cⱼ(m) + Σᵢ (Σⱼ yⱼ Sⱼᵢ) (xᵢ − mᵢ) − Σⱼ yⱼ cⱼ(x).
//
// At a minimizer, each cⱼ(x) is in the range that its constraint allows, and f(x) is at most the
// best value. The line is solved for each xᵢ and each cⱼ(x), and that for f is the lower bound. A
// linear program proposes the weights. Its multipliers make the slopes cancel as those of the
// Lagrangian do, and the lines of its basis give a Newton step (Neumaier and Shcherbina 2004).
// Nothing here assumes a stationary point, or multipliers that exist.
#include "kiteopt/solver/linear_step.hpp"

#include <cmath>
#include <utility>

#include "constraints/dual_simplex.hpp"
#include "constraints/monotonicity.hpp"
#include "solver/sorting.hpp"

namespace kiteopt::detail {

class LinearStep::Work {
  using Range = constraints::Range;

 public:
  Work(const FunctionTable& table, const SearchInput& input, LinearStep& step)
      : table_(table),
        input_(input),
        step_(step),
        n_(table.variables()),
        offsets_(n_),
        sums_(n_),
        units_(n_),
        shares_(n_),
        ranges_(table.count()),
        multipliers_(table.count()) {}

  double run(double best) {
    if (!start(best)) return infinity;
    if (input_.method.linearization && !narrow_by_linear_program()) return infinity;
    for (int i = 0; i < n_; ++i) {
      step_.box[i] = intersect(step_.box[i], exactly(step_.centre[i]) + offsets_[i]);
      if (is_crossed(step_.box[i])) return infinity;
    }
    weigh_sides();
    return ranges_[0].lower();
  }

 private:
  [[nodiscard]] bool has_slopes(int j) const {
    return step_.on_box.levels[j] >= regularity::continuous;
  }

  // Each of these returns false if the box has no minimizer.
  bool start(double best) {
    if (input_.method.monotonicity)
      constraints::slide_to_faces(table_, input_, step_.on_box, step_.box);
    undecided_.clear();
    for (int j = 0; j < table_.count(); ++j) {
      const Range value = step_.on_box.values[j];
      ranges_[j] = j == 0 ? at_most(value, best)
                          : intersect(value, constraints::allowed_range(table_.kind(j),
                                                                        input_.tolerance.equality));
      if (is_crossed(ranges_[j])) return false;
      multipliers_[j] = j == 0 ? 1 : 0;
      if (j > 0 && !(has_slopes(j) &&
                     constraints::holds_for(table_.kind(j), input_.tolerance.equality, value)))
        undecided_.push_back(j);
    }
    for (int i = 0; i < n_; ++i) offsets_[i] = step_.box[i] - exactly(step_.centre[i]);
    return true;
  }

  bool narrow_by_linear_program() {
    set_up();
    const int line = program_.solve();
    if (line != program_.cost_line() && !apply(line)) return false;
    if (!apply(program_.cost_line())) return false;
    for (std::size_t r = 0; r < rows_.size(); ++r)
      multipliers_[rows_[r].function] =
          std::abs(weights_[r]) * (is_usable(objective_) ? objective_.size : 1) / rows_[r].size;
    program_.eliminate_equations();
    for (int other = 0; other < program_.cost_line(); ++other) {
      if (program_.gives_variable(other) && !apply(other)) return false;
    }
    return true;
  }

  struct Row {
    int function;
    // That of its linear part on the box, and how far the rest may be from 0.
    double size;
    Range rest;
  };

  [[nodiscard]] Row row_of(int j) const {
    Row row{j, 0, step_.at_centre[j]};
    for (int e = table_.begin(j); e < table_.end(j); ++e) {
      const int i = table_.variable_of(e);
      const double slope = constraints::estimate(step_.on_box.slopes[e]);
      row.size += std::abs(slope) * units_[i];
      row.rest = row.rest +
                 times(units_[i], (step_.on_box.slopes[e] - exactly(slope)) * plus_or_minus(1.0));
    }
    return row;
  }

  [[nodiscard]] bool is_usable(const Row& row) const {
    return has_slopes(row.function) && row.size > 1e-300 && row.size < 1e300 &&
           magnitude(row.rest) < infinity;
  }

  void write(const Row& row, double* entries) const {
    for (int e = table_.begin(row.function); e < table_.end(row.function); ++e) {
      const int i = table_.variable_of(e);
      entries[i] = constraints::estimate(step_.on_box.slopes[e]) * units_[i] / row.size;
    }
  }

  // The variables are the offsets from the centre, scaled to [−1, 1].
  void set_up() {
    constexpr int most_entries = 40'000;
    for (int i = 0; i < n_; ++i)
      units_[i] = std::min(magnitude(offsets_[i]), 1e9 * (1 + std::abs(step_.centre[i])));
    rows_.clear();
    for (const int j : undecided_) {
      if (const Row row = row_of(j); table_.kind(j) != Op::if_integer && is_usable(row))
        rows_.push_back(row);
    }
    // Of too many rows, those that leave the least room stay.
    if (const std::size_t most = 8 + most_entries / (n_ + 1); rows_.size() > most) {
      sort_stably(rows_, [&](const Row& row) {
        return width(ranges_[row.function] - row.rest) / row.size;
      });
      rows_.resize(most);
    }
    program_.reset(static_cast<int>(rows_.size()), n_);
    for (int i = 0; i < n_; ++i) {
      const Range side =
          units_[i] > 0 ? clamped(scale(1 / units_[i], offsets_[i]), -1, 1) : Range{};
      program_.bound_variable(i, side.lower(), side.upper);
    }
    for (int r = 0; r < program_.cost_line(); ++r) {
      write(rows_[r], program_.row(r));
      const Range room =
          clamped(scale(1 / rows_[r].size, ranges_[rows_[r].function] - rows_[r].rest), -2, 2);
      program_.bound_row(r, room.lower(), room.upper);
    }
    objective_ = row_of(0);
    if (is_usable(objective_)) write(objective_, program_.costs());
  }

  bool apply(int line) {
    program_.weights_of(line, weights_);
    constant_ = {};
    terms_.clear();
    std::ranges::fill(sums_, Range{});
    const bool with_objective = line == program_.cost_line();
    if (with_objective && has_slopes(0)) add(0, 1);
    const double size = with_objective && is_usable(objective_) ? objective_.size : 1;
    for (std::size_t r = 0; r < rows_.size(); ++r)
      add(rows_[r].function, weights_[r] * size / rows_[r].size);
    for (int i = 0; i < n_; ++i) {
      if (magnitude(sums_[i]) > 0) terms_.push_back({sums_[i], &offsets_[i]});
    }
    return solve_for_each_term();
  }

  // The function has to be continuous.
  void add(int j, double weight) {
    if (weight == 0 || !(std::abs(weight) < infinity)) return;
    constant_ = constant_ + times(weight, step_.at_centre[j]);
    terms_.push_back({exactly(-weight), &ranges_[j]});
    for (int e = table_.begin(j); e < table_.end(j); ++e) {
      Range& sum = sums_[table_.variable_of(e)];
      sum = sum + times(weight, step_.on_box.slopes[e]);
    }
  }

  // 0 ∈ constant + Σ factor · unknown.
  bool solve_for_each_term() {
    Range after{};
    for (auto term = terms_.rbegin(); term != terms_.rend(); ++term) {
      term->after = after;
      term->product = term->factor * *term->unknown;
      after = after + term->product;
    }
    const Range total = constant_ + after;
    if (!holds_zero(total)) return false;
    Range before = constant_;
    for (const Term& term : terms_) {
      // Only a term that is wider than the room on one side can lose anything.
      if (width(term.product) >= std::min(total.negated_lower, total.upper)) {
        *term.unknown = narrow_factor(-(before + term.after), *term.unknown, term.factor);
        if (is_crossed(*term.unknown)) return false;
      }
      before = before + term.product;
    }
    return true;
  }

  // Three shares of each side: in the error of the bound, in the errors of the undecided functions
  // against their ranges, and in the widths.
  void weigh_sides() {
    std::vector<double>& merits = step_.merits;
    std::ranges::fill(merits, 0.0);
    undecided_.push_back(0);
    // A function without slopes leaves it to the widths.
    if (!std::ranges::all_of(undecided_, [this](int j) { return has_slopes(j); })) return;
    // An integer's slope counts as an error, since the bound takes no account of its steps.
    const auto error = [&](int e) {
      const Range slope = step_.on_box.slopes[e];
      return width(slope) + (table_.is_integer(table_.variable_of(e)) ? magnitude(slope) : 0);
    };
    for (const int j : undecided_) {
      for (int e = table_.begin(j); e < table_.end(j) && multipliers_[j] > 0; ++e)
        shares_[table_.variable_of(e)] += multipliers_[j] * error(e);
    }
    add_shares(1);
    for (const int j : undecided_) {
      double range = 0;
      for (int e = table_.begin(j); e < table_.end(j); ++e)
        range += nan_to_zero(magnitude(step_.on_box.slopes[e]) *
                             width(step_.box[table_.variable_of(e)]));
      for (int e = table_.begin(j); e < table_.end(j) && range > 0; ++e)
        shares_[table_.variable_of(e)] += error(e) / range;
    }
    add_shares(0.5);
    for (int i = 0; i < n_; ++i) {
      const double whole = width(broadcast<double>(input_.sides[i].outer));
      shares_[i] = 1 / (smallest_normal + std::min(whole, 10 * (1 + mignitude(step_.box[i]))));
    }
    add_shares(0.1);
  }

  // Shares that have no finite total add nothing.
  void add_shares(double weight) {
    double total = 0;
    for (int i = 0; i < n_; ++i)
      total += width(step_.box[i]) > 0 && shares_[i] != 0 ? shares_[i] * width(step_.box[i]) : 0;
    for (int i = 0; i < n_; ++i) {
      const double share = std::exchange(shares_[i], 0);
      if (total > 0 && total < infinity && width(step_.box[i]) > 0)
        step_.merits[i] += weight * share / total;
    }
  }

  struct Term {
    Range factor;
    Range* unknown;
    Range product{};
    Range after{};
  };

  FunctionTable table_;
  const SearchInput& input_;
  LinearStep& step_;
  int n_;
  // For each variable: x − m, the sum of the slopes, and the unit of the linear program.
  std::vector<Range> offsets_;
  std::vector<Range> sums_;
  std::vector<double> units_;
  std::vector<double> shares_;
  // For each function: its values at the minimizers in the box, and the size of its multiplier.
  std::vector<Range> ranges_;
  std::vector<double> multipliers_;
  std::vector<int> undecided_;
  std::vector<Row> rows_;
  Row objective_{};
  constraints::DualSimplex program_;
  std::vector<double> weights_;
  Range constant_{};
  std::vector<Term> terms_;
};

LinearStep::LinearStep(const FunctionTable& table, const SearchInput& input)
    : box(table.variables()),
      centre(table.variables()),
      at_centre(table.count()),
      merits(table.variables()),
      work_(std::make_unique<Work>(table, input, *this)) {}

LinearStep::~LinearStep() = default;

double LinearStep::operator()(double best) { return work_->run(best); }

}  // namespace kiteopt::detail
