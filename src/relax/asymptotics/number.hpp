// Enclosures that keep their exact value where there is one, so that terms can cancel.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "kiteopt/graph/graph.hpp"
#include "kiteopt/interval/exact.hpp"

namespace kiteopt::detail::relax::asymptotics {

using Range = Intervals<double>;

inline bool is_finite(Range range) { return magnitude(range) < infinity; }

// A real number that may differ from point to point of a box, unless it is exact.
struct Number {
  Range range{};
  Exact exact{0, 1};

  static Number of(Range range);
  static Number of(double value) { return of(exactly(value)); }
  // From whichever of the two is tighter.
  static Number of(Exact exact, Range range = entire<double>());

  [[nodiscard]] bool is_zero() const { return magnitude(range) == 0; }
};

Number operator-(const Number& a);
Number operator+(const Number& a, const Number& b);
Number operator*(const Number& a, const Number& b);

struct Value {
  Number number;
  // The regularity of the operation alone, or `nowhere` if it needs an operand that has this level.
  double level = regularity::smooth;

  [[nodiscard]] bool is_undefined() const { return level == regularity::nowhere; }
};

Value value_of(Op op, const Number& a, const Number& b = {}, int exponent = 0);

// The value of a node that is no leaf, from those of the nodes before it.
Value value_of(const Node& node, std::span<const Value> values);

// Those of all nodes up to the root. Those that vary get the whole line.
std::vector<Value> constant_values(const Model& model, std::span<const Interval> parameters);

}  // namespace kiteopt::detail::relax::asymptotics
