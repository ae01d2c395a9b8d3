#include "model/presolve/reduction.hpp"

#include <algorithm>

#include "core/node_values.hpp"
#include "core/solver/sides.hpp"
#include "kiteopt/graph/exact_value.hpp"
#include "kiteopt/graph/shapes.hpp"

namespace kiteopt::detail::model {
namespace {

// A node whose variables occur once, and nowhere else, becomes a variable over its enclosure. Each
// point of the problem has its image in that box, with the same value.
Reduced with_private_nodes_as_variables(const Formulation& given, std::span<const Interval> box) {
  const Model& model = given.model;
  const Graph& graph = model.graph;
  const Array<bool> used = used_by(graph, model.root);
  Array<int> uses(model.root + 1, 0);
  for (NodeId id = 0; id <= model.root; ++id) {
    for (const NodeId operand : {graph[id].a, graph[id].b, graph[id].c}) {
      if (used[id] && operand != no_node) ++uses[operand];
    }
  }
  // For a private node, how many variables it has. Else 0.
  Array<int> variables(model.root + 1, 0);
  for (NodeId id = 0; id < model.root; ++id) {
    bool own = graph[id].varies;
    int count = graph[id].op == Op::variable ? 1 : 0;
    for (const NodeId operand : {graph[id].a, graph[id].b, graph[id].c}) {
      if (operand == no_node || !graph[operand].varies) continue;
      own = own && variables[operand] > 0 && uses[operand] == 1;
      count += variables[operand];
    }
    variables[id] = own ? count : 0;
  }
  NodeValues values(model, given.parameters);
  values.evaluate(box);
  Reduced reduced{{{.graph = {}, .parameters = model.parameters}, given.parameters}, {}};
  Model& made = reduced.formulation.model;
  made.root = Copier(graph).copy(model.root, made.graph, [&](NodeId id) {
    if (variables[id] == 0 && graph[id].op != Op::variable)
      return graph[id].a == no_node ? made.graph.intern(graph[id]) : no_node;
    reduced.sides.push_back(values[id]);
    return made.graph.variable(made.variables++);
  });
  return reduced;
}

// How a node moves if x moves by s and y by t: by x s + y t. A move is a shift, or else a shift of
// the logarithm, which multiplies by a positive number.
struct Move {
  Exact x{0, 1};
  Exact y{0, 1};

  friend Move operator+(Move a, Move b) { return {a.x + b.x, a.y + b.y}; }
  friend Move operator*(Exact c, Move a) { return {c * a.x, c * a.y}; }
  friend Move operator-(Move a, Move b) { return a + Exact{-1, 1} * b; }
};

// Looks for a ρ such that neither f nor its domain changes if y moves by t and x by −ρ t. An
// operation that cannot pass a move on demands that its operands stay where they are.
class Invariance {
 public:
  Invariance(const Model& model, int x, int y, bool scaling)
      : graph_(model.graph), moves_(static_cast<std::size_t>(model.root) + 1) {
    for (NodeId id = 0; id <= model.root && holds_; ++id) {
      const Node& node = graph_[id];
      Move& move = moves_[static_cast<std::size_t>(id)];
      if (node.op == Op::variable) {
        move = {{std::cmp_equal(node.number, x) ? 1 : 0, 1},
                {std::cmp_equal(node.number, y) ? 1 : 0, 1}};
      } else if (node.varies) {
        move = scaling ? scaled(node) : shifted(node);
      }
    }
    demand(of(model.root));
  }

  // Unknown if there is none.
  [[nodiscard]] Exact ratio() const { return holds_ ? ratio_ : Exact(); }

  // Of a scaling with ρ > 0: whether f(x, 0) is f(0, ±1). Each node that moves as x y^ρ does, or
  // not at all, is equal at those two points. Any other is 0 at one of them, by the sign of its
  // excess, and so a product of two such that moves that way is 0 at both.
  [[nodiscard]] bool holds_at_zero() const { return polynomial_ && ratio_.numerator > 0; }

 private:
  [[nodiscard]] bool stays(NodeId id) const { return of(id).x.is_zero() && of(id).y.is_zero(); }
  [[nodiscard]] Move of(NodeId id) const {
    return id == no_node ? Move() : moves_[static_cast<std::size_t>(id)];
  }

