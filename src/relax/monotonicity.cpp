#include "relax/monotonicity.hpp"

namespace kiteopt::detail::relax {
namespace {

// For each variable, 1 if f rises with it and it may fall, −1 for the reverse, and else 0.
std::vector<int> descent_signs(const FunctionTable& table, const SearchInput& input,
                               const Linearization& on_box) {
  std::vector<int> sign(table.variables(), 0);
  for (int e = 0; e < table.end(0); ++e)
    sign[table.variable_of(e)] =
        on_box.derivatives[e].lower() > 0 ? 1 : (on_box.derivatives[e].upper < 0 ? -1 : 0);
  for (int j = 1; j < table.count(); ++j) {
    if (holds_for(table.kind(j), input.tolerance, on_box.values[j])) continue;
    for (int e = table.begin(j); e < table.end(j); ++e) {
      const int i = table.variable_of(e);
      const Range derivative = sign[i] > 0 ? on_box.derivatives[e] : -on_box.derivatives[e];
      // With a derivative of exactly ±1, integer steps change the value by an integer.
      const bool keeps_integrality =
          table.is_integer(i) && width(derivative) == 0 && magnitude(derivative) == 1;
      const bool harmless = magnitude(derivative) == 0 ||
                            (table.kind(j) == Op::if_nonpositive
                                 ? derivative.lower() >= 0
                                 : table.kind(j) == Op::if_integer && keeps_integrality);
      if (!harmless) sign[i] = 0;
    }
  }
  return sign;
}

}  // namespace

void reduce_to_faces(const FunctionTable& table, const SearchInput& input,
                     const Linearization& on_box, std::span<Range> box) {
  if (table.end(0) == 0 || std::ranges::min(on_box.levels) < regularity::continuous) return;
  const std::vector<int> sign = descent_signs(table, input, on_box);
  for (int i = 0; i < table.variables(); ++i) {
    if (sign[i] == 0) continue;
    // Mirrored if need be, so that f rises.
    const Range side = sign[i] > 0 ? box[i] : -box[i];
    const double first_inside =
        sign[i] > 0 ? input.sides[i].inner.lower() : -input.sides[i].inner.upper();
    const Range face = at_most(side, std::max(side.lower(), first_inside));
    if (table.is_integer(i) && !holds_for(Op::if_integer, {}, face)) continue;
    box[i] = sign[i] > 0 ? face : -face;
  }
}

}  // namespace kiteopt::detail::relax
