// The objective of a Minibex file as C++ of the same shape.
#pragma once

#include <optional>
#include <string>

#include "emit/nodes.hpp"

namespace kiteopt::detail::emit {

// The declarations of `objective` and of all that it uses. Nothing if that would be hard on the
// reader or on the compiler.
std::optional<std::string> readable_objective(const minibex::File& file, const NodeWriter& nodes);

}  // namespace kiteopt::detail::emit
