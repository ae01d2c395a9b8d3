// Every call of the objective passes through here: the budget, the box, and the best point.
#pragma once

// A user's program may hold Eigen too, compiled for another alignment. Under one name the linker
// would mix the two. Without vectors, a run does not depend on the instruction set.
#define Eigen kiteopt_eigen
#define EIGEN_DONT_VECTORIZE
#include <Eigen/Core>

#include <limits>

#include "kiteopt/solver/stopwatch.hpp"
#include "kiteopt/stochastic/black_box.hpp"

namespace kiteopt::detail::stochastic {

using Eigen::Index;
using Vector = Eigen::VectorXd;

// The value of a point where the objective is NaN or infinite.
inline constexpr double undefined = std::numeric_limits<double>::infinity();

struct Region {
  Vector lower;
  Vector upper;

  [[nodiscard]] Vector widths() const { return upper - lower; }
  [[nodiscard]] Vector clamp(const Vector& x) const { return x.cwiseMax(lower).cwiseMin(upper); }
  [[nodiscard]] bool contains(const Vector& x) const { return clamp(x) == x; }
};

// The doubles of a box. Throws std::invalid_argument unless it is finite.
Region region_of(const Box& box);
// Throws std::invalid_argument.
void check(const SearchOptions& options);

struct Point {
  Vector x;
  double value = undefined;
  // By variables that are scaled to sides of 1. Only `differentiate` makes it whole and finite.
  Vector gradient;
};

// Thrown in place of an evaluation that the budget does not allow.
struct Exhausted {};

class Evaluator {
 public:
  Evaluator(const BlackBox& objective, Region whole, const SearchOptions& options);

  // At the nearest point of the box.
  Point evaluate(const Vector& x);
  // Gives a defined point its gradient.
  void differentiate(Point& point);

  // A difference of points, in shares of each side.
  [[nodiscard]] Vector scaled(const Vector& offset) const { return offset.cwiseQuotient(sides_); }
  [[nodiscard]] Vector unscaled(const Vector& step) const { return step.cwiseProduct(sides_); }
  [[nodiscard]] bool are_one(const Vector& a, const Vector& b) const;

  [[nodiscard]] const Region& whole() const { return whole_; }
  [[nodiscard]] const SearchOptions& options() const { return options_; }
  [[nodiscard]] const Point& best() const { return best_; }
  [[nodiscard]] std::uint64_t evaluations() const { return evaluations_; }
  [[nodiscard]] double seconds() const { return clock_.seconds(); }

 private:
  double difference(const Point& point, Index i);

  const BlackBox& objective_;
  const SearchOptions& options_;
  Region whole_;
  // 1 for a fixed variable.
  Vector sides_;
  std::uint64_t budget_;
  std::uint64_t evaluations_ = 0;
  Point best_;
  Stopwatch clock_;
};

}  // namespace kiteopt::detail::stochastic
