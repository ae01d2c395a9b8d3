#include "points/heuristics/portfolio.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kiteopt/graph/likeness.hpp"
#include "points/local/linearization.hpp"

namespace kiteopt::detail::points {

Portfolio::Portfolio(Functions& functions, const relax::Lifted& lifted, Candidates& candidates,
                     Worker& worker, double box_cost)
    : functions_(functions),
      lifted_(lifted),
      candidates_(candidates),
      worker_(worker),
      state_(worker.state),
      box_cost_(box_cost),
      local_(functions, lifted, candidates, state_) {
  if (Annealing::suits(lifted, functions.input.sides))
    annealing_.emplace(lifted, functions.input.sides);
}

// Most boxes of a plunge never meet the tapes.
double Portfolio::worker_work() const {
  return state_.work + 0.3 * box_cost_ * static_cast<double>(state_.counts.boxes);
}

void Portfolio::try_start(std::span<const double> point) {
  candidates_.try_itself_first({point.begin(), point.end()});
  if (local_.begin()) local_.round({point.begin(), point.end()}, 0.5, 1e-4);
}

ConvexBound Portfolio::begin() {
  if (annealing_) take_turn(annealing);
  if (!local_.begin() || (annealing_ && state_.incumbent.value() < infinity)) return {};
  const std::span<const double> start = functions_.input.start;
  const LocalSolution solution = local_.solve(
      start.empty() ? local_.centre() : std::vector<double>(start.begin(), start.end()), 0.1, 200);
  if (!(solution.violation < 1e-3)) return {};
  relaxed_ = solution.point;
  for (const double threshold : {0.5, 0.01}) {
    if (!local_.integers().empty() && local_.begin()) local_.round(relaxed_, threshold, 1e-2);
  }
  return local_.bound_from(solution);
}

// A leaf that is nearly feasible needs only a projection. Any other gives the integers' values.
void Portfolio::try_leaf(const Proposal& leaf) {
  const double goal = state_.threshold();
  if (leaf.value >= goal) return;
  if (leaf.violation < 1e-6) candidates_.try_itself_first(leaf.point);
  if (leaf.value >= state_.threshold()) return;
  std::uint64_t hash = 0;
  for (const int i : local_.integers())
    hash = stirred(hash, static_cast<std::uint64_t>(std::llround(leaf.point[i]) + 1));
  const bool is_new = tried_.insert(hash).second;
  if ((is_new || leaf.violation < 1e-3) && local_.begin()) local_.round(leaf.point, 0.5, 1e-3);
}

void Portfolio::try_leaves(bool at_any_cost) {
  std::vector<Proposal> leaves = std::exchange(state_.leaves, {});
  std::ranges::sort(leaves, {}, &Proposal::violation);
  for (const Proposal& leaf : leaves) {
    const double allowed =
        5e7 + (leaf.violation < 1e-6 ? 0.6 : 0.25) * (worker_work() - aside_work_);
    if ((!at_any_cost && leaf_work_ > allowed) || functions_.limits.must_stop()) return;
    const double before = functions_.work;
    const double goal = state_.threshold();
    try_leaf(leaf);
    if (state_.incumbent.value() < goal) {
      last_success_ = worker_work() + functions_.work;
    } else if (!at_any_cost) {
      leaf_work_ += functions_.work - before;
    }
  }
}

void Portfolio::anneal() {
  const int turn = records_[annealing].turns;
  const std::span<const double> best = state_.incumbent.point();
  const double before = annealing_->work;
  const bool from_best = !best.empty() && turn % 2 == 1;
  std::vector<double> point = annealing_->run(
      best.empty() ? (relaxed_.empty() ? std::vector<double>(lifted_.variables) : relaxed_)
                   : std::vector<double>(best.begin(), best.end()),
      from_best ? 0.1 : 0.5,
      std::min(2e5 * lifted_.variables, 6e7) * std::min(1 << std::min(turn, 10), 32),
      functions_.limits);
  functions_.work += annealing_->work - before;
  if (!point.empty() && local_.begin()) local_.round(std::move(point), 0.5, 1e-3);
}

void Portfolio::start_anew() {
  const int turn = records_[multistart].turns;
  const bool from_relaxation = turn % 2 == 0 && !state_.relaxed_point.empty();
  std::vector<double> start = from_relaxation ? state_.relaxed_point : local_.random_point();
  const double barrier = std::array{1e-1, 1e-2, 1e-4}[local_.random.below(3)];
  const double threshold = std::array{0.5, 0.01, local_.random.uniform()}[local_.random.below(3)];
  if (!from_relaxation || local_.integers().empty()) {
    LocalSolution solution = local_.solve(std::move(start), barrier, 150);
    if (local_.integers().empty() || !(solution.violation < 1e-3)) return;
    start = relaxed_ = std::move(solution.point);
  }
  local_.round(std::move(start), threshold, 1e-2);
}

void Portfolio::perturb() {
  std::vector<double> start(state_.incumbent.point().begin(), state_.incumbent.point().end());
  const std::vector<double> other = local_.random_point();
  const bool few = local_.random.below(2) == 0;
  const double share = 0.5 * local_.random.uniform();
  for (int i = 0; i < lifted_.variables; ++i) {
    if (functions_.table.is_integer(i)) continue;
    start[i] += (few ? (local_.random.uniform() < share ? 1 : 0) : share) * (other[i] - start[i]);
  }
  local_.round(std::move(start), 0.5, local_.random.below(2) == 0 ? 1e-2 : 1e-4);
}

void Portfolio::dive_locally() {
  const int turn = records_[local_dive].turns;
  const bool from_relaxation = relaxed_.empty() || turn % 3 == 2;
  std::vector<double> start = from_relaxation ? state_.relaxed_point : relaxed_;
  if (start.empty()) start = local_.random_point();
  // A few random choices make each dive another.
  for (int k = 0; k < std::min(turn / 2, 3); ++k) {
    const int i = local_.integers()[local_.random.below(local_.integers().size())];
    local_.fix_near(i, std::floor(start[i] + local_.random.uniform()), start[i]);
  }
  local_.dive(std::move(start), turn % 2 == 0 ? 0.01 : 0.4);
}

// The integers near the first one are fixed last, so that they take up what its change forces.
void Portfolio::exchange_integers() {
  const std::span<const double> best = state_.incumbent.point();
  const std::vector<int> order = neighbours_of_a_random_integer();
  if (order.empty()) return;
  const double step = local_.random.below(2) == 0 ? 1 : -1;
  if (!local_.fix(order[0], best[order[0]] + step) && !local_.fix(order[0], best[order[0]] - step))
    return;
  std::vector<int> rest(order.rbegin(), order.rend());
  if (local_.random.below(2) == 0) local_.random.shuffle(rest);
  std::uint64_t hash = 0;
  for (const int i : rest) {
    if (!local_.fix_near(i, best[i], best[i] + step)) return;
  }
  for (const int i : local_.integers())
    hash = stirred(hash, static_cast<std::uint64_t>(std::llround(local_.range(i).upper) + 1));
  if (tried_.insert(hash).second) local_.solve({best.begin(), best.end()}, 1e-2, 60);
}

double Portfolio::weight_of(Kind kind) const {
  const bool has_point = state_.incumbent.value() < infinity;
  const bool has_integers = !local_.integers().empty();
  const double for_continuous = annealing_ ? 0.1 : 1;
  switch (kind) {
    case annealing: return annealing_ ? 4 : 0;
    case multistart: return has_integers ? 0.5 * for_continuous : 1;
    case perturbation: return has_point && !annealing_ ? (has_integers ? 0.2 : 1) : 0;
    case local_dive: return has_integers ? for_continuous * (has_point ? 0.5 : 1) : 0;
    case exchange: return has_integers && has_point ? for_continuous : 0;
    case depth_first: return has_integers && !has_point && state_.counts.boxes > 0 ? 1 : 0;
    default: return has_integers && has_point && state_.counts.boxes > 0 ? 2 : 0;
  }
}

void Portfolio::take_turn(Kind kind) {
  const double work = functions_.work;
  const double goal = state_.threshold();
  functions_.work += 2e4 + 100.0 * lifted_.variables;
  if (local_.begin()) {
    constexpr std::array<void (Portfolio::*)(), kinds> turns{&Portfolio::anneal,
                                                             &Portfolio::start_anew,
                                                             &Portfolio::perturb,
                                                             &Portfolio::dive_locally,
                                                             &Portfolio::exchange_integers,
                                                             &Portfolio::search_depth_first,
                                                             &Portfolio::search_neighbourhood};
    (this->*turns[kind])();
  }
  Record& record = records_[kind];
  record.spent += functions_.work - work;
  ++record.turns;
  if (!(state_.incumbent.value() < goal)) return;
  ++record.successes;
  last_success_ = worker_work() + functions_.work;
}

// It is tried once for each best point, when what is left of the gap may be due to the tolerance.
void Portfolio::use_tolerance_near(double bound) {
  const double tolerance = functions_.tolerance.equality.nearest;
  const double best = state_.incumbent.value();
  if (tolerance == 0 || best == tolerance_used_at_ ||
      !(best - bound < 1e4 * tolerance * (1 + std::abs(best))))
    return;
  for (int steps = 0; steps < 4 && bound < state_.threshold(); ++steps) {
    const double before = state_.incumbent.value();
    const std::vector<double> moved = use_tolerance(functions_, state_.incumbent.point());
    if (!moved.empty()) candidates_.try_itself_first(moved);
    if (before - state_.incumbent.value() < 0.05 * (before - bound)) break;
  }
  tolerance_used_at_ = state_.incumbent.value();
}

// The heuristics take as much as the search at first, and less the longer they have found nothing.
void Portfolio::look_if_due() {
  try_leaves(false);
  if (!state_.pool.open().empty()) use_tolerance_near(state_.pool.open()[0].record->lower_bound);
  const double search_work = worker_work() - aside_work_;
  const double begun = functions_.work;
  while (search_work >= next_ && !state_.pool.open().empty() && state_.phase == Phase::closing &&
         state_.pool.open()[0].record->lower_bound < state_.threshold() &&
         functions_.work < begun + 2e8 && !functions_.limits.must_stop()) {
    Kind next = multistart;
    double least = infinity;
    for (int k = 0; k < kinds; ++k) {
      const double weight =
          weight_of(static_cast<Kind>(k)) * (1 + std::min(records_[k].successes, 3));
      if (weight == 0 || records_[k].spent / weight >= least) continue;
      least = records_[k].spent / weight;
      next = static_cast<Kind>(k);
    }
    const double before = functions_.work;
    take_turn(next);
    const double idle = worker_work() + functions_.work - last_success_;
    const double share = state_.incumbent.value() == infinity
                             ? std::max(2 / (1 + idle / 2e10), 0.3)
                             : std::max(1 / (1 + idle / (1e9 + last_success_)), 0.05);
    next_ += (functions_.work - before) / share;
  }
}

}  // namespace kiteopt::detail::points
