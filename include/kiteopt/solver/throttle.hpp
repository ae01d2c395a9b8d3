// Spends on a step only while it pays. It goes by counts, so that runs repeat.
#pragma once

#include <algorithm>
#include <limits>

#include "kiteopt/solver/skyline.hpp"

namespace kiteopt::detail {

class Throttle {
 public:
  // `price` is the gain for each box at which the step is worth what it costs.
  explicit Throttle(double price) : price_(std::min(price, 0.6)) {}

  bool is_due() { return --wait_ < 0; }

  void retire() { wait_ = std::numeric_limits<int>::max(); }

  // A step that has used up its credit rests, and each time for twice as long.
  void record(double gain, double boxes) {
    constexpr double most_credit = 2;
    constexpr int longest_rest = 64;
    credit_ = std::min(credit_ + gain - price_ * boxes, most_credit);
    rest_ = credit_ >= 0 ? 0 : std::min(2 * rest_ + 1, longest_rest);
    credit_ = std::max(credit_, 0.0);
    wait_ = rest_;
  }

 private:
  double price_;
  double credit_ = 1;
  int rest_ = 0;
  int wait_ = 0;
};

// One for each optional step. Its price is its cost, in vector instructions, over that of the
// first-order steps. The factors were tuned on some 80 problems, and the optimum is flat.
struct Throttles {
  Throttle contraction, gradient_contraction, least_squares, second_order, gauss_seidel, kite,
      relaxation;
  // All of them, after the step for linear unknowns.
  Throttle general_steps{0.4};

  static Throttles for_program(const Layout& layout, const Constants& constants) {
    const auto cost = [&](Tape tape) {
      return static_cast<double>(constants.cost_of(tape, layout));
    };
    const double n = layout.variables;
    const double entries = layout.hessian_entries();
    const double value = cost(Tape::value);
    const double gradient = cost(Tape::gradient);
    const double basic = value + cost(Tape::contraction) + gradient + 500 + 200 * n;
    const double fit =
        (30 + n) * n * static_cast<double>(constants.residuals(layout)) + 8 * n * n * n;
    const double preconditioning = n <= 64 ? 20 * entries + 2 * n * n : 0;
    // The least-squares step finds a gradient of its own.
    const double spared = layout.residuals > 0 ? 0 : gradient;
    const auto at = [basic](double factor, double work) { return Throttle(factor * work / basic); };
    return {at(0.25, cost(Tape::contraction)),
            at(0.4, cost(Tape::gradient_contraction) - spared),
            at(0.1, cost(Tape::residual_values) + cost(Tape::residuals) + fit),
            at(0.25, cost(Tape::hessian) + gradient - value + 60 * entries + 200 * n),
            at(0.5, (preconditioning + 30 * n + 150) * n),
            at(0.7, 3 * value + 40 * n + 100),
            at(0.1, cost(Tape::relaxation))};
  }
};

}  // namespace kiteopt::detail
