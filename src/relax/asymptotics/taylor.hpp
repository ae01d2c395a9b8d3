// The Taylor coefficients of the smooth functions of one operand, from their rules for derivatives.
#pragma once

#include <map>
#include <vector>

#include "relax/asymptotics/number.hpp"

namespace kiteopt::detail::relax::asymptotics {

// Here and in Expansion, Op::divide stands for the reciprocal.
Value function_value(Op op, const Number& u);

class Taylor {
 public:
  // The coefficients at the centre, followed by that of the Lagrange remainder on all of `reach`.
  // The function has to be smooth there.
  std::vector<Number> coefficients(Op op, const Number& centre, Range reach);

 private:
  struct Derived {
    Model model;
    // The derivatives of order 0, 1, 2 and so on.
    std::vector<NodeId> orders;
    std::vector<Value> values;
  };

  Derived& derived(Op op);

  std::map<Op, Derived> known_;
};

}  // namespace kiteopt::detail::relax::asymptotics
