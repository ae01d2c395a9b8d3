// Makes the nodes of a Minibex file's graph, within the limits, and finds the value of constants.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "minibex/reader.hpp"

namespace kiteopt::detail::minibex {

// The name of `oo`. Intervals, and decimals too long to name themselves, get the names after it.
// Like the graph's own names they end in 0, as no decimal's name does, and they lie above those.
inline constexpr std::uint64_t name_of_infinity = 100'000'000'000;

constexpr bool is_infinity(const Node& node) {
  return node.op == Op::constant && node.number == name_of_infinity;
}

constexpr bool is_small_integer(Interval value) {
  return Interval(-1.0 * most_integer, 1.0 * most_integer).contains(value) &&
         same(value, static_cast<double>(static_cast<int>(value.lower())));
}

constexpr bool is_small_integer(const Node& node) {
  return node.op == Op::constant && is_small_integer(node.value);
}

class Scalars {
 public:
  Scalars(const io::Source& source, const SizeLimits& limits, File& file)
      : source_(&source), declarations_(&source), limits_(limits), file_(&file) {}

  // The text of the terms that follow. Those before it must stay alive.
  void turn_to(const io::Source& source) { source_ = &source; }
  [[nodiscard]] const io::Source& source() const { return *source_; }
  // The first text, which has the functions. A claim may call them from a text of its own.
  [[nodiscard]] const io::Source& declarations() const { return *declarations_; }

  // Where messages point.
  std::size_t offset = 0;
  [[noreturn]] void fail(std::string_view message) const { source_->fail(offset, message); }
  void warn(std::string_view message) const { file_->warnings.add(*source_, offset, message); }
  void spend(std::int64_t steps);

  [[nodiscard]] const SizeLimits& limits() const { return limits_; }
  [[nodiscard]] Graph& graph() const { return file_->model.graph; }

  // The decimal that starts at the offset.
  NodeId number();
  [[nodiscard]] NodeId exact(double value) const { return graph().constant(value, unnamed); }
  [[nodiscard]] NodeId infinite() const;
  // One unknown number between two constants.
  NodeId interval(NodeId lower, NodeId upper);
  // A second unknown number in the range of an interval constant. Any other constant is itself.
  NodeId another(NodeId id);

  NodeId apply(Op op, NodeId a, NodeId b = no_node, NodeId c = no_node);
  NodeId negate(NodeId a);
  void refuse_infinity(NodeId id) const;

  // The exponent as a double where it equals one, which is quicker and means the same. It warns of
  // one that may not mean what was intended.
  NodeId fold_exponent(NodeId base, NodeId exponent);

  // `what` names the constant in messages, as in "an index".
  Interval enclose(NodeId id, std::string_view what);
  int integer(NodeId id, std::string_view what);
  // The bounds that `x in id` gives.
  Domain domain(NodeId id);
  [[nodiscard]] WrittenSide as_written(const Domain& domain) const;

 private:
  struct Facts {
    Interval value;  // with the parameters at their defaults
    bool has_interval = false;
  };
  const Facts& facts(NodeId id);
  // Over the box, with the parameters at their defaults. Empty unless it is proved to be defined.
  Interval enclose_copy(NodeId id);
  void suggest_cube_root(NodeId base, NodeId exponent);
  std::vector<NodeId> nodes_under(NodeId id);
  NodeId unknown_in(const Domain& domain);
  Bounds set_of(NodeId id);
  std::uint64_t fresh_name() { return last_name_ += 10; }

  const io::Source* source_;
  const io::Source* declarations_;
  SizeLimits limits_;
  File* file_;
  std::int64_t steps_ = 0;
  int cube_roots_ = 0;
  std::uint64_t last_name_ = name_of_infinity;
  std::unordered_map<std::string_view, NodeId> numbers_;
  std::unordered_map<NodeId, Domain> intervals_;
  // Of the expressions that have an interval in them.
  std::unordered_map<NodeId, Bounds> images_;
  std::unordered_map<NodeId, Facts> facts_;
};

}  // namespace kiteopt::detail::minibex
