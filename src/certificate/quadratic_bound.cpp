#include "certificate/quadratic_bound.hpp"

#include <cmath>
#include <numeric>
#include <utility>

#include "certificate/box_qp.hpp"

namespace kiteopt::detail::certificate {
namespace {

double size_of(Range offset) { return is_finite(offset) ? magnitude(offset) : 1; }

// A convex term loses only its uncertainty, as a square takes the rest.
std::vector<double> losses_of(const QuadraticForm& form, std::span<const Range> offsets) {
  std::vector<double> losses(offsets.size());
  for (int i = 0; i < form.square.rows(); ++i) {
    for (int j = i; j < form.square.rows(); ++j) {
      const Range entry = form.square[i][j];
      if (is_zero(entry) || is_zero(offsets[i]) || is_zero(offsets[j])) continue;
      const double size = i == j ? std::max(width(entry), entry.negated_lower) : magnitude(entry);
      const double loss = size * magnitude(offsets[i]) * magnitude(offsets[j]);
      losses[i] += loss;
      losses[j] += loss;
    }
  }
  return losses;
}

// The form in offsets that are scaled to size 1, less what the widths of its entries may take.
BoxQp pessimistic_model(const QuadraticForm& form, std::span<const Range> offsets) {
  const int n = form.square.rows();
  BoxQp model(n);
  for (int i = 0; i < n; ++i) {
    const double size = size_of(offsets[i]);
    if (size == 0) continue;
    model.lower[i] = offsets[i].lower() / size;
    model.upper[i] = offsets[i].upper / size;
    model.linear[i] = midpoint(form.linear[i]) * size;
    model.matrix[i][i] += form.square[i][i].lower() * size * size;
    for (int j = i + 1; j < n; ++j) {
      if (is_zero(offsets[j])) continue;
      const double half_area = 0.5 * size * size_of(offsets[j]);
      model.matrix[i][j] = model.matrix[j][i] = midpoint(form.square[i][j]) * half_area;
      model.matrix[i][i] -= 0.5 * width(form.square[i][j]) * half_area;
      model.matrix[j][j] -= 0.5 * width(form.square[i][j]) * half_area;
    }
  }
  return model;
}

// Cholesky's method with the largest pivot first. A pivot is raised to the largest entry of its
// column, which changes nothing in a convex model. What the diagonal has gained so is a concave
// term of the form, and the model takes its chord.
std::vector<std::vector<double>> convexify(BoxQp& model) {
  const int n = model.matrix.rows();
  algebra::Dense<double> rest = model.matrix;
  std::vector<int> left(n);
  std::iota(left.begin(), left.end(), 0);
  std::vector<std::vector<double>> factor;
  while (!left.empty()) {
    const int p = *std::ranges::max_element(left, {}, [&](int i) { return rest[i][i]; });
    std::erase(left, p);
    double pivot = std::max(rest[p][p], 0.0);
    for (const int j : left) pivot = std::max(pivot, std::abs(rest[p][j]));
    const double raised = pivot - rest[p][p];
    model.matrix[p][p] += raised;
    if (raised > 0) model.linear[p] -= raised * (model.lower[p] + model.upper[p]);
    if (!(pivot > 1e-250)) continue;
    std::vector<double>& row = factor.emplace_back(n);
    row[p] = std::sqrt(pivot);
    for (const int j : left) row[j] = rest[p][j] / row[p];
    for (const int i : left) {
      for (const int j : left) rest[i][j] -= row[i] * row[j];
    }
  }
  return factor;
}

// Empty if they are not finite.
std::vector<Square> squares_of(const QuadraticForm& form, std::span<const Range> offsets) {
  BoxQp model = pessimistic_model(form, offsets);
  const std::vector<std::vector<double>> factor = convexify(model);
  const std::vector<double> minimizer = model.minimize();
  std::vector<Square> squares(factor.size());
  for (std::size_t s = 0; s < factor.size(); ++s) {
    for (int i = 0; i < form.square.rows(); ++i) {
      if (factor[s][i] == 0) continue;
      squares[s].shift += factor[s][i] * minimizer[i];
      squares[s].entries.push_back({i, factor[s][i] / size_of(offsets[i])});
      if (!std::isfinite(squares[s].shift + squares[s].entries.back().value)) return {};
    }
  }
  return squares;
}

void subtract(const Square& square, QuadraticForm& form) {
  const Range shift = exactly(square.shift);
  form.constant = form.constant - sqr(shift);
  for (const auto [i, left] : square.entries) {
    form.linear[i] = form.linear[i] + (shift + shift) * exactly(left);
    for (const auto [j, right] : square.entries) {
      if (j >= i)
        form.square[i][j] = form.square[i][j] - exactly(i == j ? left : 2 * left) * exactly(right);
    }
  }
}

// The weight of a term of the objective if it is a convex square, and otherwise 0.
double weight_of_square(const Statement& statement, algebra::SparseEntry term) {
  const Term& node = statement.nodes[term.index];
  return node.op == Op::power && node.exponent == 2 ? std::max(statement.sense * term.value, 0.0)
                                                    : 0;
}

// The residuals at the minimizer of the Gauss–Newton model in the box, one for each term.
std::vector<double> linearized_residuals(const Statement& statement,
                                         const LinearEstimate& objective,
                                         const Expansion& expansion) {
  BoxQp model(statement.variables());
  for (int i = 0; i < statement.variables(); ++i) {
    model.lower[i] = expansion.offsets()[i].lower();
    model.upper[i] = expansion.offsets()[i].upper;
  }
  for (const algebra::SparseEntry term : objective.terms) {
    const int residual = statement.nodes[term.index].operands[0];
    const double weight = weight_of_square(statement, term);
    const std::span<const int> support = expansion.support(residual);
    const double* const gradient = expansion.gradient(residual);
    for (std::size_t e = 0; e < support.size(); ++e) {
      model.linear[support[e]] +=
          2 * weight * midpoint(expansion.at_centre(residual)) * gradient[e];
      for (std::size_t f = 0; f < support.size(); ++f)
        model.matrix[support[e]][support[f]] += weight * gradient[e] * gradient[f];
    }
  }
  const std::vector<double> step = model.minimize();
  std::vector<double> residuals;
  residuals.reserve(objective.terms.size());
  for (const algebra::SparseEntry term : objective.terms) {
    const int residual = statement.nodes[term.index].operands[0];
    double value = midpoint(expansion.at_centre(residual));
    const double* gradient = expansion.gradient(residual);
    for (const int i : expansion.support(residual)) value += *gradient++ * step[i];
    residuals.push_back(value);
  }
  return residuals;
}

}  // namespace

QuadraticBound bound_by_squares(Expansion& expansion, Sum sum) {
  QuadraticBound bound{std::move(sum)};
  std::optional<QuadraticForm> form = expansion.form_of(bound.sum);
  if (!form) return bound;
  const std::span<const Range> offsets = expansion.offsets();
  bound.excess = form->lower_bound(offsets);
  bound.losses = losses_of(*form, offsets);
  // No bound exceeds the value at the centre.
  if (bound.excess > 0 || !(form->constant.lower() > 0)) return bound;
  std::vector<Square> squares = squares_of(*form, offsets);
  for (const Square& square : squares) subtract(square, *form);
  if (const double excess = form->lower_bound(offsets); excess > bound.excess) {
    bound.excess = excess;
    bound.squares = std::move(squares);
  }
  return bound;
}

bool is_sum_of_squares(const Statement& statement, const LinearEstimate& objective) {
  return objective.terms.size() > 1 && std::ranges::all_of(objective.terms, [&](auto term) {
           return weight_of_square(statement, term) > 0;
         });
}

QuadraticBound bound_by_residuals(const Statement& statement, const LinearEstimate& objective,
                                  const Region& region, Expansion& expansion) {
  if (!expansion.is_expanded(statement.objective)) return {};
  const std::vector<double> residuals = linearized_residuals(statement, objective, expansion);
  double squares = 0;
  for (std::size_t t = 0; t < residuals.size(); ++t)
    squares += weight_of_square(statement, objective.terms[t]) * residuals[t] * residuals[t];
  const auto bound_at = [&](double share) {
    Sum sum{{range_row(region, statement.objective), statement.sense}};
    for (std::size_t t = 0; t < residuals.size(); ++t) {
      const auto [node, factor] = objective.terms[t];
      const auto row = tangent_row(statement, region, node, {share * residuals[t]});
      if (row) sum.push_back({*row, -statement.sense * factor});
    }
    return bound_by_squares(expansion, std::move(sum));
  };
  QuadraticBound bound = bound_at(1);
  // With θ u in place of u the bound is θ A − θ² ‖u‖², and the first try has given A.
  const double allowed = (exactly(statement.sense) * region[statement.objective]).upper -
                         statement.sense * objective.constant;
  const double share = (bound.excess + allowed + squares) / (2 * squares);
  if (bound.excess > 0 || !(share > 0 && share * share * squares > allowed)) return bound;
  return bound_at(share);
}

}  // namespace kiteopt::detail::certificate
