#include "points/feasible_search.hpp"

#include <cmath>
#include <utility>

#include "core/solver/sides.hpp"
#include "core/sorting.hpp"
#include "points/local/augmented_lagrangian.hpp"

namespace kiteopt::detail::points {

FeasibleSearch::FeasibleSearch(const PreparedModel& prepared, const SearchInput& input,
                               Worker& worker, LimitCheck& limits, std::int64_t box_cost)
    : functions_(prepared, input, worker, limits),
      state_(worker.state),
      box_cost_(static_cast<double>(box_cost)),
      is_system_(prepared.layout->is_system) {
  const bool may_be_large = input.method.lifting || functions_.table.variables() > most_dense;
  if (input.goal.keeps == Goal::Keeps::solutions) return;
  if (!input.method.local_search || !may_be_large || !state_.lifting_note.empty()) return;
  const relax::Lifted* const lifted = relax::shared_lifted(input);
  if (lifted != nullptr && lifted->is_large && functions_.lifted() != nullptr)
    portfolio_ = std::make_unique<Portfolio>(functions_, *lifted, candidates_, worker, box_cost_);
}

// Its solution is strictly within all bounds. So it has a proof where more of them meet than there
// are directions left, as in a network with pipes that are shut.
void FeasibleSearch::solve_in_the_interior(std::vector<double> start) {
  const relax::Lifted* const lifted = functions_.lifted();
  if (lifted == nullptr || !functions_.input.method.local_search) return;
  start = functions_.within_box(std::move(start));
  std::vector<Interval> bounds(start.size());
  for (int i = 0; i < functions_.table.variables(); ++i) {
    const Interval inner = functions_.input.sides[i].inner;
    bounds[i] = functions_.table.is_integer(i) || inner.is_empty() ? start[i] : inner;
  }
  NonlinearProgram program(*lifted, functions_.table, functions_.tolerance, bounds, start);
  const LocalSolution solution = solve_locally(
      program, {functions_.tolerance, state_.incumbent.value(), 1e-3, 60}, functions_.limits);
  functions_.work += solution.work;
  if (solution.violation < 1e-6) candidates_.try_near(solution.point);
}

// Integers are first relaxed, and then rounded and fixed.
void FeasibleSearch::descend_from(std::vector<double> point, std::span<const Interval> region) {
  const FunctionTable& table = functions_.table;
  if (!functions_.input.method.local_search || table.variables() > most_dense) return;
  std::vector<Interval> bounds;
  bool relaxed = false;
  for (int i = 0; i < table.variables(); ++i) {
    const Interval inner = functions_.input.sides[i].inner;
    const auto inside = [&](double x) {
      return std::min(std::max(x, inner.lower()), inner.upper());
    };
    bounds.emplace_back(inside(region[i].lower()), inside(region[i].upper()));
    relaxed = relaxed || (table.is_integer(i) && !is_point(bounds[i]));
  }
  point = descend(functions_, std::move(point), bounds);
  if (relaxed) {
    point = functions_.within_box(point);
    for (int i = 0; i < table.variables(); ++i) {
      if (table.is_integer(i)) bounds[i] = point[i];
    }
    point = descend(functions_, std::move(point), bounds);
  }
  candidates_.try_near(point);
}

// The heuristics ask the limits between their steps. An exception from those would lose the result.
ConvexBound FeasibleSearch::begin() {
  const LimitsInForce unchecked(nullptr);
  return portfolio_ ? portfolio_->begin() : ConvexBound();
}

void FeasibleSearch::try_start(std::span<const double> point) {
  const LimitsInForce unchecked(nullptr);
  if (portfolio_) return portfolio_->try_start(point);
  candidates_.try_near({point.begin(), point.end()});
  descend_from({point.begin(), point.end()}, outer_box(functions_.input.sides));
}

// Fractional diving: rounds the least fractional integer and solves the relaxation again, until all
// are whole. Returns false if the relaxation becomes infeasible.
bool FeasibleSearch::dive(std::span<const Interval> sides, std::vector<double>& point) {
  const SearchInput& input = functions_.input;
  if (!lifted_)
    lifted_ = input.method.lifting && input.method.local_search && state_.lifting_note.empty()
                  ? relax::LiftedProgram::of(input, state_)
                  : nullptr;
  if (*lifted_ == nullptr) return false;
  relax::LiftedProgram& step = **lifted_;
  const double before = step.work();
  std::vector<Range> box(sides.size());
  std::ranges::transform(sides, box.begin(), [](Interval side) { return broadcast<double>(side); });
  const auto is_possible = [&](std::vector<Range> part) {
    Range objective = between(-infinity, state_.threshold());
    if (functions_.limits.must_stop() || !step.narrow(part, objective, state_)) return false;
    box = std::move(part);
    std::copy_n(step.point().begin(), point.size(), point.begin());
    return true;
  };
  bool possible = is_possible(box);
  for (std::size_t left = 2 * box.size(); possible && left > 0; --left) {
    int chosen = -1;
    double nearest = 1;
    for (int i = 0; i < std::ssize(box); ++i) {
      const double miss = std::abs(point[i] - std::round(point[i]));
      if (!functions_.table.is_integer(i) || !(miss > 1e-6 && miss < nearest)) continue;
      nearest = miss;
      chosen = i;
    }
    if (chosen < 0) break;
    std::vector<Range> near = box;
    std::vector<Range> far = box;
    near[chosen] = at_most(box[chosen], std::floor(point[chosen]));
    far[chosen] = at_least(box[chosen], std::ceil(point[chosen]));
    if (std::round(point[chosen]) > point[chosen]) std::swap(near, far);
    possible = is_possible(near) || is_possible(far);
  }
  functions_.work += step.work() - before;
  point = functions_.within_box(point);
  return possible;
}

bool FeasibleSearch::has_integers(std::span<const Interval> box) const {
  for (int i = 0; i < std::ssize(box); ++i) {
    if (functions_.table.is_integer(i) && !is_point(box[i])) return true;
  }
  return false;
}

// The starts take turns: the first box of the pool, the same with the local search kept near it,
// and some other box.
void FeasibleSearch::look_in(std::span<const Pool::Entry> open) {
  const std::uint64_t turn = looks_++ % 3;
  const std::span<const Interval> box =
      sides_of(*open[turn == 2 ? looks_ * 2'654'435'761U % open.size() : 0].record);
  std::vector<double> start = functions_.centre_of(box);
  const bool dived = looks_ % 2 == 0 && has_integers(box) && dive(box, start);
  if (!dived && turn == 0 && !state_.proposal.point.empty())
    start = functions_.within_box(std::exchange(state_.proposal, {}).point);
  std::vector<Interval> region = outer_box(functions_.input.sides);
  for (int i = 0; i < functions_.table.variables(); ++i) {
    if (functions_.table.is_integer(i)) {
      region[i] = dived ? Interval(start[i]) : box[i];
    } else if (turn == 1) {
      region[i] = box[i] + Interval(-box[i].width(), box[i].width());
    }
  }
  candidates_.try_near(start);
  // That is Newton's method on a square system, whose search soon gets to a solution by itself.
  if (functions_.input.goal.keeps == Goal::Keeps::solutions) return;
  descend_from(start, region);
  const Candidates::Unproved& unproved = candidates_.unproved();
  if (unproved.value < state_.threshold() && unproved.count > 2)
    solve_in_the_interior(unproved.point);
}

void FeasibleSearch::look_if_due() {
  const LimitsInForce unchecked(nullptr);
  if (portfolio_) return portfolio_->look_if_due();
  if (is_done()) return;
  state_.leaves.clear();
  if (state_.proposal.is_promising() && proposals_.is_due()) {
    const double before = state_.threshold();
    candidates_.try_near(std::exchange(state_.proposal, {}).point);
    proposals_.record(state_.incumbent.value() < before ? 1 : 0, 1);
  }
  if (search_work() < next_) return;
  const double work = functions_.work;
  const double goal = state_.threshold();
  const std::span<const Pool::Entry> open = state_.pool.open();
  if (!open.empty() && (open[0].record->lower_bound < goal || state_.phase != Phase::closing))
    look_in(open);
  if (state_.incumbent.value() < goal) {
    failures_ = 0;
  } else if (is_system_) {
    // A point does not shorten its search, and there may be none.
    failures_ = std::min(2 * failures_ + 4, 100);
  } else {
    failures_ = std::min(failures_ + 1, state_.incumbent.value() == infinity ? 3 : 20);
  }
  next_ = search_work() + 16 * box_cost_ + (1 + failures_) * (functions_.work - work);
}

std::uint64_t FeasibleSearch::boxes_until_due() const {
  if (portfolio_) return 64;
  if (is_done()) return UINT64_MAX;
  if (search_work() >= next_) return 1;
  // A search that was resumed may not have examined a box yet.
  const double each = state_.counts.boxes == 0
                          ? box_cost_
                          : search_work() / static_cast<double>(state_.counts.boxes);
  return 1 + static_cast<std::uint64_t>(std::min((next_ - search_work()) / each, 1e9));
}

void FeasibleSearch::try_boxes(Vector<const StoredBox*> boxes) {
  const std::size_t most_tried = portfolio_ ? 2 : 16;
  sort_stably(boxes, &StoredBox::lower_bound);
  boxes.resize(std::min(boxes.size(), most_tried));
  for (const StoredBox* box : boxes) {
    if (box->lower_bound >= state_.threshold() || functions_.limits.must_stop()) return;
    candidates_.try_near(functions_.centre_of(sides_of(*box)));
  }
}

}  // namespace kiteopt::detail::points
