#include "algebra/sensitivities.hpp"

#include "algebra/eigen.hpp"
#include "kiteopt/interval/limit_check.hpp"

namespace kiteopt::detail::algebra {
namespace {

// From here on, the work on the triangle outweighs that of evaluating the rows.
constexpr Eigen::Index many_unknowns = 64;

// Turns A into A·V with orthogonal columns, whose lengths are the singular values. Returns V.
// Eigen::JacobiSVD does the same, but cannot be interrupted at the time limit.
Eigen::MatrixXd orthogonalize(Eigen::MatrixXd& a) {
  constexpr int most_sweeps = 60;
  Eigen::MatrixXd v = Eigen::MatrixXd::Identity(a.cols(), a.cols());
  bool rotated = true;
  for (int sweep = 0; rotated && sweep < most_sweeps; ++sweep) {
    rotated = false;
    for (Eigen::Index i = 0; i < a.cols(); ++i) {
      if (a.cols() >= many_unknowns) check_limits();
      for (Eigen::Index j = 0; j < i; ++j) {
        const double first = a.col(i).squaredNorm();
        const double second = a.col(j).squaredNorm();
        const double mixed = a.col(i).dot(a.col(j));
        if (std::abs(mixed) <= 1e-15 * std::sqrt(first * second)) continue;
        Eigen::JacobiRotation<double> rotation;
        rotation.makeJacobi(first, mixed, second);
        a.applyOnTheRight(i, j, rotation);
        v.applyOnTheRight(i, j, rotation);
        rotated = true;
      }
    }
  }
  return v;
}

}  // namespace

void ReducedJacobian::add_row(std::span<const double> row) {
  if (n_ >= many_unknowns) check_limits();
  Eigen::Map<Eigen::MatrixXd> transposed(rows_.data(), n_, n_ + 1);
  transposed.col(n_) = Eigen::Map<const Eigen::VectorXd>(row.data(), n_);
  for (Eigen::Index i = 0; i < n_; ++i) {
    Eigen::JacobiRotation<double> rotation;
    rotation.makeGivens(transposed(i, i), transposed(i, n_));
    transposed.bottomRows(n_ - i).applyOnTheRight(i, n_, rotation);
  }
}

// With J = U·S·Vᵀ, (JᵀJ)⁻¹ is W·Wᵀ for W = V·S⁻¹.
Sensitivities ReducedJacobian::sensitivities() const {
  // A singular value below the first is rounding, and so is an entry of its vector below the
  // second.
  constexpr double least_singular_value = 1e-11;
  constexpr double least_share = 1e-5;
  Sensitivities found{std::vector<Sensitivity>(n_)};
  Eigen::MatrixXd scaled = Eigen::Map<const Eigen::MatrixXd>(rows_.data(), n_, n_).transpose();
  for (Eigen::Index i = 0; i < n_; ++i) {
    const double length = found.unknowns[i].length = scaled.col(i).hypotNorm();
    if (length > 0) scaled.col(i) /= length;
  }
  Eigen::MatrixXd w = orthogonalize(scaled);
  for (Eigen::Index k = 0; k < n_; ++k) {
    const double singular_value = scaled.col(k).norm();
    const bool counts = singular_value > least_singular_value;
    found.rank += counts ? 1 : 0;
    for (Eigen::Index i = 0; i < n_ && !counts; ++i)
      if (std::abs(w(i, k)) > least_share) found.unknowns[i].dependent = true;
    w.col(k) *= counts ? 1 / singular_value : 0;
  }
  for (Eigen::Index i = 0; i < n_; ++i) found.unknowns[i].inflation = w.row(i).norm();
  for (Eigen::Index i = 0; i < n_; ++i) {
    std::vector<double>& row = found.correlations.emplace_back();
    for (Eigen::Index j = 0; j < n_; ++j)
      row.push_back(w.row(i).dot(w.row(j)) / found.unknowns[i].inflation /
                    found.unknowns[j].inflation);
    if (std::isfinite(row[i])) row[i] = 1;
  }
  return found;
}

}  // namespace kiteopt::detail::algebra
