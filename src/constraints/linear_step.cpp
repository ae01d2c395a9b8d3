// Which steps a box of a constrained problem gets, each while it pays. None of this is part of the
// proof: each step is sound alone.
#include "kiteopt/solver/linear_step.hpp"

#include <cmath>
#include <optional>

#include "constraints/lagrange_step.hpp"
#include "constraints/mean_value_step.hpp"
#include "constraints/merits.hpp"
#include "kiteopt/solver/throttle.hpp"
#include "lifting/lifted_step.hpp"

namespace kiteopt::detail {

class LinearStep::Work {
  using Range = constraints::Range;

 public:
  Work(const FunctionTable& table, const Layout& layout, const SearchInput& input, Worker& worker,
       LinearStep& step)
      : input_(input),
        state_(worker.state),
        step_(step),
        merits_(table, step),
        mean_value_(table, input, step),
        lifted_(input.method.lifting ? constraints::LiftedStep::of(input, worker.state) : nullptr),
        dimension_(lifted_ ? lifted_->dimension() : table.variables()) {
    if (input.method.taylor_form && layout.has(Tape::lagrangian) &&
        table.variables() <= constraints::most_expanded)
      lagrange_.emplace(table, layout, input, worker, step);
  }

  double run() {
    start_ = work();
    objective_ = between(-infinity, state_.best);
    goal_ = state_.phase == Phase::closing ? input_.tolerance.threshold(state_.best) : infinity;
    if (mean_value_.narrow(objective_)) {
      take_optional_steps();
    } else {
      objective_ = exactly(infinity);
    }
    state_.work += work() - start_;
    step_.usual_work += (spent() - step_.usual_work) / 16;
    return objective_.lower();
  }

 private:
  // The prices were tuned on some 400 public models, and the optimum is flat.
  struct Optional {
    double price;
    Throttle throttle{0.5};
  };

  double work() {
    return mean_value_.work() + (lifted_ ? lifted_->work() : 0) +
           (lagrange_ ? lagrange_->work() : 0);
  }
  // On this box, with what it takes outside this step.
  double spent() { return 1000 + work() - start_; }
  [[nodiscard]] bool is_open() const { return objective_.lower() < goal_; }

  void take_optional_steps() {
    const double basic = spent();
    if (is_open() && lagrange_ && state_.best < infinity && lagrange_->applies()) {
      Optional& expansion = lagrange_->is_near_best_point() ? near_expansion_ : far_expansion_;
      if (expansion.throttle.is_due())
        attempt(expansion, basic, [&] { return lagrange_->narrow(objective_); });
    }
    if (is_open()) step_.is_costly = lifted_ && lifting_.throttle.is_due();
    const bool lifting_helped = is_open() && step_.is_costly && lift(basic) > 0.05;
    const double bound = objective_.lower();
    if (bound == infinity) return;
    merits_.weigh(mean_value_, lifting_helped ? lifted_.get() : nullptr,
                  state_.best < infinity ? state_.best - bound : 0.01 * std::abs(bound));
  }

  double lift(double basic) {
    const double gain =
        attempt(lifting_, basic, [&] { return lifted_->narrow(step_.box, objective_, state_); });
    if (objective_.lower() < input_.tolerance.threshold(state_.best) &&
        lifted_->miss() < state_.proposal.miss) {
      const std::span<const double> point = lifted_->point().first(step_.box.size());
      state_.proposal = {{point.begin(), point.end()}, lifted_->miss()};
    }
    // The first proposal may end the search.
    const bool may_be_over = state_.counts.boxes == 1 && state_.proposal.is_promising();
    if (is_open() && !may_be_over && tightening_.throttle.is_due())
      attempt(tightening_, spent(), [&] { return lifted_->tighten(step_.box); });
    return gain;
  }

  // Returns the share of the box's future work that the step has saved, as its volume and its gap
  // suggest. The step pays if that outweighs the factor by which it has raised the box's cost.
  template <class Step>
  double attempt(Optional& optional, double cost_without, Step step) {
    before_ = step_.box;
    const double start = work();
    const double bound = objective_.lower();
    if (!step()) objective_ = exactly(infinity);
    const double left = is_open() ? share_left(bound) : 0;
    const double cost = optional.price * std::log1p((work() - start) / cost_without) + 0.01;
    optional.throttle.record(std::min(-std::log(left) / cost, 1.5) / 2, 1);
    return 1 - left;
  }

  [[nodiscard]] double share_left(double bound_before) const {
    double volume = 1;
    for (std::size_t i = 0; i < before_.size(); ++i)
      volume *= smaller(width(step_.box[i]) / width(before_[i]), 1.0);
    double gap = 1;
    if (objective_.lower() > bound_before)
      gap = goal_ < infinity ? (goal_ - objective_.lower()) / (goal_ - bound_before) : 0.5;
    return std::pow(volume, 0.7) * std::pow(gap, std::max(1.0, 0.5 * dimension_));
  }

  const SearchInput& input_;
  State& state_;
  LinearStep& step_;
  constraints::Merits merits_;
  constraints::MeanValueStep mean_value_;
  std::unique_ptr<constraints::LiftedStep> lifted_;
  std::optional<constraints::LagrangeStep> lagrange_;
  int dimension_;
  Optional near_expansion_{0.15}, far_expansion_{0.15}, lifting_{0.5}, tightening_{1};
  // Of the box in hand: the values of f that matter, the bound that closes it, and the work before.
  Range objective_{};
  double goal_ = 0;
  double start_ = 0;
  std::vector<Range> before_;
};

LinearStep::LinearStep(const FunctionTable& table, const Layout& layout, const SearchInput& input,
                       Worker& worker)
    : box(table.variables()),
      centre(table.variables()),
      at_centre(table.count()),
      merits(table.variables()),
      work_(std::make_unique<Work>(table, layout, input, worker, *this)) {}

LinearStep::~LinearStep() = default;

double LinearStep::operator()() { return work_->run(); }

}  // namespace kiteopt::detail
