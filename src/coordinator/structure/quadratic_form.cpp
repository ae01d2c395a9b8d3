// Apart from an affine rest, the objective is Σ w · a · b with affine a and b. So its Hessian is
// Σ w (∇a ∇bᵀ + ∇b ∇aᵀ).

#include "coordinator/structure/quadratic_form.hpp"

#include <queue>

#include "core/node_values.hpp"
#include "kiteopt/graph/degrees.hpp"

namespace kiteopt::detail::coordinator {
namespace {

using Weight = Intervals<double>;

class Expansion {
 public:
  Expansion(const Model& model, std::span<const Interval> parameters)
      : graph_(model.graph),
        degrees_(degrees_of(model.graph, model.root)),
        constants_(model, parameters),
        weights_(model.root + 1),
        waiting_(model.root + 1, false) {}

  // Opens sums and constant factors, and visits what is left of the top's own degree, with its
  // weight: products for degree 2, and variables for degree 1. A node comes after all its users.
  template <class Visit>
  void for_each_term(NodeId top, Visit visit) {
    std::priority_queue<NodeId> queue;
    const auto give = [&](NodeId id, Weight share) {
      if (degrees_[id] != degrees_[top]) return;
      weights_[id] = waiting_[id] ? weights_[id] + share : share;
      if (!waiting_[id]) queue.push(id);
      waiting_[id] = true;
    };
    const auto constant = [&](NodeId id) { return broadcast<double>(constants_[id]); };
    for (give(top, exactly(1.0)); !queue.empty();) {
      check_limits_now_and_then();
      const NodeId id = queue.top();
      queue.pop();
      waiting_[id] = false;
      const Node& node = graph_[id];
      const Weight weight = weights_[id];
      if (node.op == Op::add || node.op == Op::subtract) {
        give(node.a, weight);
        give(node.b, node.op == Op::add ? weight : -weight);
      } else if (node.op == Op::negate) {
        give(node.a, -weight);
      } else if (node.op == Op::divide) {
        give(node.a, weight / constant(node.b));
      } else if (node.op == Op::multiply && degrees_[node.a] == 0) {
        give(node.b, weight * constant(node.a));
      } else if (node.op == Op::multiply && degrees_[node.b] == 0) {
        give(node.a, weight * constant(node.b));
      } else {
        visit(node, weight);
      }
    }
  }

  void find_gradient(NodeId affine, algebra::SparseVector& gradient) {
    gradient.clear();
    for_each_term(affine, [&](const Node& variable, Weight weight) {
      gradient.push_back({static_cast<int>(variable.number), weight});
    });
  }

 private:
  const Graph& graph_;
  Array<std::uint8_t> degrees_;
  NodeValues constants_;
  Buffer<Weight> weights_;
  Array<bool> waiting_;
};

}  // namespace

QuadraticForm quadratic_form(const Model& model, std::span<const Interval> parameters) {
  QuadraticForm form{algebra::IntervalMatrix(model.variables)};
  Expansion expansion(model, parameters);
  algebra::SparseVector u;
  algebra::SparseVector v;
  expansion.for_each_term(model.root, [&](const Node& product, Weight weight) {
    expansion.find_gradient(product.a, u);
    const bool square = product.op == Op::sqr;
    form.is_sum_of_squares = form.is_sum_of_squares && square && weight.negated_lower <= 0;
    if (square) return form.hessian.add_product(weight + weight, u, u);
    expansion.find_gradient(product.b, v);
    form.hessian.add_product(weight, u, v);
    form.hessian.add_product(weight, v, u);
  });
  return form;
}

}  // namespace kiteopt::detail::coordinator
