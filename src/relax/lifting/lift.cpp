// From the graph of a problem to its quantities.
#include <algorithm>
#include <optional>
#include <utility>

#include "algebra/lp/linear_system.hpp"
#include "core/node_values.hpp"
#include "relax/lifting/identities.hpp"
#include "relax/lifting/lifted.hpp"
#include "relax/lifting/propagation.hpp"
#include "relax/lifting/quantities.hpp"
#include "relax/lifting/squares.hpp"

namespace kiteopt::detail::relax {
namespace {

class Lifter {
 public:
  Lifter(const model::Formulation& formulation, const SearchInput& input)
      : formulation_(formulation),
        input_(input),
        graph_(formulation.model.graph),
        top_(model::top_of(formulation)),
        constants_(formulation.model, formulation.parameters, top_),
        quantities_(formulation.model.variables),
        images_(top_ + 1),
        known_(top_ + 1, -1) {}

  Lifted run() {
    constexpr int most_steps = 2'000'000;
    const std::vector<char> used = used_nodes();
    for (NodeId id = 0; id <= top_ && steps_ < most_steps; ++id) {
      if (used[id] != 0 && graph_[id].varies && !model::is_linear(graph_, id))
        images_[id] = image_of(id);
    }
    for (const Condition& condition : formulation_.conditions) {
      if (steps_ >= most_steps) return {};
      check_limits_now_and_then();
      quantities_.activate(constrain(condition));
    }
    if (steps_ >= most_steps) return {};
    const int objective = quantities_.new_sum(function_of(formulation_.model.root));
    quantities_.activate(objective);
    Lifted plain = quantities_.needed(objective);
    if (plain.moved() > algebra::most_moved) return {};
    const Lifted all = quantities_.all(objective);
    Propagation propagation(all);
    std::vector<Range> box;
    box.reserve(input_.sides.size());
    for (const Side& side : input_.sides) box.push_back(broadcast<double>(side.outer));
    if (!propagation.start(box, entire<double>())) return plain;
    add_identities(quantities_, propagation.ranges());
    Lifted extended = quantities_.needed(objective);
    return extended.moved() > algebra::most_moved ? plain : extended;
  }

 private:
  [[nodiscard]] std::vector<char> used_nodes() const {
    std::vector<char> used(top_ + 1);
    used[formulation_.model.root] = 1;
    for (const Condition& condition : formulation_.conditions) used[condition.node] = 1;
    for (NodeId id = top_; id >= 0; --id) {
      for (const NodeId operand : {graph_[id].a, graph_[id].b, graph_[id].c}) {
        if (used[id] != 0 && operand != no_node) used[operand] = 1;
      }
    }
    return used;
  }

  [[nodiscard]] Range constant(NodeId id) const { return broadcast<double>(constants_[id]); }

  model::LinearForm form_of(NodeId root) {
    const model::LinearForm parts = model::linear_parts(graph_, constants_, root, steps_);
    model::LinearForm form{{}, parts.constant};
    for (const auto& [id, weight] : parts.terms) add_to(form, weight, images_[id]);
    tidy(form);
    return form;
  }

  model::LinearForm function_of(NodeId root) {
    model::LinearForm form = form_of(root);
    regroup_as_squares(form, quantities_, squares_left_);
    return form;
  }

  int quantity_of(NodeId id) {
    if (id == no_node) return -1;
    if (known_[id] < 0) known_[id] = quantities_.of(form_of(id));
    return known_[id];
  }

  // A multiple of one quantity shares its products with all others.
  algebra::LinearTerm scaled_quantity_of(NodeId id) {
    const int whole = quantity_of(id);
    const model::LinearForm form = quantities_.form_of(whole);
    const bool plain = form.terms.size() == 1 && magnitude(form.constant) == 0 &&
                       !holds_zero(form.terms[0].factor);
    return plain ? form.terms[0] : algebra::LinearTerm{whole, unity};
  }

  // Of an exponential, or of a power of a positive variable.
  std::optional<model::LinearForm> logarithm_of(int k) {
    const Quantity own = quantities_[k];
    if (own.op == Op::exp) return quantities_.form_of(own.a);
    const bool is_power =
        (own.op == Op::pow || own.op == Op::pow_by_constant) && quantities_[own.b].is_constant();
    if (!is_power || own.a >= std::ssize(input_.sides) || !(input_.sides[own.a].outer.lower() > 0))
      return std::nullopt;
    return model::LinearForm{
        {{quantities_.apply(Op::log, own.a), quantities_[own.b].sum.constant}}};
  }

