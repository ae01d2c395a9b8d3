// A model as the finished programs of its solver. The compiler would take a thousand times longer
// to derive them.
#pragma once

#include <string>

#include "kiteopt/graph/packed.hpp"
#include "kiteopt/method.hpp"

namespace kiteopt::detail::emit {

// The class `Specialization` of kiteopt/solver/specialized.hpp, and what it needs but for `method`.
// Throws std::invalid_argument, with advice, if that would be too large to compile.
std::string specialization(const Model& written, const Method& method);

// Appends the declaration of the model's nodes to `text`, and returns the model's initializer.
std::string packed(const std::string& name, const PackedModel& model, std::string& text);

[[noreturn]] void refuse_size(const char* what, int size, int most);

}  // namespace kiteopt::detail::emit
