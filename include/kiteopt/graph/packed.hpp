// An objective as plain data, which a specialized solver can carry to run time.
#pragma once

#include <cstdint>

#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail {

struct PackedNode {
  Op op;
  NodeId a, b, c;
  std::uint64_t number;
  double lower, upper;
};

// The root is the last node.
struct PackedObjective {
  const PackedNode* nodes = nullptr;
  int size = 0;
  int variables = 0;
  int parameters = 0;
};

// Writes objective.root + 1 nodes.
constexpr void pack(const Objective& objective, PackedNode* out) {
  for (NodeId id = 0; id <= objective.root; ++id) {
    check_limits_at(id);
    const Node& node = objective.graph[id];
    out[id] = {node.op,           node.a, node.b, node.c, node.number, node.value.lower(),
               node.value.upper()};
  }
}

// The same, with its nodes.
class StoredObjective {
 public:
  StoredObjective() = default;
  explicit StoredObjective(const Objective& objective)
      : nodes_(objective.root + 1, {}),
        variables_(objective.variables),
        parameters_(objective.parameters) {
    pack(objective, nodes_.begin());
  }

  [[nodiscard]] PackedObjective view() const {
    return {nodes_.begin(), nodes_.size(), variables_, parameters_};
  }

 private:
  Array<PackedNode> nodes_;
  int variables_ = 0;
  int parameters_ = 0;
};

constexpr Objective unpack(const PackedObjective& packed) {
  Objective objective{.graph = {}, .variables = packed.variables, .parameters = packed.parameters};
  for (NodeId id = 0; id < packed.size; ++id) {
    const PackedNode& node = packed.nodes[id];
    objective.root = objective.graph.intern({.op = node.op,
                                             .a = node.a,
                                             .b = node.b,
                                             .c = node.c,
                                             .number = node.number,
                                             .value = {node.lower, node.upper}});
  }
  return objective;
}

}  // namespace kiteopt::detail
