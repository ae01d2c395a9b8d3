// Textbook spellings whose enclosures are poor, written as operations that know better:
//
//   log(1 + u)  as log1p(u),  exp(u) − 1  as expm1(u),  u log(−u)  as −xlogx(−u),
//   u / √(u² + …)  as a direction, which lies from −1 to 1 also around the origin,
//   A / u^2n + B / u^n  as A · parabola(u^−n, B / A),  which has a lower bound at its pole,
//   u (a + b u)  as b · parabola(u, a / b)  in a system, whose contraction then solves it for u,
//   and (eᵃᵗ − eᵇᵗ) / (a − b)  without its 0 / 0, as divided_differences.hpp does it.
//
// No rule changes a value or the domain. They are apart from the simplifier, since checkpoints know
// the parts of an objective by what that gives.
#pragma once

#include "kiteopt/graph/divided_differences.hpp"
#include "kiteopt/graph/shapes.hpp"
#include "kiteopt/graph/sums.hpp"

namespace kiteopt::detail {

class Sharpener {
 public:
  constexpr Sharpener(Graph& graph, bool is_system)
      : graph_(graph),
        build_(graph),
        may_cancel_(may_have_divided_difference(graph)),
        is_system_(is_system) {}

  // Returns the new root.
  constexpr NodeId rewrite(NodeId root) {
    Array<NodeId> image(root + 1, no_node);
    const auto image_of = [&](NodeId id) { return id == no_node ? id : image[id]; };
    for (NodeId id = 0; id <= root; ++id) {
      Node node = graph_[id];
      image[id] = id;
      if (!node.varies || node.a == no_node) continue;
      node = {.op = node.op,
              .a = image[node.a],
              .b = image_of(node.b),
              .c = image_of(node.c),
              .number = node.number};
      image[id] = respell(node);
    }
    return collect_powers(image[root]);
  }

 private:
  constexpr NodeId respell(const Node& node) {
    const Op a = graph_[node.a].op;
    const Op b = node.b == no_node ? Op::constant : graph_[node.b].op;
    if (const NodeId direction = as_direction(node); direction != no_node) return direction;
    if (const NodeId parabola = as_parabola(node); parabola != no_node) return parabola;
    if (node.op == Op::log) {
      if (const NodeId u = less_one(node.a, 3); u != no_node) return graph_.apply(Op::log1p, u);
    } else if (node.op == Op::subtract && a == Op::exp && node.b == build_.one) {
      return graph_.apply(Op::expm1, graph_[node.a].a);
    } else if (node.op == Op::subtract && b == Op::exp && node.a == build_.one) {
      return build_.negate(graph_.apply(Op::expm1, graph_[node.b].a));
    } else if (node.op == Op::multiply && (a == Op::log || b == Op::log)) {
      const NodeId argument = graph_[b == Op::log ? node.b : node.a].a;
      if (argument == build_.negate(b == Op::log ? node.a : node.b))
        return build_.negate(graph_.apply(Op::xlogx, argument));
    }
    const NodeId same = graph_.intern(node);
    if (!may_cancel_ || (node.op != Op::multiply && node.op != Op::divide)) return same;
    const NodeId cancelled = DividedDifferences(build_).cancel(same);
    return cancelled != no_node ? cancelled : same;
  }

  constexpr NodeId as_parabola(const Node& node) {
    if (!is_system_ || node.op != Op::multiply) return no_node;
    const NodeId first = as_parabola(node.a, graph_[node.b]);
    return first != no_node ? first : as_parabola(node.b, graph_[node.a]);
  }

