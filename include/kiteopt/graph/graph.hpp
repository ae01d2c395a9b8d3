// The expression graph. Equal nodes are stored once, and operands come before their users.
#pragma once

#include <cstdint>
#include <stdexcept>

#include "kiteopt/constant.hpp"
#include "kiteopt/graph/operations.hpp"
#include "kiteopt/graph/tables.hpp"
#include "kiteopt/interval/array.hpp"

namespace kiteopt::detail {

using NodeId = int;
inline constexpr NodeId no_node = -1;

// What the lower bound of a node is known to be, on any box.
enum class Sign : std::uint8_t { unknown, nonnegative, positive };

struct Node {
  Op op = Op::constant;
  Role role = Role::value;
  NodeId a = no_node;
  NodeId b = no_node;
  NodeId c = no_node;
  // The index of a variable or parameter, the exponent of a power, the name of a constant, the
  // loop that a total runs over, or the loop and the column of a cell.
  std::uint64_t number = 0;
  // The enclosure of a constant, of a folded node, or of all cells of a column.
  Interval value{};

  // The rest follows from the above.
  bool folded = false;         // arithmetic on constants
  bool varies = false;         // depends on a variable
  bool total = true;           // defined everywhere
  bool has_parameter = false;  // or a cell
  std::uint8_t loop = 0;       // in each of whose rows it has a value of its own
  Sign sign = Sign::unknown;
  NodeId next_in_bucket = no_node;

  [[nodiscard]] constexpr bool is_constant() const { return !varies && !has_parameter; }
  [[nodiscard]] constexpr bool ends_loop() const { return op == Op::total || op == Op::common; }
  [[nodiscard]] constexpr int column() const { return static_cast<int>(number % most_columns); }
};

[[noreturn]] inline void refuse_foreign_row() {
  throw std::invalid_argument(
      "kiteopt: a row can only be used in its own sum_over_rows, and not in one within that");
}

// Stores nodes as they are given: simplify.hpp does the rewriting.
class Graph {
 public:
  [[nodiscard]] constexpr int size() const { return nodes_.size(); }
  constexpr const Node& operator[](NodeId id) const { return nodes_[id]; }

  // One more than the highest index so far.
  [[nodiscard]] constexpr int variables() const { return variables_; }
  [[nodiscard]] constexpr int parameters() const { return parameters_; }

  [[nodiscard]] constexpr int data_columns() const { return data_columns_; }

  constexpr NodeId variable(int index) { return leaf(Op::variable, index, variables_); }
  constexpr NodeId parameter(int index) { return leaf(Op::parameter, index, parameters_); }

  constexpr NodeId constant(Constant c) { return constant(c, name_of(c)); }

  // Without a name, an interval that is not a point equals no other node.
  constexpr NodeId constant(Interval value, std::uint64_t name) {
    constexpr std::int64_t infinite = directed::rank(infinity);
    const std::int64_t lower = directed::rank(value.lower());
    const std::int64_t upper = directed::rank(value.upper());
    if (lower > upper || lower < -infinite || lower >= infinite || upper <= -infinite ||
        upper > infinite) {
      throw std::invalid_argument("kiteopt: a constant in the objective is NaN, infinite or empty");
    }
    if (lower == upper) return intern({.value = lower == 0 ? Interval() : value});
    if (name == unnamed) name = name_of_pi * static_cast<std::uint64_t>(2 + size());
    return intern({.number = name, .value = value});
  }

  // The negative of a constant keeps its name, since the sign of the enclosure tells the two apart.
  // There is none for an enclosure around zero, nor for a node that is no constant.
  constexpr NodeId negated_constant(NodeId id) {
    const Node node = nodes_[id];
    if (node.op != Op::constant || (node.value.contains(0.0) && !is_point(node.value)))
      return no_node;
    return constant(-node.value, node.number);
  }

  constexpr NodeId apply(Op op, NodeId a, NodeId b = no_node, NodeId c = no_node) {
    return intern({.op = op, .a = a, .b = b, .c = c});
  }

  constexpr NodeId cell(int loop, int column, Interval range) {
    const auto number =
        static_cast<std::uint64_t>(loop) * most_columns + static_cast<unsigned>(column);
    return intern({.op = Op::cell, .number = number, .value = range});
  }

  // `op` is total or common.
  constexpr NodeId over_rows(Op op, NodeId a, int loop) {
    return intern({.op = op, .a = a, .number = static_cast<std::uint64_t>(loop)});
  }

