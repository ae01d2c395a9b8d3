// A model without tables as plain data, which a specialized solver can carry to run time.
#pragma once

#include <cstdint>
#include <cstring>

#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail {

struct PackedNode {
  Op op;
  NodeId a, b, c;
  std::uint64_t number;
  double lower, upper;
};

// The root is the last node.
struct PackedModel {
  const PackedNode* nodes = nullptr;
  int size = 0;
  int variables = 0;
  int parameters = 0;
  bool maximize = false;
  int data_columns = 0;
  // In place of `nodes`, their bytes. A compiler reads a long string far faster than a long array.
  const char* bytes = nullptr;

  [[nodiscard]] constexpr PackedNode node(NodeId id) const {
    if (bytes == nullptr) return nodes[id];
    PackedNode copy{};
    std::memcpy(&copy, bytes + sizeof copy * static_cast<std::size_t>(id), sizeof copy);
    return copy;
  }
};

// Writes model.root + 1 nodes.
constexpr void pack(const Model& model, PackedNode* out) {
  for (NodeId id = 0; id <= model.root; ++id) {
    check_limits_at(id);
    const Node& node = model.graph[id];
    out[id] = {node.op,           node.a, node.b, node.c, node.number, node.value.lower(),
               node.value.upper()};
  }
}

// The same, with its nodes.
class StoredModel {
 public:
  StoredModel() = default;
  explicit StoredModel(const Model& model)
      : nodes_(model.root + 1, {}),
        variables_(model.variables),
        parameters_(model.parameters),
        maximize_(model.maximize),
        data_columns_(model.data_columns) {
    pack(model, nodes_.begin());
  }

  [[nodiscard]] PackedModel view() const {
    return {nodes_.begin(), nodes_.size(), variables_, parameters_, maximize_, data_columns_};
  }

 private:
  Array<PackedNode> nodes_;
  int variables_ = 0;
  int parameters_ = 0;
  bool maximize_ = false;
  int data_columns_ = 0;
};

constexpr Model unpack(const PackedModel& packed) {
  Model model{.graph = {},
              .variables = packed.variables,
              .parameters = packed.parameters,
              .maximize = packed.maximize,
              .data_columns = packed.data_columns};
  for (NodeId id = 0; id < packed.size; ++id) {
    const PackedNode node = packed.node(id);
    model.root = model.graph.intern({.op = node.op,
                                     .a = node.a,
                                     .b = node.b,
                                     .c = node.c,
                                     .number = node.number,
                                     .value = {node.lower, node.upper}});
  }
  return model;
}

}  // namespace kiteopt::detail
