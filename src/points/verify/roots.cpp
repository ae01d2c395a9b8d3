#include "points/verify/roots.hpp"

#include <algorithm>
#include <cmath>

#include "algebra/krawczyk.hpp"
#include "core/solver/sides.hpp"
#include "core/sorting.hpp"

namespace kiteopt::detail::points {
namespace {

std::vector<int> equations_of(const FunctionTable& table) {
  std::vector<int> equations;
  for (int j = 1; j < table.count(); ++j) {
    if (table.kind(j) == Op::if_zero) equations.push_back(j);
  }
  return equations;
}

// 1 for each variable that is to be solved for, and 0 for the others.
std::vector<double> unknowns_of(const Functions& functions) {
  std::vector<double> unknowns(functions.table.variables());
  for (int i = 0; i < std::ssize(unknowns); ++i)
    unknowns[i] = functions.table.is_integer(i) || is_point(functions.input.sides[i].outer) ? 0 : 1;
  return unknowns;
}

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

// Some of the equations, with a basic variable for each. The other variables are parameters.
class SquarePart {
 public:
  // For the Jacobian of the last evaluation. Relative changes of the variables have no units, but
  // mean nothing for a variable that is about 0. So absolute ones are tried as well.
  static std::optional<SquarePart> of(Functions& functions, const std::vector<int>& equations,
                                      std::span<const double> point, int parameters = 0) {
    const std::vector<double> unknowns = unknowns_of(functions);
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

  // Of the functions' table, and of the box.
  [[nodiscard]] const std::vector<int>& rows() const { return rows_; }
  [[nodiscard]] const std::vector<int>& columns() const { return basis_.columns; }

  // From the values of the last evaluation. Returns the step's greatest relative change.
  double newton_step(const Linearization& at, std::vector<double>& point) {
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

  struct Zeros {
    // For each value of the parameters, `region` holds exactly one zero, and that is in `box`.
    std::vector<Interval> box, region;
  };
  // Krawczyk's test with ε-inflation. The sides of the basic variables are points near the zero.
  std::optional<Zeros> enclose(const std::vector<Interval>& centre) {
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
        offsets.push_back(
            plus_or_minus(2 * magnitude(image[k++]) + 0x1p-52 * std::abs(centre[i].upper()) + 1e-290));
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

  // Whether each matrix in the Jacobian of the last evaluation is regular. It is so if
  // |I − Y M| d < d for some positive d, which the power method looks for.
  bool is_regular(const Linearization& on_box, std::span<const Interval> box) {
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

 private:
  SquarePart(Functions& functions, std::vector<int> equations, algebra::Basis basis)
      : functions_(&functions), equations_(std::move(equations)), basis_(std::move(basis)) {
    for (const int row : basis_.rows) rows_.push_back(equations_[row]);
  }

  [[nodiscard]] bool is_continuous(const Linearization& on_box) const {
    return std::ranges::all_of(rows_,
                               [&](int j) { return on_box.levels[j] >= regularity::continuous; });
  }

  std::vector<Range> image_of(std::span<const Range> residuals, std::span<const Range> offsets) {
    const double before = basis_.work();
    std::vector<Range> image = basis_.krawczyk_image(functions_->sparse_jacobian(equations_),
                                                     residuals, offsets, functions_->limits);
    functions_->work += basis_.work() - before;
    return image;
  }

  Functions* functions_;
  std::vector<int> equations_;
  algebra::Basis basis_;
  std::vector<int> rows_;
};

// The curve on which all equations but `last` hold, near a point.
class Curve {
 public:
  Curve(Functions& functions, SquarePart part, int last, std::vector<double> point)
      : functions_(functions), part_(std::move(part)), last_(last), point_(std::move(point)) {
    std::vector<double> unknowns = unknowns_of(functions);
    for (const int i : part_.columns()) unknowns[i] = 0;
    parameter_ = static_cast<int>(std::ranges::max_element(unknowns) - unknowns.begin());
  }

  // On ever longer pieces of it, since rounding hides the sign near a multiple root.
  std::optional<Feasible> find_sign_change() {
    const Side& side = functions_.input.sides[parameter_];
    const double at = point_[parameter_];
    for (int exponent = -48; exponent <= -6 && !functions_.limits.must_stop(); exponent += 3) {
      const double radius = std::ldexp(std::abs(at) + 0x1p-10 * side.scale, exponent);
      const Interval piece(std::max(at - radius, side.inner.lower()),
                           std::min(at + radius, side.inner.upper()));
      const std::optional<End> first = end_at(piece.lower());
      const std::optional<End> second = first ? end_at(piece.upper()) : std::nullopt;
      if (!second) return std::nullopt;
      if (first->sign * second->sign < 0) return join(*first, *second, piece);
    }
    return std::nullopt;
  }

 private:
  struct End {
    std::vector<Interval> box;
    // That of the last equation there, or 0 if it is not known.
    int sign;
  };

  std::vector<double> point_at(double parameter) {
    std::vector<double> point = point_;
    point[parameter_] = parameter;
    for (int step = 0; step < 8 && !part_.rows().empty(); ++step) {
      const double change = part_.newton_step(functions_.at(point), point);
      if (change < 1e-15 || change == infinity) break;
    }
    return point;
  }

  std::optional<End> end_at(double parameter) {
    const std::vector<double> point = point_at(parameter);
    std::optional<SquarePart::Zeros> zeros = part_.enclose({point.begin(), point.end()});
    if (!zeros) return std::nullopt;
    const Range value = functions_.on(zeros->box).values[last_];
    return End{std::move(zeros->box), value.lower() > 0 ? 1 : (value.upper < 0 ? -1 : 0)};
  }

  // Both ends are on the one curve that the region holds.
  std::optional<Feasible> join(const End& first, const End& second, Interval piece) {
    const std::vector<double> point = point_at(point_[parameter_]);
    std::vector<Interval> centre(point.begin(), point.end());
    centre[parameter_] = piece;
    std::optional<SquarePart::Zeros> zeros = part_.enclose(centre);
    if (!zeros || !encloses(zeros->region, first.box) || !encloses(zeros->region, second.box) ||
        functions_.on(zeros->box).levels[last_] < regularity::continuous)
      return std::nullopt;
    std::vector<int> solved = part_.rows();
    solved.push_back(last_);
    return check_the_rest(functions_, point, std::move(zeros->box), solved);
  }

  static bool encloses(std::span<const Interval> outer, std::span<const Interval> inner) {
    return std::ranges::equal(outer, inner, [](Interval a, Interval b) { return a.contains(b); });
  }

  Functions& functions_;
  SquarePart part_;
  int last_;
  std::vector<double> point_;
  int parameter_ = 0;
};

// Near a multiple root, the gradient of the equation that causes it changes most.
std::vector<int> by_falling_variation(Functions& functions, const std::vector<double>& point) {
  std::vector<Interval> box(point.begin(), point.end());
  for (int i = 0; i < std::ssize(box); ++i) {
    if (!functions.table.is_integer(i))
      box[i] = box[i] + Interval(-0x1p-14, 0x1p-14) * functions.input.sides[i].scale;
  }
  const Linearization& around = functions.on(box);
  std::vector<int> equations = equations_of(functions.table);
  sort_stably(equations, [&](int j) {
    double variation = 0;
    double size = smallest_normal;
    for (int e = functions.table.begin(j); e < functions.table.end(j); ++e) {
      variation += std::min(width(around.derivatives[e]), 1e300);
      size += std::min(magnitude(around.derivatives[e]), 1e300);
    }
    return -variation / size;
  });
  return equations;
}

}  // namespace

std::optional<Feasible> prove_regular_root(Functions& functions, const std::vector<double>& near) {
  const auto roots = functions.take_roots();
  const std::vector<int> equations = equations_of(functions.table);
  std::vector<double> point = functions.within_box(near);
  std::optional<SquarePart> part;
  // A coordinate that tends to 0 changes by all of its size in each step.
  for (int step = 0; step < 6 && !functions.limits.must_stop(); ++step) {
    const Linearization& at = functions.at(point);
    part = SquarePart::of(functions, equations, point);
    const double change = part ? part->newton_step(at, point) : infinity;
    if (change == infinity) return std::nullopt;
    point = functions.within_box(std::move(point));
    if (change < 1e-8) break;
  }
  std::optional<SquarePart::Zeros> zeros =
      part ? part->enclose({point.begin(), point.end()}) : std::nullopt;
  if (!zeros) return std::nullopt;
  return check_the_rest(functions, point, std::move(zeros->box), part->rows());
}

std::optional<Feasible> prove_sign_change(Functions& functions, const std::vector<double>& near) {
  constexpr std::size_t most_tried = 4;
  const auto roots = functions.take_roots();
  const std::vector<double> point = functions.within_box(near);
  const std::vector<int> equations = by_falling_variation(functions, point);
  for (const int last : std::span(equations).first(std::min(equations.size(), most_tried))) {
    std::vector<int> others = equations;
    std::erase(others, last);
    functions.at(point);
    std::optional<SquarePart> part = SquarePart::of(functions, others, point, 1);
    if (!part) continue;
    if (auto found = Curve(functions, std::move(*part), last, point).find_sign_change())
      return found;
  }
  return std::nullopt;
}

bool has_at_most_one_root(Functions& functions, std::span<const Interval> box) {
  const auto roots = functions.take_roots();
  for (int i = 0; i < std::ssize(box); ++i) {
    if (!(box[i].width() < (functions.table.is_integer(i) ? smallest_normal : infinity)))
      return false;
  }
  const std::vector<double> centre = functions.centre_of(box);
  const Linearization& on_box = functions.on(box);
  std::optional<SquarePart> part =
      SquarePart::of(functions, equations_of(functions.table), centre);
  return part && part->is_regular(on_box, box);
}

}  // namespace kiteopt::detail::points
