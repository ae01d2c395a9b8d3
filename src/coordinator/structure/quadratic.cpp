// A convex quadratic in many variables: one local solve, and one proof that bounds the rest.
//
// The proof finds μ ≥ 0 with dᵀHd ≥ Σ μᵢ dᵢ² for all d. With a feasible point c, g = ∇f(c) and
// d = x − c, then
//
//   f(x) − f(c) ≥ Σ (gᵢ dᵢ + ½ μᵢ dᵢ²).
//
// Each term has a least value on its side. Their sum bounds f, and since f(x) ≤ f(c) at a
// minimizer, it bounds each dᵢ there. With μ > 0, f is strictly convex and has exactly one local
// minimizer. Floating point only proposes c and a Cholesky factor (Rump 2006).
//
// Unlike the QPs of solver/fit, this one has thousands of variables. So it factors in blocks with
// Eigen, takes projected steps that activate many bounds at once, and refines by enclosed
// gradients.

#include <algorithm>
#include <cmath>
#include <string>

#include "algebra/eigen.hpp"
#include "coordinator/structure/methods.hpp"
#include "coordinator/structure/quadratic_form.hpp"
#include "core/recycler.hpp"
#include "core/solver/clusters.hpp"
#include "core/solver/sides.hpp"

namespace kiteopt::detail::coordinator {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using Cholesky = Eigen::LLT<MatrixXd>;

MatrixXd midpoint_of(const algebra::IntervalMatrix& matrix) {
  const int n = matrix.size();
  // For this one, a copy, and its factor.
  check_limits(3 * sizeof(double) * static_cast<std::size_t>(n) * static_cast<std::size_t>(n));
  MatrixXd middle(n, n);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j <= i; ++j)
      middle(i, j) = middle(j, i) = midpoint(broadcast<double>(matrix.at(i, j)));
  }
  return middle;
}

// Factors the matrix with its diagonal times this.
bool factor(Cholesky& factors, MatrixXd matrix, double diagonal) {
  check_limits();
  matrix.diagonal() *= diagonal;
  return factors.compute(matrix).info() == Eigen::Success &&
         factors.matrixLLT().diagonal().allFinite();
}

// A factor R of the matrix less a share of its diagonal, which is nearly as large as can be.
bool factor_with_margin(Cholesky& factors, const MatrixXd& middle) {
  if (!factor(factors, middle, 1)) return false;
  const VectorXd scale = middle.diagonal().cwiseSqrt();
  VectorXd v(middle.rows());
  for (Eigen::Index i = 0; i < v.size(); ++i) v[i] = std::sin(static_cast<double>(1 + i * i));
  // Inverse iteration, towards the least eigenvalue of the scaled matrix.
  for (int turn = 0; turn < 8; ++turn)
    v = scale.cwiseProduct(factors.solve(scale.cwiseProduct(v.normalized())));
  for (double share = 0.5 / v.norm(); share > 0x1p-50; share /= 8) {
    if (factor(factors, middle, 1 - share)) return true;
  }
  return false;
}

// H = R Rᵀ + E, so dᵀHd ≥ dᵀEd. For any s > 0, 2 |dᵢ dⱼ| ≤ dᵢ² sᵢ / sⱼ + dⱼ² sⱼ / sᵢ, which leaves
// μᵢ = Eᵢᵢ − Σⱼ |Eᵢⱼ| sᵢ / sⱼ. Empty unless all are positive. It turns H into E.
std::vector<double> prove_definite(algebra::IntervalMatrix& hessian, const MatrixXd& middle) {
  const int n = hessian.size();
  Cholesky factors;
  if (!factor_with_margin(factors, middle)) return {};
  algebra::SparseVector column;
  for (int j = 0; j < n; ++j) {
    column.clear();
    for (int i = j; i < n; ++i) {
      const double entry = factors.matrixLLT()(i, j);
      if (!std::isfinite(entry)) return {};
      if (entry != 0) column.push_back({i, exactly(entry)});
    }
    hessian.add_product(exactly(-1.0), column, column);
  }
  const VectorXd scale = middle.diagonal().cwiseSqrt();
  std::vector<double> curvature;
  for (int i = 0; i < n; ++i) {
    double others = 0;
    for (int j = 0; j < n; ++j) {
      if (j != i)
        others +=
            magnitude(broadcast<double>(hessian.at(std::max(i, j), std::min(i, j)))) / scale[j];
    }
    curvature.push_back(-(others * scale[i] - hessian.at(i, i).lower()));
    if (!(curvature.back() > 0 && scale[i] > 0 && scale[i] < infinity)) return {};
  }
  return curvature;
}

