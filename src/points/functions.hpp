// The objective and the constraints as the coordinator sees them, through the kernels of a worker.
#pragma once

#include <span>
#include <vector>

#include "algebra/dense.hpp"
#include "model/formulation.hpp"

namespace kiteopt::detail::points {

// The local search and the proofs use dense matrices, up to these many variables.
inline constexpr int most_dense = 400;

class Functions {
 public:
  // All must outlive it.
  Functions(const PreparedModel& prepared, const SearchInput& given, Worker& worker,
            LimitCheck& checked);

  // The values and derivatives of all functions, valid until the next call.
  const Linearization& on(std::span<const Interval> box);
  const Linearization& at(std::span<const double> point);
  // The Hessian of Σ weightⱼ cⱼ. It is empty if the problem has no such tape.
  algebra::Dense<Range> hessian(std::span<const Interval> box, std::span<const Interval> weights);
  // The Jacobian of the last call, with a row for each of these functions.
  [[nodiscard]] algebra::Dense<Range> jacobian(std::span<const int> chosen) const;

  [[nodiscard]] Range allowed(int j) const {
    return allowed_range(table.kind(j), input.tolerance.equality);
  }
  // Whether the last call proves constraint j on all of its box.
  [[nodiscard]] bool holds(int j) const {
    return last_.levels[j] >= regularity::defined &&
           holds_for(table.kind(j), input.tolerance.equality, last_.values[j]);
  }
  // Null if it is too large.
  const model::Formulation* formulation();

  // A point of the search box near this one, with its integers rounded.
  [[nodiscard]] std::vector<double> within_box(std::vector<double> point) const;
  [[nodiscard]] std::vector<double> centre_of(std::span<const Interval> box) const;

  const FunctionTable table;
  const SearchInput& input;
  LimitCheck& limits;
  // An estimate of the work so far, in vector instructions.
  double work = 0;

 private:
  const Layout& layout_;
  Worker& worker_;
  Linearization last_;
};

}  // namespace kiteopt::detail::points
