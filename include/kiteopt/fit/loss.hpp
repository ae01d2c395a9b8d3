// What a fit sums over its rows.
#pragma once

#include <cstdint>

namespace kiteopt::detail {

// With the residual r and the scale s, the first five are s² ρ((r / s)²) for SciPy's functions ρ of
// these names. The last is the deviance of counts.
enum class Loss : std::uint8_t { linear, soft_l1, huber, cauchy, arctan, poisson };

}  // namespace kiteopt::detail