  // A sum over the data. Its cells carry the mark that opens it.
  constexpr int open_rows() {
    if (data_columns_ == 0) data_columns_ = 1;
    return ++open_sums_;
  }
  constexpr NodeId close_rows(NodeId term, int mark) {
    open_sums_ = mark - 1;
    return over_rows(Op::total, term, data_loop);
  }
  constexpr NodeId data_cell(int column, int mark) {
    if (mark != open_sums_) refuse_foreign_row();
    if (column < 0 || column >= most_columns)
      throw std::invalid_argument("kiteopt: row[i] counts from 0, up to 65,535");
    if (column >= data_columns_) data_columns_ = column + 1;
    return cell(data_loop, column, Interval::entire());
  }

  // The node with the operation, role, operands, number and constant value of this one.
  constexpr NodeId intern(Node node) {
    if (2 * nodes_.size() >= buckets_.size()) rehash();
    if (!__builtin_is_constant_evaluated()) check_limits_now_and_then();
    NodeId& head = buckets_[bucket_of(node)];
    // A bucket lists its newest node first, and no node is older than its operands.
    const NodeId operand = node.a > node.b ? node.a : node.b;
    for (NodeId id = head; id > operand; id = nodes_[id].next_in_bucket) {
      const Node& other = nodes_[id];
      if (other.a == node.a && other.b == node.b && other.op == node.op && other.c == node.c &&
          other.role == node.role && other.number == node.number &&
          (node.op != Op::constant || same(other.value, node.value))) {
        return id;
      }
    }
    deduce(node);
    node.next_in_bucket = head;
    head = nodes_.size();
    nodes_.push(node);
    return head;
  }

  // Forgets the newest nodes.
  constexpr void truncate(int size) {
    while (nodes_.size() > size) {
      const Node last = nodes_.pop();
      buckets_[bucket_of(last)] = last.next_in_bucket;
    }
  }

  // Whether the node's own operation may be less than smooth.
  [[nodiscard]] constexpr bool needs_check(const Node& node) const {
    if (node.folded || !traits(node.op).has_regularity) return false;
    if (node.op == Op::divide) return nodes_[node.b].sign != Sign::positive;
    if (node.op == Op::log1p) return nodes_[node.a].sign == Sign::unknown;
    const bool smooth_if_positive =
        node.op == Op::log2 || node.op == Op::log10 || node.op == Op::sqrt || node.op == Op::log ||
        node.op == Op::xlogx || node.op == Op::pow || node.op == Op::pow_by_constant;
    return !smooth_if_positive || nodes_[node.a].sign != Sign::positive;
  }

 private:
  constexpr NodeId leaf(Op op, int index, int& count) {
    if (index < 0) throw std::invalid_argument("kiteopt: x[i] and p[i] count from 0");
    if (index >= count) count = index + 1;
    return intern({.op = op, .number = static_cast<std::uint64_t>(index)});
  }

  // Nodes that follow each other in a long sum have nearly the same operands, or count upward. They
  // get buckets near each other, as a cache miss for each would take most of the time.
  [[nodiscard]] constexpr int bucket_of(const Node& node) const {
    constexpr std::uint64_t odd = 0x9e37'79b9'7f4a'7c15;
    const auto a = static_cast<std::uint64_t>(node.a);
    const auto b = static_cast<std::uint64_t>(node.b);
    std::uint64_t number = node.number;
    if (node.op == Op::constant) {
      const double value = node.value.upper();
      const auto bits = __builtin_bit_cast(std::uint64_t, value);
      const bool may_count = value >= 1 && value < 0x1p25;
      number += may_count && value == static_cast<int>(value) ? static_cast<std::uint64_t>(value)
                                                              : bits ^ bits >> 29U;
    }
    std::uint64_t hash = (number >> 6U) * odd + 4 * static_cast<std::uint64_t>(node.op) +
                         static_cast<std::uint64_t>(node.role);
    hash = (hash ^ hash >> 32U) * odd + (a >> 6U);
    hash = (hash * odd + (b >> 6U)) * odd + static_cast<std::uint64_t>(node.c);
    const std::uint64_t near = number % 64 + a % 64 + 17 * (b % 64);
    return static_cast<int>(((hash * odd >> 33U) + near) %
                            static_cast<std::uint64_t>(buckets_.size()));
  }

  constexpr void rehash() {
    buckets_ = Array<NodeId>(buckets_.empty() ? 509 : 4 * buckets_.size() + 1, no_node);
    for (NodeId id = 0; id < nodes_.size(); ++id) {
      check_limits_at(id);
      NodeId& head = buckets_[bucket_of(nodes_[id])];
      nodes_[id].next_in_bucket = head;
      head = id;
    }
  }

