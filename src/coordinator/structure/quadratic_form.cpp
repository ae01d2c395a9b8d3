// Apart from an affine rest, the objective is Σ w · a · b with affine a and b. So its Hessian is
// Σ w (∇a ∇bᵀ + ∇b ∇aᵀ).

#include "coordinator/structure/quadratic_form.hpp"

#include "kiteopt/graph/degrees.hpp"
#include "model/linear_form.hpp"

namespace kiteopt::detail::coordinator {

QuadraticForm quadratic_form(const Model& model, std::span<const Interval> parameters) {
  assert_upward_rounding();
  const Graph& graph = model.graph;
  const Array<std::uint8_t> degrees = degrees_of(graph, model.root);
  const NodeValues constants(model, parameters);
  const auto find_gradient = [&](NodeId affine, algebra::SparseVector& gradient) {
    gradient.clear();
    model::for_each_summand(graph, affine, constants, [&](NodeId id, Range weight) {
      check_limits_now_and_then();
      if (graph[id].varies) gradient.push_back({static_cast<int>(graph[id].number), weight});
    });
  };
  QuadraticForm form{algebra::IntervalMatrix(model.variables)};
  algebra::SparseVector u;
  algebra::SparseVector v;
  model::for_each_summand(graph, model.root, constants, [&](NodeId id, Range weight) {
    check_limits_now_and_then();
    if (degrees[id] < 2) return;
    find_gradient(graph[id].a, u);
    const bool square = graph[id].op == Op::sqr;
    form.is_sum_of_squares = form.is_sum_of_squares && square && weight.negated_lower <= 0;
    if (square) return form.hessian.add_product(weight + weight, u, u);
    find_gradient(graph[id].b, v);
    form.hessian.add_product(weight, u, v);
    form.hessian.add_product(weight, v, u);
  });
  return form;
}

}  // namespace kiteopt::detail::coordinator
