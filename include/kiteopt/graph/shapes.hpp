// Pieces of an objective as functions of their own. Pieces that differ only in their variables and
// constants have one shape, and so one kernel.
#pragma once

#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail {

struct Piece {
  NodeId root = no_node;
  // Variable i of the shape is variables[i] of the objective.
  Array<int> variables;
  int shape = 0;
  // Parameter i of the shape is this node, which is folded or a parameter.
  Array<NodeId> arguments;
};

// Copies the nodes below a root, in time that does not depend on the rest of the graph.
class Copier {
 public:
  constexpr explicit Copier(const Graph& source)
      : source_(source), image_(source.size(), no_node) {}

  // `replace` gives the node that takes the place of one, or no_node to have that copied.
  template <class Replace>
  constexpr NodeId copy(NodeId root, Graph& target, Replace replace) {
    Array<NodeId> visited;
    Array<NodeId> stack;
    stack.push(root);
    const auto waits_for = [&](NodeId id) {
      if (id == no_node || image_[id] != no_node) return false;
      stack.push(id);
      return true;
    };
    const auto image_of = [&](NodeId id) { return id == no_node ? id : image_[id]; };
    while (!stack.empty()) {
      const NodeId id = stack.back();
      const Node& node = source_[id];
      image_[id] = replace(id);
      if (image_[id] == no_node && node.a == no_node) image_[id] = target.intern(node);
      if (image_[id] == no_node) {
        if (waits_for(node.a) || waits_for(node.b) || waits_for(node.c)) continue;
        image_[id] = target.intern({.op = node.op,
                                    .a = image_of(node.a),
                                    .b = image_of(node.b),
                                    .c = image_of(node.c),
                                    .number = node.number});
      }
      visited.push(stack.pop());
    }
    const NodeId result = image_[root];
    for (const NodeId id : visited) image_[id] = no_node;
    return result;
  }

 private:
  const Graph& source_;
  Array<NodeId> image_;
};

// The pieces with one pattern. `common` has the arguments on which they all agree, and else
// no_node.
struct Family {
  NodeId pattern = no_node;
  int variables = 0;
  Array<NodeId> common;
};

constexpr Array<Model> shapes_of(const Array<Family>& families, const Graph& patterns,
                                 const Graph& graph) {
  Array<Model> shapes;
  Copier instances(patterns);
  for (const Family& family : families) {
    Model shape{.graph = {}, .variables = family.variables, .parameters = family.common.size()};
    shape.root = instances.copy(family.pattern, shape.graph, [&](NodeId id) {
      const auto index = static_cast<int>(patterns[id].number);
      if (patterns[id].op == Op::variable) return shape.graph.variable(index);
      if (patterns[id].op != Op::parameter) return no_node;
      const NodeId common = family.common[index];
      return common != no_node && graph[common].folded
                 ? shape.graph.constant(graph[common].value, unnamed)
                 : shape.graph.parameter(index);
    });
    shapes.push(static_cast<Model&&>(shape));
  }
  return shapes;
}

// Gives each piece its shape and arguments, and returns the shapes. A constant on which all pieces
// of a shape agree stays a constant there.
constexpr Array<Model> share_shapes(const Graph& graph, Array<Piece>& pieces) {
  // The graph stores equal patterns once, so their roots tell which are equal.
  Graph patterns;
  Array<Family> families;
  Array<int> family_of;
  Array<int> position;
  Copier copier(graph);
  for (Piece& piece : pieces) {
    for (int i = 0; i < piece.variables.size(); ++i) {
      while (position.size() <= piece.variables[i]) position.push(0);
      position[piece.variables[i]] = i;
    }
    const NodeId pattern = copier.copy(piece.root, patterns, [&](NodeId id) {
      const Node& node = graph[id];
      if (node.op == Op::variable)
        return patterns.variable(position[static_cast<int>(node.number)]);
      if (!node.folded && node.op != Op::parameter) return no_node;
      piece.arguments.push(id);
      return patterns.parameter(piece.arguments.size() - 1);
    });
    const NodeId key = patterns.apply(Op::add, pattern, patterns.constant(piece.variables.size()));
    while (family_of.size() <= key) family_of.push(-1);
    if (family_of[key] < 0) {
      family_of[key] = families.size();
      families.push({pattern, piece.variables.size(), piece.arguments});
    }
    piece.shape = family_of[key];
    Array<NodeId>& common = families[piece.shape].common;
    for (int k = 0; k < common.size(); ++k) {
      if (common[k] != piece.arguments[k]) common[k] = no_node;
    }
  }
  return shapes_of(families, patterns, graph);
}

}  // namespace kiteopt::detail
