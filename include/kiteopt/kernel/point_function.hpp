// An objective and its gradient in plain floating point, at one point at a time. No guarantee.
#pragma once

#include <span>

#include "kiteopt/kernel/machine.hpp"

namespace kiteopt::detail {

// Gives NaN where f is undefined.
template <Code C>
class PointFunction {
 public:
  PointFunction(const C& code, std::span<const Interval> parameters, const DataRows& data)
      : machine_(code, bind_constants(code.layout(), code.tables(), parameters, data)) {}

  double value(const double* point) { return machine_.template run<Tape::value>(point).value(); }

  double gradient(const double* point, double* gradient) {
    const auto outputs = machine_.template run<Tape::gradient>(point);
    for (int i = 0; i < machine_.code().layout().variables; ++i) gradient[i] = outputs.gradient(i);
    return outputs.value();
  }

 private:
  Machine<C, double> machine_;
};

}  // namespace kiteopt::detail
