#include "points/local/interior_point.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "points/local/kkt_system.hpp"

namespace kiteopt::detail::points {
namespace {

// Each inequality c ≤ 0 is c + t = 0 with a slack t > 0, whose multiplier is that of the row. The
// slacks and the multipliers of the bounds are eliminated from the linear system.
class InteriorPoint {
 public:
  InteriorPoint(NonlinearProgram& program, const LocalGoal& goal, LimitCheck& limits)
      : program_(program),
        goal_(goal),
        system_(program, limits, goal.most_work),
        n_(program.size()),
        m_(static_cast<int>(program.rows.size())),
        barrier_(goal.barrier),
        slacks_(m_),
        multipliers_(m_) {
    for (int i = 0; i < n_; ++i) {
      if (program.lower[i] > -infinity) bounds_.push_back({i, 1, program.lower[i]});
      if (program.upper[i] < infinity) bounds_.push_back({i, -1, program.upper[i]});
    }
  }

  LocalSolution run() {
    if (20 * system_.factor_cost() > goal_.most_work || !begin())
      return {.point = {}, .multipliers = {}, .work = system_.work};
    iterate(goal_.most_steps);
    LocalSolution solution = polished();
    if (solution.violation < 1e-6 && move_to_edges()) {
      iterate(15);
      LocalSolution at_edges = polished();
      if (at_edges.violation < 0.04 * goal_.tolerance.equality.nearest)
        solution = std::move(at_edges);
    }
    solution.work = system_.work;
    return solution;
  }

 private:
  struct Bound {
    int variable;
    double sign, value;
    double multiplier = 0;
  };
  // The sum of the violations, and the barrier function.
  struct Merit {
    double violation, value;
  };

  [[nodiscard]] static double distance(const Bound& bound, std::span<const double> x) {
    return bound.sign * (x[bound.variable] - bound.value);
  }
  [[nodiscard]] bool is_equation(int r) const { return program_.rows[r].is_equation; }
  [[nodiscard]] double unit(int i) const { return std::max(program_.units[i], std::abs(x_[i])); }
  [[nodiscard]] double gap() const {
    return std::max(goal_.tolerance.absolute * program_.objective_scale,
                    goal_.tolerance.relative * std::abs(program_.objective));
  }
  // Each bound and each inequality adds about the barrier parameter to the value.
  [[nodiscard]] double barriers() const { return 1.0 + static_cast<double>(bounds_.size()) + m_; }
  [[nodiscard]] double last_barrier() const {
    return std::clamp(0.02 * gap() / barriers(), 1e-12, 1e-7);
  }

  void push_inside(double share) {
    for (int i = 0; i < n_; ++i) {
      const double margin = share * program_.units[i];
      x_[i] = std::min(std::max(x_[i], program_.lower[i] + margin), program_.upper[i] - margin);
    }
  }

  void reset_duals() {
    for (Bound& bound : bounds_)
      bound.multiplier = barrier_ / std::min(distance(bound, x_), 10 * unit(bound.variable));
    for (int r = 0; r < m_; ++r) {
      slacks_[r] = is_equation(r) ? 0
                                  : std::max(-program_.constraints[r],
                                             std::min(0.1, std::sqrt(barrier_) * 0.3));
      multipliers_[r] = is_equation(r) ? 0 : barrier_ / slacks_[r];
    }
    filter_.assign(1, {1e3 * std::max(1.0, merit_at(x_, slacks_).violation), -infinity});
  }

  bool begin() {
    x_ = program_.start;
    push_inside(std::min(0.1 * barrier_, 0.01) + 1e-5);
    if (!system_.evaluate(x_)) return false;
    program_.differentiate();
    program_.choose_scales();
    system_.evaluate(x_);
    reset_duals();
    return true;
  }

  // The program is evaluated at x.
  [[nodiscard]] Merit merit_at(std::span<const double> x, std::span<const double> slacks) const {
    Merit merit{0, program_.objective};
    // One logarithm serves many factors.
    double product = 1;
    const auto add_barrier = [&](double room) {
      product *= room;
      if (!(product > 1e-100 && product < 1e100))
        merit.value -= barrier_ * std::log(std::exchange(product, 1));
    };
    for (const Bound& bound : bounds_) add_barrier(distance(bound, x));
    for (int r = 0; r < m_; ++r) {
      merit.violation += std::abs(program_.constraints[r] + slacks[r]);
      if (!is_equation(r)) add_barrier(slacks[r]);
    }
    merit.value -= barrier_ * std::log(product);
    return merit;
  }

