#include "relax/mip/nodes.hpp"

#include <algorithm>
#include <cmath>

namespace kiteopt::detail::relax {

Nodes::Nodes(LiftedProgram& program, State& state)
    : program_(program),
      lifted_(program.lifted()),
      propagation_(program.propagation()),
      state_(state),
      pseudocosts_(lifted_.variables) {}

// The greatest value of the objective that is kept.
double Nodes::ceiling() {
  if (!state_.input.goal.is_value_only()) return state_.cutoff();
  const double threshold = state_.threshold();
  double least_above = threshold;
  if (lifted_.objective_step > 0 && threshold < infinity) {
    const Range constant = lifted_[lifted_.objective].sum.constant;
    const Range step = exactly(lifted_.objective_step);
    const double steps = std::ceil(((exactly(threshold) - constant) / step).lower());
    least_above = std::max(threshold, (constant + times(steps, step)).lower());
  }
  state_.least_dropped = std::min(state_.least_dropped, least_above);
  return threshold;
}

bool Nodes::narrow_to_root(std::span<Range> box, Range& objective) {
  const double most = ceiling();
  if (root_ == nullptr) {
    root_ = state_.input.root.get([&] { return process_root(program_, state_, most); });
    if (!root_->has_points) return false;
    program_.envelopes().implications = &root_->implications;
    propagation_.copy(root_->settled);
    cycles_.emplace(lifted_, propagation_.ranges());
  }
  if (!root_->has_points) return false;
  for (int i = 0; i < lifted_.variables; ++i) {
    box[i] = intersect(box[i], root_->settled.range(i));
    if (is_crossed(box[i])) return false;
  }
  objective = between(std::max(objective.lower(), root_->settled.range(lifted_.objective).lower()),
                      objective.upper);
  return !is_crossed(objective);
}

std::uint32_t Nodes::save(int boxes, const Branch& branch) {
  Saved saved{{program_.system().basis, program_.envelopes().cuts}, branch, boxes};
  // Many boxes share each cut.
  saved.bytes = 200 + saved.start.basis.rows.size() + saved.start.basis.unknowns.size() +
                60 * saved.start.cuts.size();
  saved_bytes_ += saved.bytes;
  most_saved_bytes_ = std::max(most_saved_bytes_, 2 * state_.pool.bytes_in_use());
  while (saved_bytes_ > most_saved_bytes_ && !saved_.empty()) {
    saved_bytes_ -= saved_.begin()->second.bytes;
    saved_.erase(saved_.begin());
  }
  program_.system().work() += 0.5 * static_cast<double>(saved.bytes);
  saved_.insert_or_assign(next_name_, std::move(saved));
  return next_name_++;
}

// A box from another thread or from a checkpoint begins as the root has ended.
Branch Nodes::restore(std::uint32_t name) {
  const auto begin_from = [this](const WarmStart& start) {
    program_.system().basis = start.basis;
    program_.envelopes().cuts = start.cuts;
  };
  const auto found = saved_.find(name);
  if (found == saved_.end()) {
    if (root_ != nullptr) begin_from(root_->start);
    return {};
  }
  const Branch branch = found->second.branch;
  begin_from(found->second.start);
  if (--found->second.boxes == 0) {
    saved_bytes_ -= found->second.bytes;
    saved_.erase(found);
  }
  return branch;
}

bool Nodes::separate(bool is_integral) {
  const std::span<const double> point = program_.point();
  bool has_cuts = program_.envelopes().separate(point);
  if (root_ == nullptr || is_integral) return has_cuts;
  std::vector<Cut> cuts;
  for (const std::shared_ptr<const Cut>& cut : root_->cuts) {
    if (cut->violation(point) > 1e-6) cuts.push_back(*cut);
    program_.system().work() += 10 + 4.0 * static_cast<double>(cut->terms.size());
  }
  if (cycles_ && !cycles_->empty() && !state_.is_heuristic && cycle_throttle_.is_due()) {
    const std::size_t before = cuts.size();
    program_.system().work() += cycles_->separate(point, 4e6, cuts);
    cycle_throttle_.record(cuts.size() > before ? 1 : 0, 1);
  }
  return (!cuts.empty() && add_best_cuts(program_, std::move(cuts), 100) > 0) || has_cuts;
}

// Where the integers are whole, tangents may settle the box. Elsewhere branching soon gains more.
bool Nodes::solve() {
  if (!propagation_.settle()) return false;
  program_.envelopes().write(program_.update_incumbent(state_));
  double before = -infinity;
  for (int round = 0;; ++round) {
    if (!program_.minimize()) return false;
    const bool is_integral = fractional_variables(program_).empty();
    const double gap =
        std::min(propagation_.range(lifted_.objective).upper - bound(), 0.1 * std::abs(bound()));
    const bool has_gained = bound() - before > (is_integral ? 0.02 : 0.2) * gap;
    if (round >= (is_integral ? 30 : 5) || !has_gained || !program_.system().is_optimal() ||
        !separate(is_integral))
      break;
    before = bound();
  }
  return propagation_.settle();
}

bool Nodes::solve_child(const Branch& branch) {
  const double most = propagation_.range(lifted_.objective).upper;
  const bool has_points = solve();
  pseudocosts_.record(branch, has_points ? bound() : most);
  return has_points;
}

// The lifted objective may be below f, so only its lower end says anything of that.
void Nodes::copy_result(std::span<Range> box, Range& objective) const {
  std::copy_n(propagation_.ranges().begin(), box.size(), box.begin());
  const double lower = std::max(objective.lower(), propagation_.range(lifted_.objective).lower());
  objective = between(lower, std::max(objective.upper, lower));
}

bool Nodes::narrow(std::span<Range> box, Range& objective, std::uint32_t warm_start) {
  assert_upward_rounding();
  const Branch branch = restore(warm_start);
  const Range kept = between(-infinity, ceiling());
  const bool has_points = root_ != nullptr ? propagation_.start_within(root_->settled, box, kept)
                                           : propagation_.start(box, kept);
  if (!has_points) pseudocosts_.record(branch, kept.upper);
  if (!has_points || !solve_child(branch)) return false;
  copy_result(box, objective);
  return true;
}

void Nodes::send_to_pool(const Branch& branch, Range part, double lower_bound) {
  std::vector<Interval> sides(lifted_.variables);
  for (int i = 0; i < lifted_.variables; ++i)
    sides[i] = lane(i == branch.variable ? part : propagation_.range(i), 0);
  state_.pool.push(lower_bound, sides, save(1, branch));
  program_.system().work() += 10.0 * lifted_.variables;
}

// It goes on in the better part of the gap, where a search for the best bound would soon come too.
bool Nodes::is_worth_plunging(double rise) const {
  const Pool& pool = state_.pool;
  if (state_.input.limits != nullptr && state_.input.limits->must_stop()) return false;
  if (pool.order() != Order::lowest_first || pool.open().empty()) return true;
  const double least = pool.open().front().key;
  return !(bound() + rise > least + 0.5 * (state_.cutoff() - least));
}

bool Nodes::plunge(std::span<Range> box, Range& objective) {
  // A plunge ends after about a twentieth of a second, for the coordinator's sake.
  const double end = program_.work() + 2e8;
  for (;;) {
    copy_result(box, objective);
    const std::vector<int> fractional = fractional_variables(program_);
    if (objective.lower() >= state_.target() || fractional.empty() ||
        !program_.system().is_optimal())
      return true;
    const double before = program_.work();
    const double allowed = state_.is_heuristic ? 0 : 1e8 + 0.4 * before - strong_work_;
    const Pseudocosts::Choice choice =
        pseudocosts_.choose(program_, fractional, std::min(allowed, 1e8));
    strong_work_ += program_.work() - before;
    if (choice.is_empty) return false;
    if (choice.has_narrowed) {
      if (!solve()) return false;
      continue;
    }
    // The two parts have all whole values of the variable between them.
    const int i = choice.variable;
    const double value = program_.point()[i];
    const std::array parts{at_most(box[i], std::floor(value)),
                           at_least(box[i], std::floor(value) + 1)};
    const std::array branches{Branch{i, false, value - std::floor(value), bound()},
                              Branch{i, true, std::ceil(value) - value, bound()}};
    // To switch something on settles more than to switch it off.
    const int first = branches[0].distance > 0.3 ? 1 : 0;
    send_to_pool(branches[1 - first], parts[1 - first], objective.lower());
    if (program_.work() > end || !is_worth_plunging(choice.rises[first])) {
      send_to_pool(branches[first], parts[first], objective.lower());
      return false;
    }
    propagation_.ranges()[i] = intersect(propagation_.range(i), parts[first]);
    ++state_.counts.boxes;
    if (is_crossed(propagation_.range(i)) || !solve_child(branches[first])) return false;
  }
}

}  // namespace kiteopt::detail::relax
