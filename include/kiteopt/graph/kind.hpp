// What structure an objective has.
#pragma once

#include <cstdint>

namespace kiteopt::detail {

enum class Kind : std::uint8_t { none, separable, tree, quadratic };

}  // namespace kiteopt::detail
