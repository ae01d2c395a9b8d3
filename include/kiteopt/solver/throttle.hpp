// Spends on a step only while it pays. It goes by counts, so that runs repeat.
#pragma once

#include <algorithm>

#include "kiteopt/kernel/constants.hpp"

namespace kiteopt::detail {

class Throttle {
 public:
  // `price` is the gain for each box at which the step is worth what it costs.
  explicit Throttle(double price) : price_(std::min(price, 0.6)) {}

  bool is_due() { return --wait_ < 0; }

  void pass_turn() { wait_ = std::max(wait_ - 1, 0); }

  // Whether `is_due` is going to say so.
  [[nodiscard]] bool is_ready() const { return wait_ <= 0; }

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

// What the parts of a search cost, in vector instructions, for a step to state its price in. The
// steps' factors were tuned on some 80 problems, and the optimum is flat.
struct Costs {
  Costs(const Layout& given_layout, const Constants& given_constants)
      : layout(given_layout), constants(given_constants) {}

  [[nodiscard]] double of(Tape tape) const {
    return static_cast<double>(constants.cost_of(tape, layout));
  }
  // This work as a multiple of what each box takes in any case: the first-order steps.
  [[nodiscard]] double relative(double work) const {
    return work / (of(Tape::value) + of(Tape::contraction) + of(Tape::gradient) + 500 + 200 * n);
  }

  const Layout& layout;
  const Constants& constants;
  double n = layout.variables;
  double hessian_entries = layout.hessian_entries();
};

}  // namespace kiteopt::detail