  // Sets `stationarity_` to the gradient of the Lagrangian without the bounds, and returns the
  // error of the barrier problem's optimality conditions.
  double measure_error() {
    stationarity_ = program_.gradient;
    double error = 0;
    double sum = 0;
    for (int r = 0; r < m_; ++r) {
      program_.for_each_derivative(
          r, [&](int i, double derivative) { stationarity_[i] += multipliers_[r] * derivative; });
      error = std::max(error, std::abs(program_.constraints[r] + slacks_[r]));
      if (!is_equation(r))
        error = std::max(error, std::abs(slacks_[r] * multipliers_[r] - barrier_));
      sum += std::abs(multipliers_[r]);
    }
    step_ = stationarity_;
    for (const Bound& bound : bounds_) {
      step_[bound.variable] -= bound.sign * bound.multiplier;
      error = std::max(error, std::abs(distance(bound, x_) * bound.multiplier - barrier_));
    }
    const double scale = std::max(1.0, 0.01 * sum / (1 + m_));
    for (int i = 0; i < n_; ++i) error = std::max(error, std::abs(step_[i]) * unit(i) / scale);
    return error;
  }

  // Solves for the step that takes the constraints from these values to 0.
  bool solve_for(std::span<const double> constraints) {
    step_.resize(n_ + m_);
    for (int i = 0; i < n_; ++i) step_[i] = -stationarity_[i];
    for (const Bound& bound : bounds_)
      step_[bound.variable] += bound.sign * barrier_ / distance(bound, x_);
    for (int r = 0; r < m_; ++r)
      step_[n_ + r] = -constraints[r] - (is_equation(r) ? 0 : barrier_ / multipliers_[r]);
    return system_.solve(step_) < 1e-4;
  }

  // A multiple of the identity is added to the Hessian until the step is one of descent.
  bool find_step() {
    system_.linearize(&multipliers_);
    constexpr double least_shift = 1e-9;
    double shift = last_shift_ > 1e-7 && shifted_steps_ % 4 != 3 ? last_shift_ / 4 : least_shift;
    for (; shift < 1e12 && system_.may_go_on();
         shift = shift == least_shift ? std::max(last_shift_ / 4, 1e-7)
                                      : shift * (last_shift_ > 1e-7 ? 6 : 30)) {
      for (int i = 0; i < n_; ++i) system_.diagonal[i] = shift / (unit(i) * unit(i));
      for (const Bound& bound : bounds_)
        system_.diagonal[bound.variable] += bound.multiplier / distance(bound, x_);
      for (int r = 0; r < m_; ++r)
        system_.diagonal[n_ + r] = -std::clamp(barrier_, 1e-10, 1e-8) -
                                   (is_equation(r) ? 0 : slacks_[r] / multipliers_[r]);
      if (!system_.factor() || !solve_for(program_.constraints)) continue;
      last_shift_ = shift;
      ++shifted_steps_;
      return true;
    }
    return false;
  }

  [[nodiscard]] double slack_step(int r) const {
    return (barrier_ - slacks_[r] * (multipliers_[r] + step_[n_ + r])) / multipliers_[r];
  }
  [[nodiscard]] double multiplier_step(const Bound& bound) const {
    return (barrier_ - bound.multiplier * bound.sign * step_[bound.variable]) /
               distance(bound, x_) -
           bound.multiplier;
  }
  void keep_positive(double& length, double value, double step) const {
    const double share = std::clamp(1 - barrier_, 0.99, 0.9999);
    if (length * step < -share * value) length = -share * value / step;
  }

  [[nodiscard]] double longest_step() const {
    double length = 1;
    for (const Bound& bound : bounds_)
      keep_positive(length, distance(bound, x_), bound.sign * step_[bound.variable]);
    for (int r = 0; r < m_; ++r) {
      if (!is_equation(r)) keep_positive(length, slacks_[r], slack_step(r));
    }
    return length;
  }

