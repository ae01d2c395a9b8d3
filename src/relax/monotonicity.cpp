#include "relax/monotonicity.hpp"

namespace kiteopt::detail::relax {
namespace {

// For each variable, 1 if f rises with it and it may fall, −1 for the other way, and else 0.
std::vector<int> ways_down(const FunctionTable& table, const SearchInput& input,
                           const Linearization& on_box) {
  std::vector<int> way(table.variables(), 0);
  for (int e = 0; e < table.end(0); ++e)
    way[table.variable_of(e)] =
        on_box.derivatives[e].lower() > 0 ? 1 : (on_box.derivatives[e].upper < 0 ? -1 : 0);
  for (int j = 1; j < table.count(); ++j) {
    if (holds_for(table.kind(j), input.tolerance.equality, on_box.values[j])) continue;
    for (int e = table.begin(j); e < table.end(j); ++e) {
      const int i = table.variable_of(e);
      const Range slope = way[i] > 0 ? on_box.derivatives[e] : -on_box.derivatives[e];
      // With a slope of exactly ±1, whole steps change the value by an integer.
      const bool whole = table.is_integer(i) && width(slope) == 0 && magnitude(slope) == 1;
      const bool harmless =
          magnitude(slope) == 0 ||
          (table.kind(j) == Op::if_nonpositive ? slope.lower() >= 0
                                               : table.kind(j) == Op::if_integer && whole);
      if (!harmless) way[i] = 0;
    }
  }
  return way;
}

}  // namespace

void slide_to_faces(const FunctionTable& table, const SearchInput& input,
                    const Linearization& on_box, std::span<Range> box) {
  if (table.end(0) == 0 || std::ranges::min(on_box.levels) < regularity::continuous) return;
  const std::vector<int> way = ways_down(table, input, on_box);
  for (int i = 0; i < table.variables(); ++i) {
    if (way[i] == 0) continue;
    // Seen from the side that f rises from.
    const Range side = way[i] > 0 ? box[i] : -box[i];
    const double first_inside =
        way[i] > 0 ? input.sides[i].inner.lower() : -input.sides[i].inner.upper();
    const Range face = at_most(side, std::max(side.lower(), first_inside));
    if (table.is_integer(i) && !holds_for(Op::if_integer, {}, face)) continue;
    box[i] = way[i] > 0 ? face : -face;
  }
}

}  // namespace kiteopt::detail::relax
