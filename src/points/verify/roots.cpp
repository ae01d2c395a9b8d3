#include "points/verify/roots.hpp"

#include <algorithm>
#include <cmath>

#include "core/solver/clusters.hpp"
#include "core/solver/sides.hpp"
#include "core/sorting.hpp"
#include "points/verify/square_part.hpp"

namespace kiteopt::detail::points {
namespace {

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
    std::optional<SquarePart::Zeros> zeros = part_.enclose(box_at(point, functions_.input.sides));
    if (!zeros) return std::nullopt;
    const Range value = functions_.on(zeros->box).values[last_];
    return End{std::move(zeros->box), value.lower() > 0 ? 1 : (value.upper < 0 ? -1 : 0)};
  }

  // Both ends are on the one curve that the region holds.
  std::optional<Feasible> join(const End& first, const End& second, Interval piece) {
    const std::vector<double> point = point_at(point_[parameter_]);
    std::vector<Interval> centre = box_at(point, functions_.input.sides);
    centre[parameter_] = piece;
    std::optional<SquarePart::Zeros> zeros = part_.enclose(centre);
    if (!zeros || !encloses(zeros->region, first.box) || !encloses(zeros->region, second.box) ||
        functions_.on(zeros->box).levels[last_] < regularity::continuous)
      return std::nullopt;
    std::vector<int> solved = part_.rows();
    solved.push_back(last_);
    return check_the_rest(functions_, point, std::move(zeros->box), solved);
  }

  Functions& functions_;
  SquarePart part_;
  int last_;
  std::vector<double> point_;
  int parameter_ = 0;
};

// No box of doubles shows that a solution is within a side that holds no double for certain.
bool has_room(const Functions& functions) {
  for (int i = 0; i < functions.table.variables(); ++i) {
    if (functions.input.sides[i].inner.is_empty() && !is_fixed(functions.input, i)) return false;
  }
  return true;
}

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
  if (!has_room(functions)) return std::nullopt;
  const auto roots = functions.take_roots();
  const std::vector<int> equations = equations_of(functions.table);
  std::vector<double> point = functions.within_box(near);
  std::optional<SquarePart> part;
  // A coordinate that tends to 0 changes by all of its size in each step.
  for (int step = 0; step < 6 && !functions.limits.must_stop(); ++step) {
    const Linearization& at = functions.at(point);
    part = SquarePart::of(functions, equations, unknowns_of(functions), point);
    const double change = part ? part->newton_step(at, point) : infinity;
    if (change == infinity) return std::nullopt;
    point = functions.within_box(std::move(point));
    if (change < 1e-8) break;
  }
  std::optional<SquarePart::Zeros> zeros =
      part ? part->enclose(box_at(point, functions.input.sides)) : std::nullopt;
  if (!zeros) return std::nullopt;
  return check_the_rest(functions, point, std::move(zeros->box), part->rows());
}

std::optional<Feasible> prove_sign_change(Functions& functions, const std::vector<double>& near) {
  constexpr std::size_t most_tried = 4;
  if (!has_room(functions)) return std::nullopt;
  const auto roots = functions.take_roots();
  const std::vector<double> point = functions.within_box(near);
  const std::vector<int> equations = by_falling_variation(functions, point);
  for (const int last : std::span(equations).first(std::min(equations.size(), most_tried))) {
    std::vector<int> others = equations;
    std::erase(others, last);
    functions.at(point);
    std::optional<SquarePart> part =
        SquarePart::of(functions, others, unknowns_of(functions), point, 1);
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
      SquarePart::of(functions, equations_of(functions.table), unknowns_of(functions), centre);
  return part && part->is_regular(on_box, box);
}

}  // namespace kiteopt::detail::points
