// Some of a system's equations, with a basic variable for each. The other variables are parameters.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "points/functions.hpp"

namespace kiteopt::detail::points {

std::vector<int> equations_of(const FunctionTable& table);
// 1 for each variable that is no integer and is not fixed, and 0 for the others.
std::vector<double> unknowns_of(const Functions& functions);

class SquarePart {
 public:
  // For the Jacobian of the last evaluation, near this point. Nothing unless all unknowns but these
  // many parameters become basic. The functions must outlive it.
  static std::optional<SquarePart> of(Functions& functions, const std::vector<int>& equations,
                                      std::span<const double> unknowns,
                                      std::span<const double> point, int parameters = 0);

  // The numbers of its functions, and of its basic variables.
  [[nodiscard]] const std::vector<int>& rows() const { return rows_; }
  [[nodiscard]] const std::vector<int>& columns() const { return basis_.columns; }

  // From the values at the point. Returns the step's greatest relative change, or ∞ if it fails.
  double newton_step(const Linearization& at, std::vector<double>& point);

  struct Zeros {
    // For each value of the parameters, `region` holds exactly one zero, and that is in `box`.
    std::vector<Interval> box, region;
  };
  // Krawczyk's test with ε-inflation. The sides of the basic variables are points near the zero.
  std::optional<Zeros> enclose(const std::vector<Interval>& centre);

  // Whether each matrix in the Jacobian on the box is regular. That was the last evaluation.
  bool is_regular(const Linearization& on_box, std::span<const Interval> box);

 private:
  SquarePart(Functions& functions, std::vector<int> equations, algebra::Basis basis);

  [[nodiscard]] bool is_continuous(const Linearization& on_box) const;
  std::vector<Range> image_of(std::span<const Range> residuals, std::span<const Range> offsets);

  Functions* functions_;
  std::vector<int> equations_;
  algebra::Basis basis_;
  std::vector<int> rows_;
};

}  // namespace kiteopt::detail::points
