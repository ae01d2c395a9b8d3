// Calls the relaxations of one box, and measures what each gains. None of this is part of the
// proof. The prices were tuned on some 400 public models, and the optimum is flat.
#include "kiteopt/solver/box_relaxations.hpp"

#include <cmath>
#include <optional>

#include "kiteopt/solver/steps/constraints.hpp"
#include "relax/branching_scores.hpp"
#include "relax/lagrangian_form.hpp"
#include "relax/lifting/lifted_program.hpp"
#include "relax/mean_value_form.hpp"
#include "relax/mip/nodes.hpp"

namespace kiteopt::detail {

struct BoxRelaxations::Parts {
  relax::BranchingScores scores;
  relax::MeanValueForm mean_value;
  std::unique_ptr<relax::LiftedProgram> lifted;
  std::optional<relax::LagrangianForm> lagrangian;
  // Only a large problem has it. There, bound tightening gets a share of the work. So do the mean
  // value forms, which earn more by the boxes that they close.
  std::optional<relax::Nodes> nodes{};
  double mean_value_credit = 0;
  double tightening_work = 0;
};

BoxRelaxations::BoxRelaxations(const FunctionTable& table, const Layout& layout, Worker& worker)
    : box(table.variables()),
      centre(table.variables()),
      at_centre(table.count()),
      scores(table.variables()),
      state_(worker.state),
      parts_(new Parts{{table, *this}, {table, state_.input, *this}, nullptr, std::nullopt}) {
  const SearchInput& input = state_.input;
  if (input.method.lifting) parts_->lifted = relax::LiftedProgram::of(input, state_);
  if (parts_->lifted && parts_->lifted->lifted().is_large)
    parts_->nodes.emplace(*parts_->lifted, state_);
  if (input.method.taylor_form && layout.has(Tape::lagrangian) &&
      table.variables() <= relax::most_expanded)
    parts_->lagrangian.emplace(table, layout, input, worker, *this);
}

BoxRelaxations::~BoxRelaxations() = default;

bool BoxRelaxations::is_large() const { return parts_->nodes.has_value(); }

double BoxRelaxations::work() const {
  return parts_->mean_value.work() + (parts_->lifted ? parts_->lifted->work() : 0) +
         (parts_->lagrangian ? parts_->lagrangian->work() : 0);
}

// It includes the work that a box takes outside the relaxations.
double BoxRelaxations::work_on_this_box() const { return 1000 + work() - work_before_; }

void BoxRelaxations::begin_box(double lower_bound) {
  assert_upward_rounding();
  work_before_ = work();
  objective_ = between(-infinity, state_.cutoff());
  inherited_bound_ = lower_bound;
  target_ = state_.target();
  was_lifted_ = lifting_helped_ = false;
}

void BoxRelaxations::end_box() {
  if (is_large() && was_lifted_ && lower_bound() < infinity) warm_start = parts_->nodes->save(2);
  parts_->mean_value_credit += 0.03 * work_on_this_box();
  state_.work += work() - work_before_;
  state_.work_per_box += (work_on_this_box() - state_.work_per_box) / 16;
}

// The share of the box's future work that is left, as its volume and its gap suggest.
double BoxRelaxations::share_left(double bound_before) const {
  double volume = 1;
  for (std::size_t i = 0; i < box.size(); ++i)
    volume *= smaller(width(box[i]) / width(box_before_[i]), 1.0);
  double gap = 1;
  if (lower_bound() > bound_before)
    gap = target_ < infinity ? (target_ - lower_bound()) / (target_ - bound_before) : 0.5;
  const auto dimension =
      parts_->lifted ? parts_->lifted->dimension() : static_cast<int>(box.size());
  return std::pow(volume, 0.7) * std::pow(gap, std::max(1.0, 0.5 * dimension));
}

// A relaxation pays if the factor by which it lowers the box's future work outweighs the factor by
// which it raises the box's cost.
template <class Relaxation>
double BoxRelaxations::attempt(double price, double cost_without, Relaxation relaxation) {
  box_before_ = box;
  const double start = work();
  const double bound_before = lower_bound();
  if (!relaxation()) objective_ = exactly(infinity);
  share_left_ = is_open() ? share_left(bound_before) : 0;
  const double cost = price * std::log1p((work() - start) / cost_without) + 0.01;
  return std::min(-std::log(share_left_) / cost, 1.5) / 2;
}

void BoxRelaxations::bound_by_mean_values() {
  double& credit = parts_->mean_value_credit;
  const bool has_program = !is_large() || state_.phase == Phase::narrowing ||
                           (credit > 0 && state_.counts.boxes > 16 && !state_.is_heuristic);
  const double before = work();
  if (!parts_->mean_value.narrow(objective_, has_program)) objective_ = exactly(infinity);
  credit = std::max(
      credit + before - work() + (has_program && !is_open() ? state_.work_per_box : 0), -1e9);
  basic_work_ = work_on_this_box();
}

bool BoxRelaxations::lagrangian_applies(bool near_incumbent) const {
  // One of the two entries in the list of steps takes the box, as it was before either ran.
  const bool is_untouched = work_on_this_box() == basic_work_;
  // A large problem's integers are for its linear program.
  if (is_large() && (state_.is_heuristic || !parts_->mean_value.has_only_fixed_integers()))
    return false;
  return parts_->lagrangian && is_open() && is_untouched && state_.incumbent.value() < infinity &&
         parts_->lagrangian->is_near_incumbent() == near_incumbent && parts_->lagrangian->applies();
}

double BoxRelaxations::bound_by_lagrangian(bool near_incumbent) {
  return attempt(0.15, basic_work_,
                 [&] { return parts_->lagrangian->narrow(objective_, near_incumbent); });
}

void BoxRelaxations::bound_by_root() {
  if (!parts_->nodes->narrow_to_root(box, objective_)) objective_ = exactly(infinity);
}

bool BoxRelaxations::lifting_applies() const { return parts_->lifted && is_open(); }

void BoxRelaxations::propose_point() {
  const relax::LiftedProgram& lifted = *parts_->lifted;
  if (lower_bound() < state_.threshold() && lifted.infeasibility() < state_.proposal.violation) {
    const std::span<const double> point = lifted.point().first(box.size());
    state_.proposal = {{point.begin(), point.end()}, lifted.infeasibility()};
  }
}

// Nothing else in a large problem would find its branching variables, or its feasible points.
void BoxRelaxations::read_large_solution() {
  constexpr std::size_t most_leaves = 8;
  relax::LiftedProgram& lifted = *parts_->lifted;
  if (!is_open()) return;
  const std::span<const double> point = lifted.point().first(box.size());
  if (!state_.is_heuristic) state_.relaxed_point.assign(point.begin(), point.end());
  lifted.measure_violations();
  if (state_.leaves.size() < most_leaves && relax::fractional_variables(lifted).empty())
    state_.leaves.push_back({{point.begin(), point.end()}, lifted.infeasibility(), lower_bound()});
}

double BoxRelaxations::bound_by_lifting() {
  was_lifted_ = true;
  if (is_large()) {
    lifting_helped_ = true;
    objective_ = at_least(objective_, std::min(inherited_bound_, objective_.upper));
    if (!parts_->nodes->narrow(box, objective_, warm_start)) objective_ = exactly(infinity);
    if (!plunging_applies() || !Plunging::info.flag.is_on(state_.input.method))
      read_large_solution();
    return 1;
  }
  const double gain =
      attempt(0.5, basic_work_, [&] { return parts_->lifted->narrow(box, objective_, state_); });
  lifting_helped_ = 1 - share_left_ > 0.05;
  propose_point();
  return gain;
}

bool BoxRelaxations::plunging_applies() const {
  return is_large() && was_lifted_ && is_open() &&
         !relax::fractional_variables(*parts_->lifted).empty();
}

void BoxRelaxations::plunge() {
  const std::span<const double> point = parts_->lifted->point().first(box.size());
  if (!state_.is_heuristic) state_.relaxed_point.assign(point.begin(), point.end());
  if (!parts_->nodes->plunge(box, objective_)) objective_ = exactly(infinity);
  read_large_solution();
}

bool BoxRelaxations::tightening_applies() const {
  if (is_large()) {
    return was_lifted_ && is_open() && !state_.is_heuristic &&
           parts_->tightening_work < 0.5 * state_.work;
  }
  // The first proposal may end the search.
  const bool may_be_over = state_.counts.boxes == 1 && state_.proposal.is_promising();
  return was_lifted_ && is_open() && !may_be_over;
}

double BoxRelaxations::tighten_bounds() {
  const double before = work();
  const double gain =
      attempt(1, work_on_this_box(), [&] { return parts_->lifted->tighten(box, 2e8); });
  parts_->tightening_work += work() - before;
  return gain;
}

void BoxRelaxations::compute_scores() {
  const double incumbent = state_.incumbent.value();
  parts_->scores.compute(
      parts_->mean_value, lifting_helped_ ? parts_->lifted.get() : nullptr,
      incumbent < infinity ? incumbent - lower_bound() : 0.01 * std::abs(lower_bound()));
}

}  // namespace kiteopt::detail
