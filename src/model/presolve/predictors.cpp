#include "model/presolve/predictors.hpp"

#include <map>

#include "kiteopt/graph/shapes.hpp"

namespace kiteopt::detail::model {
namespace {

constexpr NodeId several = -2;

// For each node that varies, the linear node through which alone it depends on x, or `several`.
// Shifts and multiples of one linear node have that node. Two forms count as one only if they are
// one node, since enclosures of their coefficients could not show them to be equal.
std::vector<NodeId> predictor_of_each_node(const Graph& graph, NodeId root) {
  std::vector<NodeId> predictor(static_cast<std::size_t>(root) + 1, no_node);
  std::vector<bool> is_linear(predictor.size());
  for (NodeId id = 0; id <= root; ++id) {
    const Node& node = graph[id];
    NodeId shared = node.op == Op::variable ? id : no_node;
    int varying = 0;
    bool linear = true;
    for (const NodeId operand : {node.a, node.b, node.c}) {
      if (operand == no_node || !graph[operand].varies) continue;
      ++varying;
      linear = linear && is_linear[operand];
      shared = shared == no_node || shared == predictor[operand] ? predictor[operand] : several;
    }
    is_linear[id] =
        linear && (node.op == Op::variable || node.op == Op::negate || node.op == Op::add ||
                   node.op == Op::subtract || (node.op == Op::multiply && varying == 1) ||
                   (node.op == Op::divide && !graph[node.b].varies));
    predictor[id] = is_linear[id] && shared == several ? id : shared;
  }
  return predictor;
}

bool is_known(Range weight) {
  const Interval value = lane(weight, 0);
  return is_bounded(value) && !value.is_empty();
}

}  // namespace

std::optional<SumOverPredictors> as_sum_over_predictors(const Formulation& given) {
  assert_upward_rounding();
  const Model& model = given.model;
  const NodeValues constants(model, given.parameters);
  int steps = 0;
  Row objective = row_of(model.graph, model.root, constants, steps);
  const std::vector<NodeId> predictor_of = predictor_of_each_node(model.graph, model.root);
  std::map<NodeId, std::vector<algebra::LinearTerm>> terms_of;
  for (const auto& [id, weight] : objective.nonlinear) {
    if (predictor_of[id] == several || !is_known(weight)) return std::nullopt;
    terms_of[predictor_of[id]].push_back({id, weight});
  }
  if (std::ssize(terms_of) <= model.variables) return std::nullopt;

  SumOverPredictors sum{std::move(objective.linear)};
  Graph graph;
  const NodeId z = graph.variable(0);
  const NodeId slope = graph.parameter(model.parameters);
  Copier copier(model.graph);
  Array<Piece> pieces;
  for (const auto& [predictor, terms] : terms_of) {
    Row row = row_of(model.graph, predictor, constants, steps);
    if (!row.nonlinear.empty() || steps > most_row_steps(given)) return std::nullopt;
    sum.predictors.push_back({std::move(row.linear)});
    NodeId root = graph.apply(Op::negate, graph.apply(Op::multiply, slope, z));
    const auto replace = [z, own = predictor](NodeId id) { return id == own ? z : no_node; };
    for (const auto& [id, weight] : terms) {
      const NodeId term = copier.copy(id, graph, replace);
      root = graph.apply(Op::add, root,
                         graph.apply(Op::multiply, graph.constant(lane(weight, 0), unnamed), term));
    }
    pieces.push({root, Array<int>(1, 0), 0, {}});
  }
  sum.shapes = share_shapes(graph, pieces);
  for (int k = 0; k < pieces.size(); ++k) {
    Predictor& predictor = sum.predictors[k];
    predictor.shape = pieces[k].shape;
    for (const NodeId id : pieces[k].arguments) {
      if (id == slope) predictor.slope = predictor.parameters.size();
      const Node& node = graph[id];
      predictor.parameters.push_back(node.folded || id == slope ? node.value
                                                                : given.parameters[node.number]);
    }
  }
  return sum;
}

}  // namespace kiteopt::detail::model
