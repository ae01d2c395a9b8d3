// Nodes of a problem's graph as C++, for what the file's syntax cannot give.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "emit/text.hpp"
#include "minibex/reader.hpp"

namespace kiteopt::detail::emit {

class NodeWriter {
 public:
  explicit NodeWriter(const minibex::File& file);

  // Nothing if it would be too long or too deep to read.
  [[nodiscard]] std::optional<Text> expression(NodeId id) const;
  // What converts to the given enclosure of the node, as a bound or a parameter needs.
  [[nodiscard]] std::string enclosure(NodeId id, Interval value) const;
  // How many operands and operators the node has, with a shared one counted at each use.
  [[nodiscard]] double unshared_size(NodeId id) const { return facts_[id].size; }

 private:
  struct Facts {
    double size = 1;
    int depth = 1;
    // Made of constants with + - * / alone.
    bool arithmetic = true;
  };
  [[nodiscard]] Text write(NodeId id) const;
  [[nodiscard]] Text constant(const Node& node) const;

  const Graph* graph_;
  const minibex::Spellings* spellings_;
  std::vector<Facts> facts_;
};

// The declarations of `nodes` and `objective`, as a NodeTable.
std::string node_table(const Model& model);

}  // namespace kiteopt::detail::emit