class ConvexQuadratic {
 public:
  ConvexQuadratic(Run& whole, const MatrixXd& middle)
      : whole_(whole),
        sides_(whole.input.sides),
        middle_(middle),
        point_(copy_of(whole.state().incumbent.point())),
        centre_(sides_.size()),
        gradient_(sides_.size()) {
    point_.resize(sides_.size());
    for (std::size_t i = 0; i < sides_.size(); ++i) point_[i] = feasible(i, point_[i]);
  }

  // An active-set method with projected steps (Moré and Toraldo 1989). Returns false if f is not
  // proved to be defined.
  bool descend(SolveContext& context) {
    constexpr int refinements = 3;
    int unchanged_turns = 0;
    bool stationary = true;
    for (std::size_t turn = 0; evaluate(); ++turn) {
      if (unchanged_turns == refinements || turn > 20 + 4 * point_.size() || !context.allows())
        return true;
      const std::vector<Eigen::Index> before = free_;
      const std::optional<VectorXd> direction = newton_direction(stationary);
      if (!direction) return true;
      stationary = step(*direction);
      unchanged_turns = stationary && free_ == before ? unchanged_turns + 1 : 0;
    }
    return false;
  }

  [[nodiscard]] const std::vector<double>& point() const { return point_; }

  // Returns the lower bound of f, and sets the box that holds its minimizers.
  double bound(const std::vector<double>& curvature, std::vector<Interval>& box) const {
    double fall = 0;
    for (std::size_t i = 0; i < point_.size(); ++i) {
      fall += std::max(fall_along(gradient_[i].lower(), offsets(i).upper(), curvature[i]),
                       fall_along(-gradient_[i].upper(), -offsets(i).lower(), curvature[i]));
    }
    for (std::size_t i = 0; i < point_.size(); ++i) {
      const Interval side =
          centre_[i] + Interval(-longest_offset(-gradient_[i].upper(), fall, curvature[i]),
                                longest_offset(gradient_[i].lower(), fall, curvature[i]));
      // The minimizer is on the side of the centre that `offsets` allows.
      const Interval allowed = centre_[i] + offsets(i);
      const Interval outer = sides_[i].outer;
      box.emplace_back(std::max({side.lower(), allowed.lower(), outer.lower()}),
                       std::min({side.upper(), allowed.upper(), outer.upper()}));
    }
    return -(fall - value_.lower());
  }

 private:
  [[nodiscard]] double feasible(std::size_t i, double x) const {
    return smaller(larger(x, sides_[i].inner.lower()), sides_[i].inner.upper());
  }
  [[nodiscard]] bool is_lowest(std::size_t i) const { return point_[i] <= sides_[i].inner.lower(); }
  [[nodiscard]] bool is_highest(std::size_t i) const {
    return point_[i] >= sides_[i].inner.upper();
  }

  // On a face, c is the bound itself, which need not be a double. So it is enclosed.
  bool evaluate() {
    for (std::size_t i = 0; i < point_.size(); ++i) {
      const Interval outer = sides_[i].outer;
      const bool low = is_lowest(i) && outer.lower() > -infinity;
      const bool high = is_highest(i) && outer.upper() < infinity;
      centre_[i] = {low ? outer.lower() : point_[i],
                    high ? outer.upper() : std::max(point_[i], sides_[i].inner.lower())};
    }
    value_ = whole_.lead().enclose(centre_, gradient_);
    whole_.credit({0, 0, 1, 0, 0, 0, {}});
    return !value_.is_empty() && std::ranges::all_of(gradient_, is_bounded);
  }

  // Encloses x − c over the side. Where the centre holds both bounds, c is the lower.
  [[nodiscard]] Interval offsets(std::size_t i) const {
    const Interval all = sides_[i].outer - centre_[i];
    if (is_lowest(i) && is_bounded(centre_[i]) && centre_[i].lower() == sides_[i].outer.lower())
      return {0, all.upper()};
    return centre_[i].upper() == sides_[i].outer.upper() ? Interval(all.lower(), 0) : all;
  }

  // How far g d + ½ μ d² can be below 0, for d from 0 to `length`.
  static double fall_along(double g, double length, double curvature) {
    if (g >= 0 || length <= 0) return 0;
    return curvature > 0 ? std::min(-g * length, 0.5 * (g * g / curvature)) : -g * length;
  }

  // The greatest d at which that is at most `fall`.
  static double longest_offset(double g, double fall, double curvature) {
    const double by_gradient = g > 0 ? fall / g : infinity;
    if (curvature == 0) return by_gradient;
    return std::min(by_gradient,
                    std::max(-2 * g / curvature, 0.0) + square_root(2 * fall / curvature));
  }

