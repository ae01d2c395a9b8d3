// Looks for the best fit from many starts, one in each lane, by Marquardt's (1963) scaled steps
// within the bounds. Linear unknowns are solved for after each step. It proves nothing: the point
// that it ends at is evaluated like any other.
//
// Unlike steps/local_search.hpp it works on the residuals, and needs no second derivatives.
//
// It ignores constraints, and so serves only where the point that it ends at meets them.
#pragma once

#include "kiteopt/solver/fit/linear_fit.hpp"
#include "kiteopt/solver/step_list.hpp"

namespace kiteopt::detail {

// A point of a finite part of the side. Half of the draws from a side that spans decades go by
// magnitude. Each call changes the seed.
double draw_from(Interval side, std::uint64_t& seed);

// In boxes. A fit that has no bound of its own is not proved any sooner.
constexpr std::uint64_t first_multistart(const Layout& layout) {
  return layout.variables > most_fitted ? 0 : 200;
}

template <class B>
class LevenbergMarquardt {
  using V = typename B::V;
  using M = typename B::M;
  static constexpr int capacity = [] {
    if constexpr (requires { B::Code::fixed_layout; })
      return std::max(B::Code::fixed_layout.variables, 1);
    return most_fitted_locally;
  }();

 public:
  explicit LevenbergMarquardt(const B& batch)
      : n_(batch.size()),
        machine_(batch.machine.code(), batch.input.constants),
        points_(2 * n_),
        point_(points_.data()),
        trial_(point_ + n_),
        fit_(n_),
        trial_fit_(n_),
        next_(first_multistart(batch.layout())) {
    const LinearUnknowns& linear = batch.layout().linear;
    has_linear_ = linear.columns > 0 && !linear.divided;
    for (int k = 1; has_linear_ && k < linear.columns; ++k)
      is_linear_[linear.variable_of(k)] = true;
  }

  [[nodiscard]] bool is_due(const B& batch) const { return batch.state.counts.boxes >= next_; }

  // This takes a third of the search's work at first, and ever less.
  [[gnu::noinline]] void operator()(B& batch) {
    next_ = UINT64_MAX;
    if (batch.state.phase != Phase::closing) return;
    descend(batch);
    const std::uint64_t boxes = batch.state.counts.boxes;
    next_ = boxes + static_cast<std::uint64_t>(B::lanes * evaluations_) * (1 + boxes / 2048);
  }

 private:
  void descend(B& batch) {
    // The caller's start is followed to its end, as a local solver would follow it.
    const bool from_start = starts_ == 0 && !batch.input.start.empty();
    const M patient = from_start ? only_lane<V>(0) : M{};
    const int most_steps = from_start ? 400 : 100;
    evaluations_ = 0;
    fit_.clear_rows(n_);
    draw_starts(batch);
    for (int i = 0; from_start && i < n_; ++i) set_lane(trial_[i], 0, batch.input.start.data()[i]);
    V value = broadcast<V>(infinity);
    V damping = broadcast<V>(0x1p-6);
    M active = V{} == 0.0;
    for (int steps = 0; steps < most_steps && any(active) && !batch.must_stop(); ++steps) {
      const V reached = solve_linear(batch);
      const M better = active && reached < value;
      const V gain = value - reached;
      value = better ? reached : value;
      for (int i = 0; i < n_; ++i) point_[i] = better || steps == 0 ? trial_[i] : point_[i];
      fit_.copy_rows(n_, trial_fit_, better);
      damping *= better ? broadcast<V>(0x1p-3) : broadcast<V>(16);
      // A start is given up once it would take too many such steps to beat the incumbent.
      const V behind = patient ? V{} : value + constant_ - batch.incumbent_value();
      const V needed = larger(behind * (steps < 4 ? 0 : 0x1p-6), 0x1p-44 * value);
      active = active && value < infinity && damping < 0x1p20 && !(better && gain <= needed);
      for (int i = 0; i < n_; ++i) trial_[i] = point_[i];
      trial_fit_.copy_rows(n_, fit_, V{} == 0.0);
      take_step(batch, active, damping, false);
    }
    const M promising = value + constant_ < batch.incumbent_value();
    if (any(promising)) batch.template evaluate_at<Tape::value>(point_, promising);
  }

  // Every other start is the best point with some unknowns drawn anew, as one peak or one frequency
  // may be all that is out of place. Or two terms may have taken each other's place.
  void draw_starts(const B& batch) {
    const std::span<const double> best = batch.state.incumbent.point();
    seed_ += batch.state.counts.boxes;
    const double kept_share = n_ <= most_fitted ? 0.55 : 1 - 3.0 / n_;
    for (int k = 0; k < B::lanes; ++k) {
      const bool near_best = ++starts_ % 2 == 0 && !best.empty();
      for (int i = 0; i < n_; ++i) {
        const Interval side = batch.input.sides[static_cast<std::size_t>(i)].outer;
        const bool kept = near_best && draw_from({0, 1}, seed_) < kept_share;
        set_lane(trial_[i], k, kept ? best[static_cast<std::size_t>(i)] : draw_from(side, seed_));
      }
      if (near_best && starts_ % 8 == 0) swap_two(batch, k);
    }
  }