  // The derivative of the barrier function along the step.
  [[nodiscard]] double slope() const {
    double sum = 0;
    for (int i = 0; i < n_; ++i) sum += program_.gradient[i] * step_[i];
    for (const Bound& bound : bounds_)
      sum -= barrier_ * bound.sign * step_[bound.variable] / distance(bound, x_);
    for (int r = 0; r < m_; ++r) sum -= is_equation(r) ? 0 : barrier_ * slack_step(r) / slacks_[r];
    return sum;
  }

  // A slack grows to all the room that its constraint has.
  Merit try_step(double length) {
    trial_.resize(n_);
    trial_slacks_.resize(m_);
    for (int i = 0; i < n_; ++i) trial_[i] = x_[i] + length * step_[i];
    if (!system_.evaluate(trial_)) return {infinity, infinity};
    for (int r = 0; r < m_; ++r)
      trial_slacks_[r] =
          is_equation(r) ? 0
                         : std::max(slacks_[r] + length * slack_step(r), -program_.constraints[r]);
    return merit_at(trial_, trial_slacks_);
  }

  // `descent` is what the barrier function would lose if it were linear.
  bool accepts(Merit before, Merit after, double length, double descent) {
    const double noise = 1e-14 * std::abs(before.value);
    if (!(after.value < infinity) || std::ranges::any_of(filter_, [&](Merit each) {
          return after.violation >= each.violation && after.value >= each.value + noise;
        }))
      return false;
    if (descent > 0 && before.violation < 1e-4 &&
        length * std::pow(descent / length, 2.3) > std::pow(before.violation, 1.1))
      return after.value <= before.value - 1e-8 * descent + noise;
    const Merit margin{(1 - 1e-5) * before.violation, before.value - 1e-8 * before.violation};
    if (after.violation > margin.violation && after.value > margin.value + noise) return false;
    filter_.push_back(margin);
    return true;
  }

  // A second-order correction, against the curvature of the constraints. It leaves the step as it
  // was unless it is accepted.
  bool correct(Merit before, double& length, double descent, std::vector<double> constraints) {
    for (int r = 0; r < m_; ++r)
      constraints[r] = length * (constraints[r] + slacks_[r]) + program_.constraints[r] +
                       trial_slacks_[r] - slacks_[r];
    std::vector<double> plain = step_;
    if (solve_for(constraints)) {
      const double own = longest_step();
      if (accepts(before, try_step(own), length, descent)) {
        length = own;
        return true;
      }
    }
    step_ = std::move(plain);
    return false;
  }

  void take_step(double length) {
    double dual_length = 1;
    for (const Bound& bound : bounds_)
      keep_positive(dual_length, bound.multiplier, multiplier_step(bound));
    for (int r = 0; r < m_; ++r) {
      if (!is_equation(r)) keep_positive(dual_length, multipliers_[r], step_[n_ + r]);
    }
    const auto near_centre = [this](double multiplier, double room) {
      return std::clamp(multiplier, 1e-8 * barrier_ / room, 1e8 * barrier_ / room);
    };
    for (Bound& bound : bounds_)
      bound.multiplier = near_centre(bound.multiplier + dual_length * multiplier_step(bound),
                                     distance(bound, trial_));
    for (int r = 0; r < m_; ++r) {
      multipliers_[r] += (is_equation(r) ? length : dual_length) * step_[n_ + r];
      if (!is_equation(r)) multipliers_[r] = near_centre(multipliers_[r], trial_slacks_[r]);
    }
    x_.swap(trial_);
    slacks_.swap(trial_slacks_);
  }

  // Returns the length of the step that it has taken, or 0.
  double search_line() {
    const Merit before = merit_at(x_, slacks_);
    const std::vector<double> constraints = program_.constraints;
    const double falls_by = -slope();
    double length = longest_step();
    for (int cuts = 0; cuts < 14; ++cuts, length *= cuts < 4 ? 0.5 : 0.25) {
      const Merit after = try_step(length);
      const bool may_correct =
          cuts == 0 && after.violation >= before.violation && after.value < infinity;
      if (accepts(before, after, length, length * falls_by) ||
          (may_correct && correct(before, length, length * falls_by, constraints))) {
        take_step(length);
        return length;
      }
    }
    system_.evaluate(x_);
    return 0;
  }

