// A model taken apart into independent parts, or into the bags of a tree.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "kiteopt/graph/structure.hpp"
#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail::coordinator {

struct Decomposition {
  // The model is simplified.
  Decomposition(Model simplified, std::span<const Interval> constants)
      : model(std::move(simplified)), parameters(constants) {
    Analysis analysis(model);
    kind = analysis.kind();
    if (kind == Kind::separable || kind == Kind::tree) structure = analysis.structure();
    has_outer_function = analysis.has_outer_function();
  }

  Model model;
  Kind kind = Kind::none;
  Structure structure;
  bool has_outer_function = false;
  // They may be followed by other constants.
  std::span<const Interval> parameters;

  [[nodiscard]] const Piece& piece(std::size_t k) const {
    return structure.pieces[static_cast<int>(k)];
  }
  // The parameters of the piece's shape.
  [[nodiscard]] std::vector<Interval> arguments(const Piece& piece) const {
    std::vector<Interval> values;
    for (const NodeId id : piece.arguments) {
      const Node& node = model.graph[id];
      values.push_back(node.folded ? node.value : parameters[node.number]);
    }
    return values;
  }
};

// Of a list with an entry for each variable, those of the piece. An empty list stays empty.
template <class List>
auto entries_of(const Piece& piece, const List& all) {
  Vector<typename List::value_type> own;
  for (int k = 0; !all.empty() && k < piece.variables.size(); ++k)
    own.push_back(all[static_cast<std::size_t>(piece.variables[k])]);
  return own;
}

}  // namespace kiteopt::detail::coordinator
