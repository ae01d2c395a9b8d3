#include "relax/lifting/squares.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "algebra/eigenvalues.hpp"

namespace kiteopt::detail::relax {
namespace {

constexpr int most_regrouped = 200;
// The eigenvalues of a matrix of this size cost next to nothing.
constexpr int few_unknowns = 30;

// A form as xᵀ Q x + rest, where Q is symmetric and x are some auxiliaries.
struct Expanded {
  std::vector<int> unknowns;
  algebra::Dense<Range> matrix;
  model::LinearForm rest;
};

std::optional<Expanded> expand(const model::LinearForm& form, Auxiliaries& auxiliaries,
                               int budget) {
  Expanded made{{}, {}, {{}, form.constant}};
  struct Product {
    Range factor;
    model::LinearForm a, b;
  };
  std::vector<Product> products;
  std::map<int, int> place;
  bool only_squares = true;
  double entries = 0;
  for (const algebra::LinearTerm& term : form.terms) {
    const Auxiliary& own = auxiliaries[term.unknown];
    if (own.op != Op::multiply && own.op != Op::sqr) {
      made.rest.terms.push_back(term);
      continue;
    }
    only_squares = only_squares && own.op == Op::sqr;
    const Product& added = products.emplace_back(Product{
        term.factor, auxiliaries.form_of(own.a), auxiliaries.form_of(own.b < 0 ? own.a : own.b)});
    entries += static_cast<double>(added.a.terms.size() * added.b.terms.size());
    for (const model::LinearForm* side : {&added.a, &added.b}) {
      for (const algebra::LinearTerm& each : side->terms)
        place.try_emplace(each.unknown, place.size());
    }
    if (std::ssize(place) > std::min(most_regrouped, budget) || entries > 1e6) return std::nullopt;
  }
  if (only_squares) return std::nullopt;
  made.unknowns.resize(place.size());
  for (const auto& [unknown, i] : place) made.unknowns[i] = unknown;
  made.matrix.assign(static_cast<int>(place.size()), static_cast<int>(place.size()));
  for (auto& [factor, a, b] : products) {
    add_to(made.rest, factor * a.constant, b);
    add_to(made.rest, factor * b.constant, {a.terms});
    for (const algebra::LinearTerm& left : a.terms) {
      for (const algebra::LinearTerm& right : b.terms) {
        const Range half = scale(0.5, factor * left.factor * right.factor);
        const int i = place[left.unknown];
        const int j = place[right.unknown];
        made.matrix[i][j] = made.matrix[i][j] + half;
        made.matrix[j][i] = made.matrix[j][i] + half;
      }
    }
  }
  return made;
}

// A product of two unknowns without their squares is best left as it is.
bool has_diagonal(const algebra::Dense<Range>& matrix) {
  for (int i = 0; i < matrix.rows(); ++i) {
    for (int j = 0; j < matrix.rows() && holds_zero(matrix[i][i]); ++j) {
      if (!holds_zero(matrix[i][j])) return false;
    }
  }
  return true;
}

// Moves value · (vectorᵀ x)² from the matrix to the rest.
void take_square(Expanded& quadratic, double value, const double* vector,
                 Auxiliaries& auxiliaries) {
  const int n = quadratic.matrix.rows();
  const double greatest = *std::max_element(
      vector, vector + n, [](double a, double b) { return std::abs(a) < std::abs(b); });
  const Range weight = exactly(value * greatest * greatest);
  model::LinearForm base;
  for (int i = 0; i < n; ++i) {
    if (std::abs(vector[i]) > 1e-14) base.terms.push_back({i, exactly(vector[i] / greatest)});
  }
  for (const auto& [i, left] : base.terms) {
    for (const auto& [j, right] : base.terms)
      quadratic.matrix[i][j] = quadratic.matrix[i][j] - weight * left * right;
  }
  for (algebra::LinearTerm& term : base.terms) term.unknown = quadratic.unknowns[term.unknown];
  normalize(base);
  quadratic.rest.terms.push_back({auxiliaries.apply(Op::sqr, auxiliaries.of(base)), weight});
}

// An eigenvalue shift: moves as great a share of the diagonal to the rest as leaves the matrix
// definite. The square of one variable has far tighter cuts if that is an integer or is switched by
// one.
void take_diagonal(Expanded& quadratic, Auxiliaries& auxiliaries) {
  algebra::Dense<Range>& matrix = quadratic.matrix;
  const int n = matrix.rows();
  const double sign = matrix[0][0].upper > 0 ? 1 : -1;
  algebra::Dense<Range> scaled(n, n);
  for (int i = 0; i < n; ++i) {
    if (!(times(sign, matrix[i][i]).lower() > 1e-100)) return;
    for (int j = 0; j < n; ++j)
      scaled[i][j] = exactly(sign * estimate(matrix[i][j]) /
                             std::sqrt(smallest_normal + magnitude(matrix[i][i] * matrix[j][j])));
  }
  const double share = 0.99 * std::ranges::min(algebra::eigenvalues_of(scaled).values);
  for (int i = 0; i < n && share > 0.01; ++i) {
    const Range weight = exactly(share * estimate(matrix[i][i]));
    matrix[i][i] = matrix[i][i] - weight;
    quadratic.rest.terms.push_back({auxiliaries.apply(Op::sqr, quadratic.unknowns[i]), weight});
  }
}

// The matrix that rounding has left gives a quadratic of size at most
// Σᵢ xᵢ² Σⱼ (|Qᵢⱼ| + |Qⱼᵢ|) / 2.
void take_remainder(Expanded& quadratic, Auxiliaries& auxiliaries) {
  const algebra::Dense<Range>& matrix = quadratic.matrix;
  for (int i = 0; i < matrix.rows(); ++i) {
    double size = 0;
    for (int j = 0; j < matrix.rows(); ++j)
      size += 0.5 * (magnitude(matrix[i][j]) + magnitude(matrix[j][i]));
    quadratic.rest.terms.push_back(
        {auxiliaries.apply(Op::sqr, quadratic.unknowns[i]), plus_or_minus(size)});
  }
}

}  // namespace

void regroup_as_squares(model::LinearForm& form, Auxiliaries& auxiliaries, int& budget,
                        bool takes_diagonal) {
  std::optional<Expanded> quadratic = expand(form, auxiliaries, budget);
  if (!quadratic || !has_diagonal(quadratic->matrix)) return;
  const int size = quadratic->matrix.rows();
  if (size > few_unknowns) check_limits();
  if (takes_diagonal) take_diagonal(*quadratic, auxiliaries);
  const algebra::Eigenvalues found = algebra::eigenvalues_of(quadratic->matrix);
  double convex = 0;
  double concave = 0;
  for (const double value : found.values) (value > 0 ? convex : concave) += std::abs(value);
  const bool is_definite = std::min(convex, concave) < 0.05 * std::max(convex, concave);
  if (is_definite || size > few_unknowns) budget -= size;
  if (!is_definite) return;
  for (int k = 0; k < found.vectors.rows(); ++k) {
    if (std::abs(found.values[k]) > 1e-14 * (convex + concave))
      take_square(*quadratic, found.values[k], found.vectors[k], auxiliaries);
  }
  take_remainder(*quadratic, auxiliaries);
  form = std::move(quadratic->rest);
  normalize(form);
}

}  // namespace kiteopt::detail::relax