  // Returns false if the problem seems infeasible near here, or if no more can be gained.
  bool restore() {
    if (program_.violation() < 1e-7 && barrier_ < 1e-5) return false;
    if (++restorations_ > 6) return false;
    const double left = restore_feasibility(program_, system_, x_, 0.01, 1e-9);
    if (left > 0.7 && program_.violation() > 1e-6) return false;
    push_inside(std::min(0.01 * barrier_, 1e-4));
    if (!system_.evaluate(x_)) return false;
    reset_duals();
    return true;
  }

  void iterate(int steps) {
    int short_steps = 0;
    for (int at_last_barrier = 0; steps > 0 && at_last_barrier < 10 && system_.may_go_on();
         --steps) {
      program_.differentiate();
      double error = measure_error();
      for (; error <= 10 * barrier_ && barrier_ > 1.5 * last_barrier(); error = measure_error()) {
        if (barrier_ < 1e-3 && program_.objective - 3 * barriers() * barrier_ >
                                   goal_.cutoff * program_.objective_scale)
          return;
        barrier_ =
            std::max(last_barrier(), std::min(0.2 * barrier_, barrier_ * std::sqrt(barrier_)));
        filter_.resize(1);
      }
      if (error <= barrier_) return;
      at_last_barrier += barrier_ <= 1.5 * last_barrier() && error < 1e-6 ? 1 : 0;
      const double length = find_step() ? search_line() : 0;
      short_steps = length < 0.02 ? short_steps + 1 : 0;
      if (length > 0 && (short_steps < 8 || program_.violation() < 1e-6)) continue;
      short_steps = 0;
      if (!restore()) return;
    }
  }

  LocalSolution polished() {
    const double enough = std::max(0.03 * goal_.tolerance.equality.nearest, 1e-12);
    if (!system_.evaluate(x_)) return {};
    if (program_.objective < goal_.cutoff * program_.objective_scale && program_.violation() < 1)
      restore_feasibility(program_, system_, x_, 0, enough);
    return {program_.whole_point(x_), program_.whole_multipliers(multipliers_),
            program_.objective / program_.objective_scale, program_.violation()};
  }

  // Where a small tolerance is worth much of the gap, each row is moved to the edge that it allows.
  bool move_to_edges() {
    const Tolerance& tolerance = goal_.tolerance;
    double worth = 0;
    for (int r = 0; r < m_; ++r) worth += std::abs(multipliers_[r]) * program_.rows[r].scale;
    if (worth * std::min(tolerance.equality.nearest, 2e-7) < 0.3 * gap() ||
        barrier_ > 1.5 * last_barrier())
      return false;
    for (int r = 0; r < m_; ++r) {
      NonlinearProgram::Row& row = program_.rows[r];
      const double edge =
          0.95 * (row.is_equation ? tolerance.equality : tolerance.inequality).nearest;
      row.target =
          row.is_equation ? std::copysign(edge, multipliers_[r]) : std::max(row.target, edge);
    }
    filter_.resize(1);
    return system_.evaluate(x_);
  }

  NonlinearProgram& program_;
  const LocalGoal& goal_;
  KktSystem system_;
  int n_;
  int m_;
  double barrier_;
  std::vector<double> x_, slacks_, multipliers_;
  std::vector<Bound> bounds_;
  std::vector<double> stationarity_;
  // For the variables, and then for the multipliers of the rows.
  std::vector<double> step_;
  std::vector<double> trial_, trial_slacks_;
  // No step may be as bad as one of these in both respects.
  std::vector<Merit> filter_;
  double last_shift_ = 0;
  int shifted_steps_ = 0;
  int restorations_ = 0;
};

}  // namespace

LocalSolution solve_locally(NonlinearProgram& program, const LocalGoal& goal, LimitCheck& limits) {
  return InteriorPoint(program, goal, limits).run();
}

}  // namespace kiteopt::detail::points
