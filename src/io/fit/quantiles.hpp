// The quantiles that a level of confidence stands for.
#pragma once

#include <cstddef>
#include <optional>

namespace kiteopt::detail::io {

// The t with which |T| ≤ t has this probability, for Student's T with these degrees of freedom, or
// without them for the normal distribution. Throws std::invalid_argument unless 0 < level < 1.
double critical_value(double level, std::optional<std::size_t> freedom);

}  // namespace kiteopt::detail::io