  [[nodiscard]] VectorXd midpoint_gradient() const {
    VectorXd all(middle_.rows());
    std::ranges::transform(gradient_, all.data(),
                           [](Interval g) { return midpoint(broadcast<double>(g)); });
    return all;
  }

  [[nodiscard]] bool is_blocked(Eigen::Index k, double direction) const {
    const auto i = static_cast<std::size_t>(k);
    return direction < 0 ? is_lowest(i) : is_highest(i);
  }

  // A variable leaves its bound only once the point is `stationary` in the others.
  std::optional<VectorXd> newton_direction(bool stationary) {
    const VectorXd gradient = midpoint_gradient();
    std::vector<Eigen::Index> free;
    for (Eigen::Index k = 0; k < gradient.size(); ++k) {
      const bool held = is_blocked(k, -gradient[k]) || (!stationary && is_blocked(k, gradient[k]));
      if (!held && middle_(k, k) > 0) free.push_back(k);
    }
    VectorXd direction(gradient.size());
    do {
      // The excess lets a singular matrix be factored.
      const double diagonal = 1 + 0x1p-44 * static_cast<double>(free.size());
      const bool known = !free.empty() && free == free_;
      free_ = free;
      if (!known && !factor(factors_, middle_(free, free), diagonal)) return std::nullopt;
      direction.setZero();
      direction(free) = factors_.solve(VectorXd(-gradient(free))).eval();
    } while (std::erase_if(free, [&](Eigen::Index k) { return is_blocked(k, direction[k]); }) > 0);
    return direction;
  }

  // The best of the step to the first bound, and of longer ones that are projected on the box.
  // Returns whether no bound was in the way.
  bool step(const VectorXd& direction) {
    double to_first_bound = 1;
    for (const Eigen::Index k : free_) {
      const auto i = static_cast<std::size_t>(k);
      const double end = direction[k] < 0 ? sides_[i].inner.lower() : sides_[i].inner.upper();
      // A little past it, so that rounding does not stop short.
      if (direction[k] != 0)
        to_first_bound =
            std::min(to_first_bound, (1 + 0x1p-30) * ((end - point_[i]) / direction[k]));
    }
    const VectorXd gradient = midpoint_gradient();
    const std::vector<double> start = point_;
    std::vector<double> trial = point_;
    VectorXd change(gradient.size());
    double least = infinity;
    for (double length = 1;;
         length = std::max(length > 0x1p-30 ? 0.25 * length : 0, to_first_bound)) {
      for (std::size_t i = 0; i < start.size(); ++i) {
        const auto k = static_cast<Eigen::Index>(i);
        trial[i] = feasible(i, start[i] + length * direction[k]);
        change[k] = trial[i] - start[i];
      }
      if (const double gain = change.dot(gradient + 0.5 * (middle_ * change)); gain < least) {
        least = gain;
        point_ = trial;
      }
      if (!(length > to_first_bound)) return to_first_bound == 1;
    }
  }

  Run& whole_;
  std::span<const Side> sides_;
  const MatrixXd& middle_;
  std::vector<double> point_;
  // It holds c, and these two hold f and its gradient there.
  std::vector<Interval> centre_;
  Interval value_;
  std::vector<Interval> gradient_;
  std::vector<Eigen::Index> free_;
  Cholesky factors_;
};

}  // namespace

std::optional<Result> solve_quadratic(const Model& model, Run& whole, SolveContext& context) {
  const SearchInput& input = whole.input;
  QuadraticForm form = quadratic_form(model, input.constants);
  const MatrixXd middle = midpoint_of(form.hessian);
  std::vector<double> curvature = prove_definite(form.hessian, middle);
  const bool strictly = !curvature.empty();
  if (!strictly && !form.is_sum_of_squares) return std::nullopt;
  curvature.resize(input.sides.size());

  ConvexQuadratic problem(whole, middle);
  if (!problem.descend(context)) return std::nullopt;
  std::vector<Interval> box;
  const double bound = problem.bound(curvature, box);
  whole.try_start(problem.point());
  whole.restart(box);
  whole.raise_bound(bound);
  if (!whole.is_closed()) return std::nullopt;

  Result result = verdict_of(whole, Reason::none);
  result.structure = std::string(strictly ? "a strictly" : "a") + " convex quadratic in " +
                     std::to_string(box.size()) + " variables";
  if (input.goal.is_value_only()) return result;
  result.narrowed = is_narrow(box, widths_of(input));
  result.minimizers = {{.box = std::move(box), .unique = strictly}};
  return result;
}

}  // namespace kiteopt::detail::coordinator