  // Starts from the best point, with the next pair of unknowns that fit in each other's sides.
  void swap_two(const B& batch, int k) {
    const double* const best = batch.state.incumbent.point().data();
    const auto takes = [&](int i, int j) {
      return !is_linear_[i] && batch.input.sides.data()[i].outer.contains(best[j]);
    };
    for (int tries = 0; tries < n_ * n_; ++tries) {
      pair_ = (pair_ + 1) % (n_ * n_);
      const int i = pair_ / n_;
      const int j = pair_ % n_;
      if (i >= j || !takes(i, j) || !takes(j, i)) continue;
      for (int l = 0; l < n_; ++l) set_lane(trial_[l], k, best[l]);
      set_lane(trial_[i], k, best[j]);
      set_lane(trial_[j], k, best[i]);
      return;
    }
  }

  // Returns ‖r‖² at the new trial point, whose linear fit is then at hand.
  V solve_linear(B& batch) {
    if (has_linear_) {
      linearize(batch);
      take_step(batch, V{} == 0.0, V{}, true);
    }
    return linearize(batch);
  }

  [[gnu::noinline]] V linearize(B& batch) {
    ++evaluations_;
    batch.state.counts.gradient += B::lanes;
    trial_fit_.clear_rows(n_);
    V squares{};
    for (int block = 0; block < machine_.blocks(); ++block) {
      if (block % 64 == 0 && batch.must_stop()) return broadcast<V>(infinity);
      const auto outputs = machine_.template run<Tape::residuals>(trial_, block);
      constant_ = outputs.value();
      machine_.for_each_residual(
          block, [&](int k, int loop, int rows) { squares += add_rows(outputs, k, loop, rows); });
    }
    // A NaN marks a point outside the domain.
    return smaller(squares, broadcast<V>(infinity));
  }

  V add_rows(const Outputs<Tape::residuals, V>& outputs, int k, int loop, int rows) {
    const int n = machine_.code().layout().variables;
    const auto residuals = outputs.residual(k, loop);
    RowValues<V> gradient[capacity];
    for (int i = 0; i < n; ++i) gradient[i] = outputs.residual_derivative(k, i, loop);
    V squares{};
    for (int row = 0; row < rows; ++row) {
      V derivatives[capacity];
      // Products of derivatives that have all but vanished would be subnormal, which is slow.
      KITEOPT_UNROLL for (int i = 0; i < n; ++i) {
        const V derivative = gradient[i][row];
        derivatives[i] = absolute(derivative) > 0x1p-400 ? derivative : V{};
      }
      squares += residuals[row] * residuals[row];
      trial_fit_.add_row(n, derivatives, residuals[row]);
    }
    return squares;
  }

  // Takes the trial point one step on.
  [[gnu::noinline]] void take_step(const B& batch, M active, V damping, bool only_linear) {
    for (int i = 0; i < n_; ++i) {
      const bool fixed = only_linear && !is_linear_[i];
      const V lower = fixed ? V{} : batch.inner[i].lower() - trial_[i];
      const V upper = fixed ? V{} : batch.inner[i].upper - trial_[i];
      trial_fit_.set_bounds(i, lower, upper, lower == upper);
      if (!is_linear_[i]) trial_fit_.damp(n_, i, damping);
    }
    trial_fit_.solve(n_, active);
    for (int i = 0; i < n_; ++i) {
      // A NaN becomes the lower bound.
      trial_[i] = smaller(larger(trial_[i] + trial_fit_.step(i), batch.inner[i].lower()),
                          batch.inner[i].upper);
    }
  }

  int n_;
  Machine<typename B::Code, V> machine_;
  bool has_linear_ = false;
  bool is_linear_[capacity]{};
  Buffer<V> points_;
  V* point_;
  V* trial_;
  // The linearizations at the point and at the trial point.
  LinearFit<V, capacity> fit_;
  LinearFit<V, capacity> trial_fit_;
  V constant_{};
  int evaluations_ = 0;
  int starts_ = 0;
  int pair_ = 0;
  std::uint64_t seed_ = 0;
  // The count of boxes at which it runs next.
  std::uint64_t next_;
};

struct FitMultistart {
  static constexpr StepInfo info{.name = "local search",
                                 .flag = {"local_search", &Method::local_search},
                                 .tape = Tape::residuals};
  static constexpr bool is_wanted(const Method& method) { return method.least_squares; }
  static constexpr bool is_set_up_on_first_use = true;
  template <class B>
  static Demand demand(const B& batch) {
    return batch.state.counts.boxes >= first_multistart(batch.layout()) ? Demand::yes : Demand::no;
  }
  template <class B>
  using Work = LevenbergMarquardt<B>;
};

}  // namespace kiteopt::detail