  // For u times a sum or a difference of a constant and a multiple of u.
  constexpr NodeId as_parabola(NodeId u, Node sum) {
    if (!sum.varies || (sum.op != Op::add && sum.op != Op::subtract)) return no_node;
    const bool constant_is_first = graph_[sum.a].folded;
    const NodeId term = constant_is_first ? sum.b : sum.a;
    const Node scaled = graph_[term];
    NodeId a = constant_is_first ? sum.a : sum.b;
    NodeId b = term == u ? build_.one : scaled.a;
    if (term != u && (scaled.op != Op::multiply || scaled.b != u)) return no_node;
    if (!graph_[a].folded || !graph_[b].folded || graph_[b].value.contains(0.0)) return no_node;
    if (sum.op == Op::subtract && constant_is_first) b = build_.negate(b);
    if (sum.op == Op::subtract && !constant_is_first) a = build_.negate(a);
    const NodeId ratio = build_.divide(a, b);
    if (!graph_[ratio].folded || !Interval(-1e100, 1e100).contains(graph_[ratio].value))
      return no_node;
    return build_.multiply(b, graph_.apply(Op::parabola, u, ratio));
  }

  // For u / n and for u · (k / n), where n is a norm of a vector that has the entry u.
  constexpr NodeId as_direction(const Node& node) {
    if (node.op == Op::divide && is_entry(node.a, node.b))
      return graph_.apply(Op::direction, node.a, node.b);
    for (const NodeId factor : {node.a, node.b}) {
      if (node.op != Op::multiply || !is_reciprocal(factor)) continue;
      const Node quotient = graph_[factor];
      const NodeId entry = factor == node.a ? node.b : node.a;
      if (is_entry(entry, quotient.b))
        return build_.multiply(quotient.a, graph_.apply(Op::direction, entry, quotient.b));
    }
    return no_node;
  }

  [[nodiscard]] constexpr bool is_entry(NodeId entry, NodeId norm, int depth = 6) const {
    const Node& node = graph_[norm];
    if (node.op == Op::sqrt) return has_square(node.a, entry, depth);
    return node.op == Op::hypot && depth > 0 &&
           (node.a == entry || node.b == entry || is_entry(entry, node.a, depth - 1));
  }

  // Whether it is a sum of the entry's square and of terms that are not negative.
  [[nodiscard]] constexpr bool has_square(NodeId sum, NodeId entry, int depth) const {
    const Node& node = graph_[sum];
    if (node.op == Op::sqr) return node.a == entry;
    return node.op == Op::add && node.sign != Sign::unknown && depth > 0 &&
           (has_square(node.a, entry, depth - 1) || has_square(node.b, entry, depth - 1));
  }

  // The sum without its term 1, or no_node if it has none within this depth.
  constexpr NodeId less_one(NodeId id, int depth) {
    const Node sum = graph_[id];
    if (id == build_.one) return build_.zero;
    if (depth == 0 || (sum.op != Op::add && sum.op != Op::subtract)) return no_node;
    if (const NodeId a = less_one(sum.a, depth - 1); a != no_node)
      return build_.apply(sum.op, a, sum.b);
    const NodeId b = sum.op == Op::add ? less_one(sum.b, depth - 1) : no_node;
    return b == no_node ? b : build_.add(sum.a, b);
  }

  // weight · base^exponent, or weight / base^exponent.
  struct PoleTerm {
    NodeId weight = no_node;
    NodeId base = no_node;
    int exponent = 1;
    bool inverted = false;
    // The last summand before it that has this base.
    int earlier = -1;
  };

  [[nodiscard]] constexpr bool is_reciprocal(NodeId id) const {
    return graph_[id].op == Op::divide && !graph_[graph_[id].a].varies;
  }

  // It has no base unless it has a pole.
  constexpr PoleTerm as_pole_term(Summand summand) {
    PoleTerm term{summand.weight, summand.node};
    if (is_reciprocal(summand.node)) {
      const Node quotient = graph_[summand.node];
      term = {build_.multiply(summand.weight, quotient.a), quotient.b, 1, true};
    }
    for (;; term.base = graph_[term.base].a) {
      const Node& node = graph_[term.base];
      const int n =
          node.op == Op::sqr ? 2 : (node.op == Op::power ? static_cast<int>(node.number) : 1);
      if (n == 1 || n > most_exponent / 2 / term.exponent) break;
      term.exponent *= n;
    }
    return term.inverted || is_reciprocal(term.base) ? term : PoleTerm();
  }

