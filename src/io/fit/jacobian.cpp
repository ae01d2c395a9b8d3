#include "io/fit/jacobian.hpp"

#include <cmath>
#include <numeric>

#include "kiteopt/interval/limit_check.hpp"

namespace kiteopt::detail::io {
namespace {

using Column = std::vector<double>;

// From here on, the work on the triangle outweighs that of evaluating the rows.
constexpr std::size_t many_unknowns = 64;

double dot(const Column& a, const Column& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

struct Rotation {
  double cosine, sine;

  void apply(double& a, double& b) const {
    const double turned = cosine * a + sine * b;
    b = cosine * b - sine * a;
    a = turned;
  }
  void apply(Column& a, Column& b) const {
    for (std::size_t k = 0; k < a.size(); ++k) apply(a[k], b[k]);
  }
};

// Turns A into A·V with orthogonal columns, whose lengths are the singular values. Returns V.
std::vector<Column> orthogonalize(std::vector<Column>& a) {
  constexpr int most_sweeps = 60;
  std::vector<Column> v(a.size(), Column(a.size()));
  for (std::size_t i = 0; i < a.size(); ++i) v[i][i] = 1;
  bool turned = true;
  for (int sweep = 0; turned && sweep < most_sweeps; ++sweep) {
    turned = false;
    for (std::size_t i = 0; i < a.size(); ++i) {
      if (a.size() >= many_unknowns) check_limits();
      for (std::size_t j = 0; j < i; ++j) {
        const double first = dot(a[i], a[i]);
        const double second = dot(a[j], a[j]);
        const double mixed = dot(a[i], a[j]);
        if (std::abs(mixed) <= 1e-15 * std::sqrt(first * second)) continue;
        const double angle = 0.5 * std::atan(2 * mixed / (first - second));
        const Rotation rotation{std::cos(angle), std::sin(angle)};
        rotation.apply(a[i], a[j]);
        rotation.apply(v[i], v[j]);
        turned = true;
      }
    }
  }
  return v;
}

}  // namespace

void ReducedJacobian::add_row(std::vector<double> row) {
  if (row.size() >= many_unknowns) check_limits();
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (row[i] == 0) continue;
    const double length = std::hypot(columns_[i][i], row[i]);
    const Rotation rotation{columns_[i][i] / length, row[i] / length};
    for (std::size_t j = i; j < row.size(); ++j) rotation.apply(columns_[j][i], row[j]);
  }
}

// With J = U·S·Vᵀ, the diagonal of (JᵀJ)⁻¹ has the entries Σₖ (vᵢₖ / sₖ)².
Sensitivities ReducedJacobian::sensitivities() const {
  // A singular value below the first is rounding, and so is an entry of its vector below the
  // second.
  constexpr double least_singular_value = 1e-11;
  constexpr double least_share = 1e-5;
  Sensitivities found{std::vector<Sensitivity>(columns_.size())};
  std::vector<Column> scaled = columns_;
  for (std::size_t i = 0; i < scaled.size(); ++i) {
    double& length = found.unknowns[i].length;
    for (const double entry : scaled[i]) length = std::hypot(length, entry);
    for (double& entry : scaled[i]) entry = length > 0 ? entry / length : 0;
  }
  const std::vector<Column> v = orthogonalize(scaled);
  std::vector<Column> roots(v.size());
  for (std::size_t k = 0; k < v.size(); ++k) {
    const double singular_value = std::sqrt(dot(scaled[k], scaled[k]));
    const bool counts = singular_value > least_singular_value;
    found.rank += counts ? 1 : 0;
    for (std::size_t i = 0; i < v.size(); ++i) {
      Sensitivity& unknown = found.unknowns[i];
      if (counts) {
        unknown.inflation =
            std::hypot(unknown.inflation, roots[i].emplace_back(v[k][i] / singular_value));
      } else if (std::abs(v[k][i]) > least_share) {
        unknown.dependent = true;
      }
    }
  }
  for (std::size_t i = 0; i < v.size(); ++i) {
    Column& row = found.correlations.emplace_back();
    for (std::size_t j = 0; j < v.size(); ++j)
      row.push_back(dot(roots[i], roots[j]) / found.unknowns[i].inflation /
                    found.unknowns[j].inflation);
  }
  return found;
}

}  // namespace kiteopt::detail::io
