// Writes a Minibex problem as C++.
#pragma once

#include <cstdint>
#include <string>

#include "kiteopt/method.hpp"
#include "minibex/reader.hpp"

namespace kiteopt::detail {

enum class Style : std::uint8_t {
  // The file's own sums, functions and names. A formula that would be too long gets a table.
  readable,
  // The very nodes that `kiteopt solve` starts from, so that no proof rests on the readable style.
  table,
  // The very programs that `kiteopt solve` runs, which compile the quickest.
  tapes,
};

// The includes, and a namespace with `objective`, `method`, `box()` and `description()`.
// Style::tapes has a `Specialization` in place of the objective.
std::string emit_model(const minibex::File& file, const Method& method, Style style,
                       const std::string& space = "model");

// The model and a `main`.
std::string emit_solver(const minibex::File& file, const Method& method, Style style);

// Throws std::invalid_argument, with advice, if the model is too large for the compiler to derive
// its tapes. Style::tapes has limits of its own, which emitting it checks.
void check_compilable(const Model& model, const Method& method);

}  // namespace kiteopt::detail