  // The two as one node that `high.weight` multiplies, or no_node.
  constexpr NodeId join(const PoleTerm& high, const PoleTerm& low) {
    if (high.inverted != low.inverted || high.exponent != 2 * low.exponent) return no_node;
    NodeId ratio = build_.signed_as(high.weight != low.weight, build_.one);
    if (build_.size_of(high.weight) != build_.size_of(low.weight)) {
      if (!graph_[high.weight].folded || graph_[high.weight].value.contains(0.0)) return no_node;
      ratio = build_.divide(low.weight, high.weight);
      if (!graph_[ratio].folded || !Interval(-1e100, 1e100).contains(graph_[ratio].value))
        return no_node;
    }
    const NodeId power = build_.power(low.base, low.inverted ? -low.exponent : low.exponent);
    return graph_.apply(Op::parabola, power, ratio);
  }

  constexpr NodeId collect_powers(NodeId root) {
    Sum sum = flatten(build_, root);
    Array<PoleTerm> terms;
    Array<int> latest(root + 1, -1);
    bool joined = false;
    for (int k = 0; k < sum.summands.size(); ++k) {
      terms.push(as_pole_term(sum.summands[k]));
      if (terms[k].base == no_node) continue;
      terms[k].earlier = latest[terms[k].base];
      latest[terms[k].base] = k;
      for (int j = terms[k].earlier; j >= 0; j = terms[j].earlier) {
        if (terms[j].base == no_node) continue;
        const PoleTerm high = terms[terms[j].exponent > terms[k].exponent ? j : k];
        const NodeId both = join(high, terms[terms[j].exponent > terms[k].exponent ? k : j]);
        if (both == no_node) continue;
        sum.summands[j] = {high.weight, both};
        sum.summands[k] = {build_.zero, build_.zero};
        terms[j].base = terms[k].base = no_node;
        joined = true;
        break;
      }
    }
    if (!joined) return root;
    root = sum.constant;
    for (const auto [weight, node] : sum.summands)
      root = build_.add(root, build_.multiply(weight, node));
    return root;
  }

  Graph& graph_;
  Simplifier build_;
  bool may_cancel_;
  bool is_system_;
};

// A quick look, so that other objectives cost nothing.
constexpr bool may_be_sharpened(const Model& model) {
  const Graph& graph = model.graph;
  const auto is_power = [](const Node& node) { return node.op == Op::sqr || node.op == Op::power; };
  for (NodeId id = 0; id <= model.root; ++id) {
    const Node& node = graph[id];
    if (!node.varies || node.a == no_node) continue;
    const Node& a = graph[node.a];
    const Node& b = graph[node.b == no_node ? node.a : node.b];
    const bool found = node.op == Op::log ? a.op <= Op::subtract
                       : node.op == Op::subtract
                           ? (a.op == Op::exp && b.folded) || (b.op == Op::exp && a.folded)
                       : node.op == Op::divide
                           ? (!a.varies && is_power(b)) || b.op == Op::sqrt || b.op == Op::hypot
                           : is_power(node) && a.op == Op::divide && !graph[a.a].varies;
    if (found) return true;
  }
  return may_have_divided_difference(graph);
}

// The model is simplified.
constexpr void sharpen(Model& model) {
  NodeId objective = model.root;
  while (is_condition(model.graph[objective].op)) objective = model.graph[objective].a;
  const bool is_system = objective != model.root && !model.graph[objective].varies;
  if (!is_system && !may_be_sharpened(model)) return;
  const NodeId root = Sharpener(model.graph, is_system).rewrite(model.root);
  if (root == model.root) return;
  // The copy leaves out the nodes that were replaced.
  Graph copy;
  model.root = Copier(model.graph).copy(root, copy, [](NodeId /*id*/) { return no_node; });
  model.graph = static_cast<Graph&&>(copy);
}

}  // namespace kiteopt::detail
