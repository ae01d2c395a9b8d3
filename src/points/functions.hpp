// The objective and the constraints as the coordinator sees them, through the kernels of a worker.
#pragma once

#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "algebra/basis.hpp"
#include "model/formulation.hpp"
#include "points/local/derivatives.hpp"

namespace kiteopt::detail::points {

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
  [[nodiscard]] algebra::SparseJacobian sparse_jacobian(std::span<const int> chosen) const;
  // Until the returned object is destroyed, each exact equation c · uⁿ = 0 with c ≠ 0 stands for u
  // = 0, whose derivative need not vanish. `hessian` does not follow that.
  [[nodiscard]] auto take_roots() {
    takes_roots_ = tolerance.equality.is_zero();
    return ScopeExit([this] { takes_roots_ = false; });
  }

  [[nodiscard]] Range allowed(int j) const { return allowed_range(table.kind(j), tolerance); }
  // Whether the last call proves constraint j on all of its box.
  [[nodiscard]] bool holds(int j) const {
    return last_.levels[j] >= regularity::defined &&
           holds_for(table.kind(j), tolerance, last_.values[j]);
  }
  // Null if it is too large.
  const model::Formulation* formulation();
  // The same, as relax::lift_functions gives it.
  const relax::Lifted* lifted();

  // A point of the search box near this one, with its integers rounded.
  [[nodiscard]] std::vector<double> within_box(std::vector<double> point) const;
  [[nodiscard]] std::vector<double> centre_of(std::span<const Interval> box) const;

  const FunctionTable table;
  const SearchInput& input;
  LimitCheck& limits;
  // That of the input, but for a caller that wants a point to meet the constraints more closely.
  Tolerance tolerance = input.tolerance;
  // An estimate of the work so far, in vector instructions.
  double work = 0;

 private:
  void find_powers();
  void replace_powers(std::span<const Interval> box);

  const Layout& layout_;
  Worker& worker_;
  Linearization last_;
  std::optional<relax::Lifted> lifted_;
  bool takes_roots_ = false;
  // The equations that are powers, with the auxiliaries that are their bases.
  std::optional<std::vector<std::pair<int, int>>> powers_;
  std::optional<LiftedDerivatives<Range>> bases_;
};

}  // namespace kiteopt::detail::points
