// The structure of an objective, with a program for each of its shapes.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "kiteopt/graph/structure.hpp"
#include "run.hpp"

namespace kiteopt::detail {

struct Plan {
  // The objective is simplified.
  Plan(Objective simplified, std::span<const Interval> constants)
      : objective(std::move(simplified)), parameters(constants) {
    Analysis analysis(objective);
    kind = analysis.kind();
    if (kind == Kind::separable || kind == Kind::tree) structure = analysis.structure();
    has_outer_function = analysis.has_outer_function();
  }

  Objective objective;
  Kind kind = Kind::none;
  Structure structure;
  bool has_outer_function = false;
  // They may be followed by other constants.
  std::span<const Interval> parameters;

  // The parameters of the piece's shape.
  [[nodiscard]] std::vector<Interval> arguments(const Piece& piece) const {
    std::vector<Interval> values;
    for (const NodeId id : piece.arguments) {
      const Node& node = objective.graph[id];
      values.push_back(node.folded ? node.value : parameters[node.number]);
    }
    return values;
  }

  static std::vector<Side> sides_of(const Piece& piece, std::span<const Side> all) {
    std::vector<Side> sides;
    sides.reserve(static_cast<std::size_t>(piece.variables.size()));
    for (const int v : piece.variables) sides.push_back(all[static_cast<std::size_t>(v)]);
    return sides;
  }
};

// These take a search that is under way, and give nothing if it has to go on without them.
std::optional<Result> solve_parts(const Plan& plan, Run& whole, Watch& watch);
std::optional<Result> solve_tree(const Plan& plan, std::span<const TermKernel> compiled, Run& whole,
                                 Watch& watch);
std::optional<Result> solve_quadratic(const Objective& objective, Run& whole, Watch& watch);

}  // namespace kiteopt::detail