  void demand(Move none) {
    if (none.x.is_zero() && none.y.is_zero()) return;
    const Exact ratio = none.y / none.x;
    holds_ = holds_ && ratio.is_known() && !ratio.is_zero() &&
             (!ratio_.is_known() || (ratio - ratio_).is_zero());
    ratio_ = ratio;
  }

  Move together(const Node& node) {
    demand(of(node.a) - of(node.b));
    return of(stays(node.b) ? node.b : node.a);
  }

  Move at_rest(const Node& node) {
    for (const NodeId operand : {node.a, node.b, node.c}) demand(of(operand));
    return {};
  }

  Move shifted(const Node& node) {
    const auto constant = [&](NodeId id) { return exact_value(graph_, id); };
    switch (node.op) {
      case Op::negate: return Move() - of(node.a);
      case Op::add: return of(node.a) + of(node.b);
      case Op::subtract: return of(node.a) - of(node.b);
      case Op::min:
      case Op::max: return together(node);
      case Op::multiply:
        return constant(node.a).is_known() ? constant(node.a) * of(node.b) : at_rest(node);
      case Op::divide:
        return constant(node.b).is_known() ? Exact{1, 1} / constant(node.b) * of(node.a)
                                           : at_rest(node);
      default: return at_rest(node);
    }
  }

  Move scaled(const Node& node) {
    if ((node.op == Op::divide && !stays(node.b)) || (node.op == Op::sqrt && !stays(node.a)))
      polynomial_ = false;
    switch (node.op) {
      case Op::negate:
      case Op::abs: return of(node.a);
      case Op::add:
      case Op::subtract:
      case Op::hypot:
      case Op::min:
      case Op::max: return together(node);
      case Op::multiply: return of(node.a) + of(node.b);
      case Op::divide: return of(node.a) - of(node.b);
      case Op::sqr: return Exact{2, 1} * of(node.a);
      case Op::sqrt: return Exact{1, 2} * of(node.a);
      case Op::power: return Exact{static_cast<std::int64_t>(node.number), 1} * of(node.a);
      default: return at_rest(node);
    }
  }

  const Graph& graph_;
  std::vector<Move> moves_;
  Exact ratio_;
  bool holds_ = true;
  bool polynomial_ = true;
};

// f(x, y) is f(x + ρ y, 0), or f(x |y|^ρ, ±1). Returns whether either holds.
bool merge(Reduced& reduced, int x, int y) {
  Interval& kept = reduced.sides[static_cast<std::size_t>(x)];
  Interval& fixed = reduced.sides[static_cast<std::size_t>(y)];
  if (is_point(kept) || is_point(fixed)) return false;
  if (const Exact ratio = Invariance(reduced.formulation.model, x, y, false).ratio();
      ratio.is_known()) {
    kept = kept + ratio.enclosure() * std::exchange(fixed, 0);
    return true;
  }
  if (fixed.lower() < 0 && fixed.upper() > 0) return false;
  const Invariance scaling(reduced.formulation.model, x, y, true);
  const Exact ratio = scaling.ratio();
  if (!ratio.is_known() || (fixed.contains(0.0) && !scaling.holds_at_zero())) return false;
  kept = kept * lane(pow(abs(broadcast<double>(fixed)), broadcast<double>(ratio.enclosure())), 0);
  fixed = fixed.upper() > 0 ? 1 : -1;
  return true;
}

}  // namespace

std::optional<Reduced> reduce(const Formulation& formulation, std::span<const Side> sides) {
  constexpr int most_paired = 24;
  const std::vector<Interval> box = outer_box(sides);
  const Graph& graph = formulation.model.graph;
  const Array<bool> used = used_by(graph, formulation.model.root);
  std::ptrdiff_t before = 0;
  for (NodeId id = 0; id < used.size(); ++id)
    before += used[id] && graph[id].op == Op::variable && !is_point(box[graph[id].number]) ? 1 : 0;

  Reduced reduced = with_private_nodes_as_variables(formulation, box);
  const int count = reduced.formulation.model.variables;
  for (int y = 0; y < count && count <= most_paired; ++y) {
    for (int x = 0; x < count; ++x) {
      if (x != y && merge(reduced, x, y)) break;
    }
  }
  if (count - std::ranges::count_if(reduced.sides, is_point) >= before) return std::nullopt;
  return reduced;
}

}  // namespace kiteopt::detail::model
