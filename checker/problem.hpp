// The first part of a certificate: the problem, and what is claimed of it.
#pragma once

#include "operations.hpp"
#include "reader.hpp"

namespace checker {

// A variable, a constant, or an operation on earlier nodes. The variables come first.
struct Node {
  // Null for a variable or a constant.
  const Operation* operation = nullptr;
  std::vector<int> operands{};
  int exponent = 0;
  // The name of a variable, or the number of a constant.
  std::string text{};

  // The rest is derived from the above.
  bool varies = false;
  // Whether it is a sum of its varying operands, each times a constant.
  bool is_linear = false;
  // Whether a nonlinear operation depends on it.
  bool is_inner = false;
  bool is_integer = false;
  // Holds its value if it does not vary.
  Range constant = Range::entire();

  [[nodiscard]] int arity() const { return static_cast<int>(operands.size()); }
};

struct Bounds {
  // Nothing stands for an infinite one.
  std::optional<Number> lower, upper;
};

// The value of a node is at least `bounds.lower` and at most `bounds.upper`.
struct Constraint {
  int node;
  Bounds bounds;
};

// Two bounds with the same text are the same number.
inline bool are_equal(const Bounds& b) {
  return b.lower && b.upper && b.lower->text == b.upper->text;
}
// Holds each number that the bounds allow for some of their values. Nothing if they allow none.
std::optional<Range> widest_range(const Bounds& bounds);
// Whether all of the range meets that bound, whichever of its values the bound has.
bool is_above_lower(const Range& range, const Bounds& bounds);
bool is_below_upper(const Range& range, const Bounds& bounds);

struct Problem {
  std::vector<Node> nodes;
  // One for each variable.
  std::vector<Bounds> box;
  std::vector<Constraint> constraints;
  // A node, or −1.
  int objective = -1;
  bool maximize = false;
  // The optimum is claimed to lie within these. Without them, no point is claimed to be feasible.
  std::optional<Bounds> optimum;
  // What a counterexample meets: the constraints, and the denial of the bound on the objective.
  std::vector<Constraint> conditions;

  [[nodiscard]] int size() const { return static_cast<int>(nodes.size()); }
  [[nodiscard]] int variables() const { return static_cast<int>(box.size()); }
  // The operation of node k on these ranges of all nodes.
  [[nodiscard]] Call call(int k, const std::vector<Range>& ranges) const;
  // For a linear node: x times the constant that multiplies operand i.
  [[nodiscard]] Range times_factor(int k, int i, const Range& x) const;
};

Problem read_problem(Reader& reader);

// statement.cpp: the problem and the claim in words.
std::string statement_of(const Problem& problem);

}  // namespace checker
