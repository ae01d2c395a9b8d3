// Here, so that no solver compiles them.

#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail {

Worker::Worker(const SearchInput& input)
    : state{.pool = {static_cast<int>(input.sides.size()),
                     static_cast<int>(input.sides.size()) * (stores_faces(input.method) ? 2 : 1)},
            .best_point = {},
            .counts = {}} {}

Worker::~Worker() = default;

}  // namespace kiteopt::detail
