// Follows an infinity through NumPy's arithmetic, to where the value is finite again. At t = 0 a
// row of a / (1 + b / t) is 0, and one of exp(−b / t) is 0 for b > 0.
//
// An infinity comes from the data, or from a division by a zero of the data. It is known by a node
// with its sign: the value is +∞ where that is above 0, −∞ below, and NaN where it is 0 or
// undefined. Its own node is defined nowhere, so an infinity that is left at the end is no part of
// the problem.
#pragma once

#include <unordered_map>

#include "kiteopt/trace/paths.hpp"

namespace kiteopt::detail::python {

class Infinities {
 public:
  explicit Infinities(Branches& branches) : graph_(branches.graph), facts_(branches.facts) {}

  // For a NaN or an infinity.
  NodeId constant(double value);
  void note_negative_zero() { has_negative_zero_ = true; }

  // Whether the node is computed from a NaN, or from an infinity of the data and is not yet finite.
  [[nodiscard]] bool is_spoilt(NodeId id) const;
  [[nodiscard]] NodeId not_a_number();

  // Whether the operation has to go through `apply`. A unary one has no_node for b.
  [[nodiscard]] bool concerns(Op op, NodeId a, NodeId b) const;
  // Op::if_nonpositive gives 1 where a ≤ 0, and else 0.
  NodeId apply(Op op, NodeId a, NodeId b);

 private:
  enum class Kind : std::uint8_t { infinite, choice, not_a_number };
  struct Special {
    // A choice is a chi with at least one special branch.
    Kind kind;
    NodeId sign = no_node;
    // The graph has one zero, so once the data have had −0, a quotient by zero has either sign.
    bool is_sign_known = true;
    bool is_from_data = false;
  };

  [[nodiscard]] const Special* special(NodeId id) const;
  NodeId make(Special made);
  NodeId choice(NodeId condition, NodeId first, NodeId second);
  NodeId by_sign(const Special& x, NodeId if_negative, NodeId if_positive);
  NodeId finite(const Special& x, NodeId value);
  NodeId signed_zero(const Special& x, NodeId zero);
  NodeId with_sign(Special x, NodeId sign);
  NodeId failed(NodeId a, NodeId b);

  [[nodiscard]] bool is_zero(NodeId id, int depth = 3) const;
  NodeId times_sign_of_zero(NodeId factor, NodeId zero);
  NodeId of_zero(Op op, NodeId a, NodeId b);
  NodeId of_choice(Op op, NodeId a, NodeId b, NodeId chosen);
  NodeId unary(Op op, const Special& x);
  NodeId binary(Op op, NodeId a, NodeId b);
  NodeId power(const Special& base, NodeId exponent);

  Graph& graph_;
  Facts& facts_;
  std::unordered_map<NodeId, Special> specials_;
  // The node of each infinity, by its sign and its two flags.
  std::unordered_map<std::int64_t, NodeId> infinities_;
  NodeId not_a_number_ = no_node;
  bool has_negative_zero_ = false;
  // Of the recursion over choices.
  int depth_ = 0;
};

}  // namespace kiteopt::detail::python
