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
  // Those at the centre, and last one for the remainder, which holds on all of `reach`. The
  // function has to be smooth there.
  std::vector<Number> coefficients(Op op, const Number& centre, Range reach);

 private:
  struct Derived {
    Model model;
    // From the function itself on.
    std::vector<NodeId> orders;
    std::vector<Value> values;
  };

  Derived& derived(Op op);

  std::map<Op, Derived> known_;
};

}  // namespace kiteopt::detail::relax::asymptotics
