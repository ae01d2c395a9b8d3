#include <algorithm>

#include "core/solver/sides.hpp"
#include "kiteopt/graph/exact_value.hpp"
#include "kiteopt/graph/shapes.hpp"
#include "model/presolve/presolve.hpp"

namespace kiteopt::detail::model {
namespace {

struct Reduced {
  Formulation formulation;
  // A variable that is no longer needed has one point for its side.
  std::vector<Interval> sides;
};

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
  // How many variables each such private node has. 0 for all other nodes.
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
    if (variables[id] == 0 && graph[id].op != Op::variable) return no_node;
    reduced.sides.push_back(values[id]);
    return made.graph.variable(made.variables++);
  });
  return reduced;
}

// If two variables are shifted by s and t, a node is shifted by x s + y t. For a scaling, which
// multiplies by a positive number, the shifts are those of the logarithms.
struct Shift {
  Exact x{0, 1};
  Exact y{0, 1};

  friend Shift operator+(Shift a, Shift b) { return {a.x + b.x, a.y + b.y}; }
  friend Shift operator*(Exact c, Shift a) { return {c * a.x, c * a.y}; }
  friend Shift operator-(Shift a, Shift b) { return a + Exact{-1, 1} * b; }
};

// Looks for a symmetry: a ρ such that neither f nor its domain changes if y is shifted by t and x
// by −ρ t. An operation that does not commute with a shift needs invariant operands.
class Invariance {
 public:
  Invariance(const Model& model, int x, int y, bool scaling)
      : graph_(model.graph), shifts_(static_cast<std::size_t>(model.root) + 1) {
    for (NodeId id = 0; id <= model.root && holds_; ++id) {
      const Node& node = graph_[id];
      Shift& shift = shifts_[static_cast<std::size_t>(id)];
      if (node.op == Op::variable) {
        shift = {{std::cmp_equal(node.number, x) ? 1 : 0, 1},
                 {std::cmp_equal(node.number, y) ? 1 : 0, 1}};
      } else if (node.varies) {
        shift = scaling ? scaled(node) : shifted(node);
      }
    }
    require_zero(of(model.root));
  }

  // Unknown if there is none.
  [[nodiscard]] Exact ratio() const { return holds_ ? ratio_ : Exact(); }

  // Of a scaling with ρ > 0: whether f(x, 0) is f(0, ±1). Each node that scales as x y^ρ does, or
  // not at all, is equal at those two points. Any other is 0 at one of them, by the sign of its
  // excess degree, and so a product of two such that scales that way is 0 at both.
  [[nodiscard]] bool holds_at_zero() const { return polynomial_ && ratio_.numerator > 0; }

 private:
  [[nodiscard]] bool is_invariant(NodeId id) const {
    return of(id).x.is_zero() && of(id).y.is_zero();
  }
  [[nodiscard]] Shift of(NodeId id) const {
    return id == no_node ? Shift() : shifts_[static_cast<std::size_t>(id)];
  }

  void require_zero(Shift zero) {
    if (zero.x.is_zero() && zero.y.is_zero()) return;
    const Exact ratio = zero.y / zero.x;
    holds_ = holds_ && ratio.is_known() && !ratio.is_zero() &&
             (!ratio_.is_known() || (ratio - ratio_).is_zero());
    ratio_ = ratio;
  }

  Shift common_shift(const Node& node) {
    require_zero(of(node.a) - of(node.b));
    return of(is_invariant(node.b) ? node.b : node.a);
  }

  Shift invariant_operands(const Node& node) {
    for (const NodeId operand : {node.a, node.b, node.c}) require_zero(of(operand));
    return {};
  }

  Shift shifted(const Node& node) {
    const auto constant = [&](NodeId id) { return exact_value(graph_, id); };
    switch (node.op) {
      case Op::negate: return Shift() - of(node.a);
      case Op::add: return of(node.a) + of(node.b);
      case Op::subtract: return of(node.a) - of(node.b);
      case Op::min:
      case Op::max: return common_shift(node);
      case Op::multiply:
        return constant(node.a).is_known() ? constant(node.a) * of(node.b)
                                           : invariant_operands(node);
      case Op::divide:
        return constant(node.b).is_known() ? Exact{1, 1} / constant(node.b) * of(node.a)
                                           : invariant_operands(node);
      default: return invariant_operands(node);
    }
  }

  Shift scaled(const Node& node) {
    if ((node.op == Op::divide && !is_invariant(node.b)) ||
        (node.op == Op::sqrt && !is_invariant(node.a)))
      polynomial_ = false;
    switch (node.op) {
      case Op::negate:
      case Op::abs: return of(node.a);
      case Op::add:
      case Op::subtract:
      case Op::hypot:
      case Op::min:
      case Op::max: return common_shift(node);
      case Op::multiply: return of(node.a) + of(node.b);
      case Op::divide: return of(node.a) - of(node.b);
      case Op::sqr: return Exact{2, 1} * of(node.a);
      case Op::sqrt: return Exact{1, 2} * of(node.a);
      case Op::power: return Exact{static_cast<std::int64_t>(node.number), 1} * of(node.a);
      default: return invariant_operands(node);
    }
  }

  const Graph& graph_;
  std::vector<Shift> shifts_;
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

std::optional<Presolved> aggregate(const Formulation& given, const SearchInput& input) {
  assert_upward_rounding();
  constexpr int most_paired = 24;
  const std::vector<Interval> box = outer_box(input.sides);
  const Graph& graph = given.model.graph;
  const Array<bool> used = used_by(graph, given.model.root);
  std::ptrdiff_t before = 0;
  for (NodeId id = 0; id < used.size(); ++id)
    before += used[id] && graph[id].op == Op::variable && !is_point(box[graph[id].number]) ? 1 : 0;

  Reduced reduced = with_private_nodes_as_variables(given, box);
  const int count = reduced.formulation.model.variables;
  for (int y = 0; y < count && count <= most_paired; ++y) {
    for (int x = 0; x < count; ++x) {
      if (x != y && merge(reduced, x, y)) break;
    }
  }
  if (count - std::ranges::count_if(reduced.sides, is_point) >= before) return std::nullopt;
  Presolved presolved{std::move(reduced.formulation), {}, std::nullopt};
  for (const Interval side : reduced.sides)
    presolved.sides.push_back(
        {side, {std::max(side.lower(), -largest), std::min(side.upper(), largest)}});
  return presolved;
}

}  // namespace kiteopt::detail::model
