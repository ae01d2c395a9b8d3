#include "relax/mip/pseudocosts.hpp"

#include <algorithm>
#include <cmath>

#include "core/sorting.hpp"

namespace kiteopt::detail::relax {

void Pseudocosts::record(const Branch& branch, double reached) {
  const double rate = std::max(reached - branch.bound, 0.0) / std::max(branch.distance, 0.01);
  if (branch.variable < 0 || !(rate < 1e100)) return;
  const int side = branch.is_up ? 1 : 0;
  for (Record* each : {&records_[branch.variable][side], &all_[side]}) {
    each->sum += rate;
    ++each->count;
  }
}

double Pseudocosts::estimate(int variable, bool is_up, double distance) const {
  const int side = is_up ? 1 : 0;
  const Record& known = records_[variable][side].count > 0 ? records_[variable][side] : all_[side];
  return distance * (known.count > 0 && all_[side].sum > 0 ? known.sum / known.count : 1e-9);
}

// The product rule. A rise counts as at least a small share of the usual one.
double Pseudocosts::score(std::array<double, 2> rises) const {
  const double least =
      1e-15 + 1e-3 * (all_[0].sum + all_[1].sum) / (1 + all_[0].count + all_[1].count);
  return (rises[0] + least) * (rises[1] + least);
}

Pseudocosts::Choice Pseudocosts::try_both(LiftedProgram& program, int variable) {
  constexpr int steps = 30;
  const double value = program.point()[variable];
  const double bound = program.point()[program.lifted().objective];
  const double gap = program.propagation().range(program.lifted().objective).upper - bound;
  Choice choice{variable};
  for (const bool is_up : {false, true}) {
    const double end = is_up ? std::ceil(value) : std::floor(value);
    bool is_feasible = true;
    double rise = program.system().try_part(
        variable, is_up ? between(end, infinity) : between(-infinity, end), steps, is_feasible);
    const Range left = program.propagation().range(variable);
    choice.is_empty = !is_feasible;
    choice.has_narrowed = is_up ? left.upper < end : left.lower() > end;
    rise = std::min(rise, gap);
    record({variable, is_up, std::abs(end - value), bound}, bound + rise);
    choice.rises[is_up ? 1 : 0] = std::min(rise, 1e100);
    if (choice.is_empty || choice.has_narrowed) break;
  }
  return choice;
}

Pseudocosts::Choice Pseudocosts::choose(LiftedProgram& program, std::span<const int> candidates,
                                        double most_work) {
  constexpr int reliable = 3;
  constexpr int lookahead = 6;
  std::vector<Choice> choices;
  for (const int i : candidates) {
    const double fraction = program.point()[i] - std::floor(program.point()[i]);
    choices.push_back({i, {estimate(i, false, fraction), estimate(i, true, 1 - fraction)}});
  }
  sort_stably(choices, [this](const Choice& each) { return -score(each.rises); });
  const double end = program.work() + most_work;
  Choice best = choices[0];
  double best_score = -1;
  int idle = 0;
  for (Choice each : choices) {
    const std::array<Record, 2>& known = records_[each.variable];
    if (std::min(known[0].count, known[1].count) < reliable && idle < lookahead &&
        program.work() < end && program.system().is_basic(each.variable)) {
      each = try_both(program, each.variable);
      if (each.is_empty || each.has_narrowed) return each;
      ++idle;
    }
    if (score(each.rises) <= best_score) continue;
    best = each;
    best_score = score(each.rises);
    idle = 0;
  }
  return best;
}

}  // namespace kiteopt::detail::relax
