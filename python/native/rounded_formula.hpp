// Encloses what floating-point code may compute for a traced formula at a point.
//
// It is a running error analysis in interval arithmetic: the enclosure of each operation is widened
// by the rounding error that NumPy may make in it. So the result is wide where the formula is
// ill-conditioned, and holds both branches where rounding could decide a comparison. A value
// outside it was computed by another formula. No proof rests on this.
#pragma once

#include <span>
#include <vector>

#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail::python {

// The narrowest floating-point type that the code computes in.
struct Precision {
  // The error of one operation, relative to its result.
  double relative_error;
  double smallest_normal;
  double largest;
  // Whether the type is narrower than a double, so that variables and constants are rounded too.
  bool rounds_inputs;
};

class RoundedFormula {
 public:
  // Keeps a compact copy of the graph, as the solver consumes the original.
  RoundedFormula(const Graph& graph, std::vector<NodeId> outputs);

  // An enclosure for each output. It is the whole line if the code may meet a NaN or an infinity
  // on the way there.
  std::vector<Interval> enclose(std::span<const double> point, const Precision& precision);

 private:
  // For a variable `a` is its index, and for a constant its place in `constants_`.
  struct Step {
    Op op;
    NodeId a, b, c;
  };

  [[nodiscard]] Interval value_of(const Step& step, std::span<const double> point,
                                  const Precision& precision) const;

  std::vector<NodeId> outputs_;
  Array<Step> steps_;
  Array<Interval> constants_;
  Array<Interval> values_;
};

}  // namespace kiteopt::detail::python
