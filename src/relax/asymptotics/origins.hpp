// Finds the origins of expansions: exact values of nodes at which an operation is undefined. No
// proof rests on the choice, as an expansion holds around any point.
#pragma once

#include <span>
#include <vector>

#include "kiteopt/interval/written_bound.hpp"
#include "relax/asymptotics/number.hpp"

namespace kiteopt::detail::relax::asymptotics {

struct Origin {
  NodeId node;
  Number place;
};

// The nodes that vary, and that `top` depends on, in their order. Empty if they are more than
// `most`.
std::vector<NodeId> varying_below(const Graph& graph, NodeId top, std::size_t most);

// Whether the last of the nodes is proved undefined wherever the origin's node has its value. They
// are all that vary below it. The values are those on a box, and are left as they were.
bool is_undefined_at(const Origin& origin, const Graph& graph, std::span<const NodeId> nodes,
                     std::vector<Value>& values);

class Origins {
 public:
  Origins(const Model& model, std::span<const Value> values, std::span<const ExactSide> sides);

  // The origins in a box with these node values, and known ones near it. At most one for a node.
  std::vector<Origin> around(std::vector<Value>& values);
  [[nodiscard]] bool any_known() const { return any_known_; }

  // How many nodes it has evaluated.
  std::int64_t work = 0;

 private:
  // An operation that may have no limit where it is undefined.
  struct Pole {
    NodeId node;
    std::vector<NodeId> below{};
    std::vector<Origin> known{};
  };

  [[nodiscard]] std::vector<Number> candidates(NodeId node, Range range) const;
  bool search(Pole& pole, NodeId node, Range range, std::vector<Value>& values);
  std::vector<Origin> origins_of(Pole& pole, std::vector<Value>& values);

  const Graph& graph_;
  std::span<const ExactSide> sides_;
  std::vector<Pole> poles_;
  std::vector<Number> constants_;
  bool any_known_ = false;
};

}  // namespace kiteopt::detail::relax::asymptotics
