#include "core/solver/sides.hpp"

#include <algorithm>

#include "core/recycler.hpp"
#include "kiteopt/solver/batch.hpp"

namespace kiteopt::detail {

LimitCheck* limits_within_a_box(const Layout& layout, const Constants& constants,
                                LimitCheck& limits) {
  constexpr std::int64_t long_tape = 1'000'000;
  // The linear programs of such a problem may be sparse, and then a box can take long.
  const bool has_long_programs =
      layout.constraints > 0 &&
      (layout.variables > most_for_small || layout[Tape::constraints].cost > 20'000);
  if (layout.variables < many_variables && constants.cost_of(Tape::gradient, layout) < long_tape &&
      !has_long_programs)
    return nullptr;
  // From here on the memory is measured.
  limits.require(0);
  return &limits;
}

std::vector<Interval> outer_box(std::span<const Side> sides) {
  std::vector<Interval> box = spare_vector<Interval>();
  box.resize(sides.size());
  std::ranges::transform(sides, box.begin(), &Side::outer);
  return box;
}

Vector<double> widths_of(const SearchInput& input) {
  Vector<double> widths(input.sides.size());
  for (std::size_t i = 0; i < widths.size(); ++i) widths[i] = input.width(static_cast<int>(i));
  return widths;
}

bool is_fixed(const SearchInput& input, int i) {
  return is_point(input.sides[i].outer) ||
         (!input.exact_sides.empty() &&
          (input.exact_sides[i].upper - input.exact_sides[i].lower).is_zero());
}

bool has_infinite_side(const SearchInput& input) {
  return std::ranges::any_of(input.sides, [](const Side& side) { return !is_bounded(side.outer); });
}

std::vector<Interval> box_at(std::span<const double> point, std::span<const Side> sides) {
  std::vector<Interval> box = spare_vector<Interval>();
  box.assign(point.begin(), point.end());
  for (std::size_t i = 0; i < box.size(); ++i) {
    if (sides[i].inner.is_empty()) box[i] = {sides[i].inner.upper(), sides[i].inner.lower()};
  }
  return box;
}

}  // namespace kiteopt::detail