  constexpr void deduce(Node& node) const {
    const Node none{.folded = true};
    const Node& a = node.a == no_node ? none : nodes_[node.a];
    const Node& b = node.b == no_node ? none : nodes_[node.b];
    const Node& c = node.c == no_node ? none : nodes_[node.c];
    node.varies = node.op == Op::variable || a.varies || b.varies || c.varies;
    node.has_parameter =
        node.op >= Op::parameter || a.has_parameter || b.has_parameter || c.has_parameter;
    node.loop = a.loop | b.loop | c.loop;
    if (node.op == Op::cell) node.loop = static_cast<std::uint8_t>(node.number / most_columns);
    if (node.op == Op::total || node.op == Op::common) {
      node.loop = 0;
      node.has_parameter = true;
    }
    node.sign = Sign::unknown;
    node.folded = false;
    if (node.role != Role::value) return;
    node.folded = a.folded && b.folded && fold(node, a.value, b.value);
    if (node.folded || node.op == Op::cell) {
      const std::int64_t lower = directed::rank(node.value.lower());
      if (lower >= 0) node.sign = lower > 0 ? Sign::positive : Sign::nonnegative;
    } else {
      node.sign = sign_of(node, a.sign, b.sign);
    }
    const bool piecewise = node.op >= Op::abs && node.op <= Op::splice;
    node.total = a.total && b.total && c.total && (piecewise || !needs_check(node));
  }

  static constexpr bool fold(Node& node, Interval a, Interval b) {
    switch (node.op) {
      case Op::constant: return true;
      case Op::negate: node.value = -a; return true;
      case Op::add: node.value = a + b; return true;
      case Op::subtract: node.value = a - b; return true;
      case Op::multiply: node.value = a * b; return true;
      case Op::sqr: node.value = a * a; return !a.contains(0.0) || is_point(a);
      case Op::divide: node.value = a / b; return !b.contains(0.0);
      case Op::power:
        if (a.contains(0.0) && !is_point(a)) return false;
        node.value = 1.0;
        for (std::uint64_t n = node.number; n > 0; n /= 2, a = a * a) {
          if (n % 2 == 1) node.value = node.value * a;
        }
        return true;
      default: return false;
    }
  }

  // Only a sum is called positive: a product of positive bounds may underflow.
  static constexpr Sign sign_of(const Node& node, Sign a, Sign b) {
    const bool both = a != Sign::unknown && b != Sign::unknown;
    bool nonnegative = traits(node.op).nonnegative;
    switch (node.op) {
      case Op::add: return both ? (a > b ? a : b) : Sign::unknown;
      case Op::total: return a;
      case Op::multiply:
      case Op::divide:
      case Op::min: nonnegative = both; break;
      case Op::max: nonnegative = a != Sign::unknown || b != Sign::unknown; break;
      case Op::pow_by_constant: nonnegative = a != Sign::unknown; break;
      case Op::power: nonnegative = node.number % 2 == 0 || a != Sign::unknown; break;
      default: break;
    }
    return nonnegative ? Sign::nonnegative : Sign::unknown;
  }

  Array<Node> nodes_;
  Array<NodeId> buckets_;
  int variables_ = 0;
  int parameters_ = 0;
  int data_columns_ = 0;
  int open_sums_ = 0;
};

// Also marks all nodes that the marked ones depend on.
constexpr void mark_operands(const Graph& graph, Array<bool>& used) {
  for (NodeId id = used.size() - 1; id >= 0; --id) {
    if (!used[id]) continue;
    const Node& node = graph[id];
    if (node.a != no_node) used[node.a] = true;
    if (node.b != no_node) used[node.b] = true;
    if (node.c != no_node) used[node.c] = true;
  }
}

// For each node up to `top`, whether `top` depends on it.
constexpr Array<bool> used_by(const Graph& graph, NodeId top) {
  Array<bool> used(top + 1, false);
  used[top] = true;
  mark_operands(graph, used);
  return used;
}

// What every front end makes, and all the rest reads: an objective in `variables` unknowns.
struct Model {
  Graph graph;
  NodeId root = no_node;
  int variables = 0;
  int parameters = 0;
  bool maximize = false;
  // Of the rows that come at run time. 0 if it has no sum over them.
  int data_columns = 0;
  // Once its sums are rolled. The entries of a table are those of one column after another.
  Array<TableShape> tables{};
  Array<TableEntry> entries{};
};

constexpr bool has_loops(const Model& model) {
  return model.data_columns > 0 || !model.tables.empty();
}

}  // namespace kiteopt::detail
