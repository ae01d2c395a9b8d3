// The methods that use the structure of an objective.
//
// With constraints, none of them acts: graph/structure.hpp then finds no structure.
#pragma once

#include <optional>

#include "coordinator/run.hpp"
#include "coordinator/stages.hpp"
#include "coordinator/structure/decomposition.hpp"

namespace kiteopt::detail::coordinator {

// These take a search that is under way, and give nothing if it has to go on without them.
std::optional<Result> solve_parts(const Decomposition& decomposition, Run& whole,
                                  SolveContext& context);
std::optional<Result> solve_tree(const Decomposition& decomposition, Run& whole,
                                 SolveContext& context);
std::optional<Result> solve_quadratic(const Model& model, Run& whole, SolveContext& context);

}  // namespace kiteopt::detail::coordinator
