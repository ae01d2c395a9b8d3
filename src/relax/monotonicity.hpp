// The monotonicity test under undecided constraints.
//
// Let f rise strictly with xᵢ on the box, and all constraints be continuous there. If none can be
// broken by lowering xᵢ within the box, a feasible point stays feasible on its way to the lower
// face, and f falls. So the box's minimizers lie on that face. Nothing is known beyond it, so no
// box is dropped. An integer moves by whole steps, and needs an end that is in the search box.
#pragma once

#include <span>

#include "algebra/dense.hpp"

namespace kiteopt::detail::relax {

void reduce_to_faces(const FunctionTable& table, const SearchInput& input,
                     const Linearization& on_box, std::span<Range> box);

}  // namespace kiteopt::detail::relax
