#include "coordinator/plot_data.hpp"

#include <algorithm>
#include <cmath>

#include "coordinator/run.hpp"
#include "kiteopt/solver/observer.hpp"

namespace kiteopt::detail::coordinator {
namespace {

constexpr double undefined_value = std::numeric_limits<double>::quiet_NaN();

// A range that is far wider than the minimizers are large is shown only near them.
Interval window_of(Interval side, int i, Interval best, const Result& result) {
  double lower = best.lower();
  double upper = best.upper();
  for (const Minimizer& cluster : result.minimizers) {
    if (!is_bounded(cluster.box[i])) continue;
    lower = std::min(lower, cluster.box[i].lower());
    upper = std::max(upper, cluster.box[i].upper());
  }
  const double size = 1 + std::max(-lower, upper);
  if (side.width() <= 1000 * size && side.width() < 1e300) return side;
  return {std::clamp(std::max(lower - 2 * size, side.lower()), -1e300, 1e300),
          std::clamp(std::min(upper + 2 * size, side.upper()), -1e300, 1e300)};
}

double rough_value(Interval range) {
  return is_bounded(range) && !range.is_empty() ? 0.5 * range.lower() + 0.5 * range.upper()
                                                : undefined_value;
}

class Sampler {
 public:
  Sampler(const Run& run, PlotData& plot_data) : worker_(run.lead()), plot_data_(plot_data) {
    if (!run.feasible_search) return;
    constexpr std::size_t most_equations = 12;
    const FunctionTable& table = run.feasible_search->functions().table;
    const bool has_point = run.state().incumbent.value() < infinity;
    for (int j = 1; j < table.count(); ++j) {
      bool moves = false;
      for (int e = table.begin(j); e < table.end(j); ++e)
        moves = moves || std::ranges::count(plot_data.variables, table.variable_of(e)) > 0;
      if (table.kind(j) == Op::if_nonpositive && (moves || !has_point)) inequalities_.push_back(j);
      if (table.kind(j) == Op::if_zero && moves && equations_.size() < most_equations)
        equations_.push_back(j);
    }
    table_ = &table;
    plot_data.equations.resize(equations_.size());
    plot_data.is_integer = {table.is_integer(plot_data.variables[0]),
                            table.is_integer(plot_data.variables[1])};
  }

  void add(std::span<const Interval> point) {
    if (table_ == nullptr)
      return plot_data_.values.push_back(rough_value(worker_.enclose(point, {})));
    worker_.linearize(point, functions_);
    plot_data_.values.push_back(value_of(0));
    double excess = -infinity;
    for (const int j : inequalities_)
      excess = std::isnan(value_of(j)) ? infinity : std::max(excess, value_of(j) / steepness(j));
    if (!inequalities_.empty()) plot_data_.excess.push_back(excess);
    for (std::size_t k = 0; k < equations_.size(); ++k)
      plot_data_.equations[k].push_back(value_of(equations_[k]));
  }

 private:
  // Constraints of one steepness meet in a clean border.
  [[nodiscard]] double steepness(int j) const {
    double sum = 1e-100;
    for (int e = table_->begin(j); e < table_->end(j); ++e) {
      for (const int axis : {0, 1}) {
        if (table_->variable_of(e) == plot_data_.variables[axis])
          sum += smaller(magnitude(functions_.derivatives[e]) * plot_data_.window[axis].width(),
                         1e100);
      }
    }
    return sum;
  }

  [[nodiscard]] double value_of(int j) const {
    return functions_.levels[j] >= regularity::defined ? rough_value(lane(functions_.values[j], 0))
                                                       : undefined_value;
  }

  Worker& worker_;
  PlotData& plot_data_;
  // Null without constraints.
  const FunctionTable* table_ = nullptr;
  std::vector<int> inequalities_;
  std::vector<int> equations_;
  Linearization functions_;
};

double affordable_samples(const Run& run) {
  const Layout& layout = *run.prepared.layout;
  const Tape tape = run.feasible_search ? Tape::constraints : Tape::value;
  return 1e9 / static_cast<double>(run.input.constants.cost_of(tape, layout) +
                                   10 * std::int64_t{layout[tape].outputs + layout.variables});
}

}  // namespace

PlotData plot_data_of(const Run& run, const Result& result) {
  constexpr int most_nodes = 2'000'000;
  const LimitsInForce unchecked(nullptr);
  PlotData plot_data{{}, drawn_variables(*run.input.trace)};
  if (run.prepared.written.size <= most_nodes)
    plot_data.written = StoredModel(unpack(run.prepared.written));
  if (run.input.sides.empty()) return plot_data;
  std::vector<Interval> point = result.best_box;
  for (std::size_t i = point.size(); i < run.input.sides.size(); ++i) {
    const Interval side = run.input.sides[i].outer;
    point.emplace_back(is_bounded(side) ? rough_value(side)
                                        : std::clamp(0.0, side.lower(), side.upper()));
  }
  auto& [across, up] = plot_data.variables;
  const auto is_fixed = [&](int i) { return !(run.input.sides[i].inner.width() > 0); };
  if (is_fixed(across)) across = up;
  if (is_fixed(up)) up = across;
  plot_data.window = {window_of(run.input.sides[across].outer, across, point[across], result),
                      window_of(run.input.sides[up].outer, up, point[up], result)};
  const double samples = affordable_samples(run);
  const auto columns = static_cast<int>(across == up ? std::min(samples, 2001.0)
                                                     : std::min(std::sqrt(samples), 161.0));
  if (columns < 16 || !(plot_data.window[0].width() > 0 && plot_data.window[1].width() > 0) ||
      is_fixed(across))
    return plot_data;
  plot_data.columns = columns;
  plot_data.rows = across == up ? 1 : columns;
  const auto place = [columns](Interval window, int k) {
    return std::clamp(std::lerp(window.lower(), window.upper(), k / (columns - 1.0)),
                      window.lower(), window.upper());
  };
  Sampler sampler(run, plot_data);
  for (int k = 0; k < plot_data.rows * columns; ++k) {
    point[up] = place(plot_data.window[1], k / columns);
    point[across] = place(plot_data.window[0], k % columns);
    sampler.add(point);
  }
  return plot_data;
}

}  // namespace kiteopt::detail::coordinator
