#include "points/verify/square_part.hpp"

#include <algorithm>
#include <cmath>

#include "algebra/krawczyk.hpp"
#include "core/solver/sides.hpp"

namespace kiteopt::detail::points {
namespace {

// Enlarges each size until its column has an entry as large as the largest of that row.
void equilibrate(const algebra::SparseJacobian& jacobian, std::span<const double> unknowns,
                 std::vector<double>& sizes) {
  std::vector<double> shares(sizes.size(), 1e-150);
  for (int r = 0; r < jacobian.size(); ++r) {
    double greatest = smallest_normal;
    for (const auto& [i, derivative] : jacobian[r])
      greatest = std::max(greatest, unknowns[i] * std::abs(estimate(derivative)) * sizes[i]);
    for (const auto& [i, derivative] : jacobian[r])
      shares[i] = std::max(shares[i], std::abs(estimate(derivative)) * sizes[i] / greatest);
  }
  for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] /= shares[i];
}

}  // namespace

std::vector<int> equations_of(const FunctionTable& table) {
  std::vector<int> equations;
  for (int j = 1; j < table.count(); ++j) {
    if (table.kind(j) == Op::if_zero) equations.push_back(j);
  }
  return equations;
}

std::vector<double> unknowns_of(const Functions& functions) {
  std::vector<double> unknowns(functions.table.variables());
  for (int i = 0; i < std::ssize(unknowns); ++i)
    unknowns[i] = functions.table.is_integer(i) || is_fixed(functions.input, i) ? 0 : 1;
  return unknowns;
}

SquarePart::SquarePart(Functions& functions, std::vector<int> equations, algebra::Basis basis)
    : functions_(&functions), equations_(std::move(equations)), basis_(std::move(basis)) {
  for (const int row : basis_.rows) rows_.push_back(equations_[row]);
}

// Relative changes of the variables have no units, but mean nothing for a variable that is about 0.
// So absolute ones are tried as well.
std::optional<SquarePart> SquarePart::of(Functions& functions, const std::vector<int>& equations,
                                         std::span<const double> unknowns,
                                         std::span<const double> point, int parameters) {
  const algebra::SparseJacobian jacobian = functions.sparse_jacobian(equations);
  for (const bool is_relative : {true, false}) {
    std::vector<double> sizes(point.size(), 1);
    for (std::size_t i = 0; i < point.size() && is_relative; ++i)
      sizes[i] = std::max(std::abs(point[i]), 1e-140);
    equilibrate(jacobian, unknowns, sizes);
    algebra::Basis basis(jacobian, sizes, unknowns, 0);
    functions.work += basis.work();
    if (basis.size() + parameters == std::ranges::count(unknowns, 1))
      return SquarePart(functions, equations, std::move(basis));
  }
  return std::nullopt;
}

double SquarePart::newton_step(const Linearization& at, std::vector<double>& point) {
  std::vector<double> residuals;
  residuals.reserve(rows_.size());
  // A residual that is all rounding error tells no direction.
  for (const int j : rows_)
    residuals.push_back(holds_zero(at.values[j]) ? 0 : estimate(at.values[j]));
  double greatest = 0;
  for (int k = 0; const double step : basis_.newton_step(residuals)) {
    double& x = point[columns()[k++]];
    if (!(std::abs(x + step) < 1e300)) return infinity;
    greatest = std::max(greatest, std::abs(step) / (std::abs(x) + std::abs(step) + 1e-300));
    x += step;
  }
  return greatest;
}

std::optional<SquarePart::Zeros> SquarePart::enclose(const std::vector<Interval>& centre) {
  const Linearization& at = functions_->on(centre);
  if (!is_continuous(at)) return std::nullopt;
  std::vector<Range> residuals;
  residuals.reserve(rows_.size());
  for (const int j : rows_) residuals.push_back(at.values[j]);
  const auto around = [&](std::span<const Range> offsets) {
    std::vector<Interval> box = centre;
    for (int k = 0; const int i : columns())
      box[i] = lane(broadcast<double>(centre[i]) + hull(offsets[k++], Range{}), 0);
    return box;
  };
  std::vector<Range> image = image_of(residuals, std::vector<Range>(rows_.size(), Range{}));
  for (int attempt = 0; attempt < 5; ++attempt) {
    std::vector<Range> offsets;
    for (int k = 0; const int i : columns())
      offsets.push_back(plus_or_minus(2 * magnitude(image[k++]) +
                                      0x1p-52 * std::abs(centre[i].upper()) + 1e-290));
    std::vector<Interval> region = around(offsets);
    if (!is_continuous(functions_->on(region))) break;
    image = image_of(residuals, offsets);
    if (!algebra::is_in_interior(image, offsets)) continue;
    // Rounding has made the region a little larger than the offsets, for which the test holds.
    for (int k = 0; const int i : columns()) {
      const Range reach = broadcast<double>(centre[i]);
      region[i] = {(reach + exactly(offsets[k].lower())).upper,
                   (reach + exactly(offsets[k].upper)).lower()};
      ++k;
    }
    return Zeros{around(image), std::move(region)};
  }
  return std::nullopt;
}

// It is so if |I − Y M| d < d for some positive d, which the power method looks for.
bool SquarePart::is_regular(const Linearization& on_box, std::span<const Interval> box) {
  if (!is_continuous(on_box)) return false;
  const std::vector<Range> zeros(rows_.size(), Range{});
  std::vector<Range> offsets;
  for (const int i : columns()) offsets.push_back(plus_or_minus(box[i].width() + 1e-250));
  for (int attempt = 0; attempt < 6; ++attempt) {
    const std::vector<Range> image = image_of(zeros, offsets);
    if (algebra::is_in_interior(image, offsets)) return true;
    for (std::size_t k = 0; k < offsets.size(); ++k)
      offsets[k] = plus_or_minus(magnitude(offsets[k]) + 2 * magnitude(image[k]));
  }
  return false;
}

bool SquarePart::is_continuous(const Linearization& on_box) const {
  return std::ranges::all_of(rows_,
                             [&](int j) { return on_box.levels[j] >= regularity::continuous; });
}

std::vector<Range> SquarePart::image_of(std::span<const Range> residuals,
                                        std::span<const Range> offsets) {
  const double before = basis_.work();
  std::vector<Range> image = basis_.krawczyk_image(functions_->sparse_jacobian(equations_),
                                                   residuals, offsets, functions_->limits);
  functions_->work += basis_.work() - before;
  return image;
}

}  // namespace kiteopt::detail::points