  int product(int u, int v) {
    std::optional<model::LinearForm> sum = logarithm_of(u);
    const std::optional<model::LinearForm> other = logarithm_of(v);
    if (!sum || !other) return quantities_.product(u, v);
    add_to(*sum, unity, *other);
    tidy(*sum);
    steps_ += static_cast<int>(sum->terms.size());
    return quantities_.apply(Op::exp, quantities_.of(*sum));
  }

  // (α u + γ) (β v + δ) is multiplied out, so that all such products share u v.
  model::LinearForm product_of(const Node& node) {
    const auto opened = [this](NodeId id) {
      const model::LinearForm form = quantities_.form_of(quantity_of(id));
      const bool plain = form.terms.size() == 1 && !holds_zero(form.terms[0].factor);
      return plain ? form : model::LinearForm{{{quantity_of(id), unity}}};
    };
    const model::LinearForm a = opened(node.a);
    const model::LinearForm b = opened(node.b);
    const auto [u, alpha] = a.terms[0];
    const auto [v, beta] = b.terms[0];
    model::LinearForm form{{{product(u, v), alpha * beta}}, a.constant * b.constant};
    if (magnitude(b.constant) > 0) add_to(form, alpha * b.constant, quantities_.form_of(u));
    if (magnitude(a.constant) > 0) add_to(form, beta * a.constant, quantities_.form_of(v));
    return form;
  }

  model::LinearForm image_of(NodeId id) {
    const Node& node = graph_[id];
    if (node.op == Op::variable) return {{{static_cast<int>(node.number), unity}}};
    if (node.op == Op::multiply) return product_of(node);
    if (node.op == Op::sqr) {
      const algebra::LinearTerm a = scaled_quantity_of(node.a);
      return {{{quantities_.product(a.unknown, a.unknown), sqr(a.factor)}}};
    }
    if (node.op == Op::exp) {
      // exp(p log x + c) is a power, which has one curve in place of two that bend apart.
      const model::LinearForm exponent = quantities_.form_of(quantity_of(node.a));
      if (exponent.terms.size() == 1 && quantities_[exponent.terms[0].unknown].op == Op::log &&
          magnitude(exponent.constant) < 100) {
        const int base = quantities_[exponent.terms[0].unknown].a;
        const int power = quantities_.of({{}, exponent.terms[0].factor});
        return {{{quantities_.apply(Op::pow, base, power), exp(exponent.constant)}}};
      }
    }
    if (node.op == Op::divide) {
      const algebra::LinearTerm a =
          graph_[node.a].varies
              ? scaled_quantity_of(node.a)
              : algebra::LinearTerm{quantities_.of({{}, unity}), constant(node.a)};
      const algebra::LinearTerm b = scaled_quantity_of(node.b);
      return {{{quantities_.apply(Op::divide, a.unknown, b.unknown), a.factor / b.factor}}};
    }
    const int a = quantity_of(node.a);
    const int b = quantity_of(node.b);
    const int exponent = node.op == Op::power ? static_cast<int>(node.number) : 0;
    return {{{quantities_.apply(node.op, a, b, quantity_of(node.c), exponent), unity}}};
  }

  int constrain(const Condition& condition) {
    if (condition.kind == Op::if_integer) {
      const int whole = quantity_of(condition.node);
      quantities_[whole].integer = true;
      return whole;
    }
    model::LinearForm form = function_of(condition.node);
    Range allowed = allowed_range(condition.kind, input_.tolerance.equality) -
                    std::exchange(form.constant, Range{});
    if (form.terms.size() == 1 && !holds_zero(form.terms[0].factor))
      allowed = allowed / std::exchange(form.terms[0].factor, unity);
    const int whole = quantities_.of(form);
    quantities_[whole].allowed = intersect(quantities_[whole].allowed, allowed);
    return whole;
  }

  const model::Formulation& formulation_;
  const SearchInput& input_;
  const Graph& graph_;
  NodeId top_;
  NodeValues constants_;
  Quantities quantities_;
  // For each node: its form unless it is linear, and its quantity once it has one.
  std::vector<model::LinearForm> images_;
  std::vector<int> known_;
  int steps_ = 0;
  // Each square is an unknown of the linear program. Past these, products keep their envelopes.
  int squares_left_ = algebra::most_moved / 2;
};

}  // namespace

Lifted lift(const model::Formulation& formulation, const SearchInput& input) {
  return Lifter(formulation, input).run();
}

}  // namespace kiteopt::detail::relax
