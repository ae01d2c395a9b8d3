// An operation as a function φ of its one operand that varies, with linear estimators of it.
#pragma once

#include <optional>

#include "core/node_values.hpp"
#include "relax/lifting/lifted.hpp"

namespace kiteopt::detail::relax {

// These are smooth for u > 0, and at 0 they are continuous or undefined.
bool may_end_at_zero(Op op);

// For each u of a range, side · φ(u) ≥ s u + offset with some s in `slope`.
struct Line {
  Range slope;
  double offset;
};

class Curve {
 public:
  // `constant` is the other operand, if there is one: a dividend, or else the second operand.
  Curve(const Auxiliary& auxiliary, Range constant);
  Curve(const Curve&) = delete;
  Curve& operator=(const Curve&) = delete;
  ~Curve() = default;

  // Encloses φ″ on the range. It is the whole line unless φ is continuous where it is defined
  // there, that is an interval, and φ is smooth within it.
  Range second_derivative_on(Range range);

  // The side is 1 for below, and −1 for above. `curvature` encloses φ″ on the range.
  std::optional<Line> tangent(double side, Range range, Range curvature, double point);
  // Only where side · φ is convex: the line through its values at `whole` and at the next integer.
  // It holds at the integers of the range, which has both.
  std::optional<Line> chord(double side, double whole);
  Range value_on(Range range) { return on(range).value; }
  // Only where side · φ is concave.
  std::optional<Line> secant(double side, Range range);

 private:
  struct Jet {
    Range value, derivative, second_derivative;
    double level;
  };
  Jet on(Range range);

  Op op_;
  Model model_;
  NodeId derivative_ = no_node;
  NodeId second_derivative_ = no_node;
  std::optional<NodeValues> values_;
};

}  // namespace kiteopt::detail::relax
