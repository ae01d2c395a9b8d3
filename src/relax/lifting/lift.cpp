// Builds the lifted problem from the rows of the model.
#include <algorithm>
#include <optional>
#include <utility>

#include "algebra/lp/linear_system.hpp"
#include "relax/lifting/auxiliaries.hpp"
#include "relax/lifting/identities.hpp"
#include "relax/lifting/lifted.hpp"
#include "relax/lifting/propagation.hpp"
#include "relax/lifting/squares.hpp"

namespace kiteopt::detail::relax {
namespace {

class Lifter {
 public:
  Lifter(const model::Formulation& formulation, const model::Rows& rows, const SearchInput& input)
      : formulation_(formulation),
        rows_(rows),
        input_(input),
        graph_(formulation.model.graph),
        top_(model::top_of(formulation)),
        constants_(formulation.model, formulation.parameters, top_),
        auxiliaries_(formulation.model.variables),
        images_(top_ + 1),
        known_(top_ + 1, -1),
        steps_(rows.steps) {}

  Lifted run() {
    constexpr int most_steps = model::most_row_steps;
    Array<bool> used(top_ + 1, false);
    used[formulation_.model.root] = true;
    for (const Condition& condition : formulation_.conditions) used[condition.node] = true;
    mark_operands(graph_, used);
    for (NodeId id = 0; id <= top_ && steps_ < most_steps; ++id) {
      if (used[id] && is_nonlinear(graph_[id])) images_[id] = image_of(id);
    }
    for (int j = 0; j < formulation_.conditions.size() && steps_ < most_steps; ++j) {
      check_limits_now_and_then();
      auxiliaries_.activate(constrain(formulation_.conditions[j], rows_.constraints[j]));
    }
    if (steps_ >= most_steps) return {};
    const int objective = auxiliaries_.new_sum(function_of(rows_.objective));
    auxiliaries_.activate(objective);
    Lifted plain = auxiliaries_.needed(objective);
    if (plain.columns() > algebra::most_lp_columns) return {};
    const Lifted all = auxiliaries_.all(objective);
    Propagation propagation(all);
    std::vector<Range> box;
    box.reserve(input_.sides.size());
    for (const Side& side : input_.sides) box.push_back(broadcast<double>(side.outer));
    if (!propagation.start(box, entire<double>())) return plain;
    add_identities(auxiliaries_, propagation.ranges());
    Lifted extended = auxiliaries_.needed(objective);
    return extended.columns() > algebra::most_lp_columns ? plain : extended;
  }

 private:
  // The simplifier puts a constant factor first.
  [[nodiscard]] bool is_nonlinear(const Node& node) const {
    if (node.op == Op::multiply) return graph_[node.a].varies;
    if (node.op == Op::divide) return graph_[node.b].varies;
    return node.varies && node.op != Op::variable && node.op != Op::add &&
           node.op != Op::subtract && node.op != Op::negate;
  }

  // The row with each nonlinear term replaced by its image.
  [[nodiscard]] model::LinearForm form_of(const model::Row& row) const {
    model::LinearForm form{{}, row.linear.constant};
    for (const auto& [id, weight] : row.nonlinear) add_to(form, weight, images_[id]);
    form.terms.insert(form.terms.end(), row.linear.terms.begin(), row.linear.terms.end());
    normalize(form);
    return form;
  }

  model::LinearForm function_of(const model::Row& row) {
    model::LinearForm form = form_of(row);
    regroup_as_squares(form, auxiliaries_, squares_left_);
    return form;
  }

  int auxiliary_of(NodeId id) {
    if (id == no_node) return -1;
    if (known_[id] < 0)
      known_[id] = auxiliaries_.of(form_of(model::row_of(graph_, id, constants_, steps_)));
    return known_[id];
  }

  // A node as α u + γ for one auxiliary u, so that all such nodes share the products of u.
  struct Affine {
    int u;
    Range alpha = unity;
    Range gamma{};
  };

  Affine affine_of(NodeId id, bool allows_constant) {
    const int whole = auxiliary_of(id);
    const model::LinearForm form = auxiliaries_.form_of(whole);
    if (form.terms.size() != 1 || holds_zero(form.terms[0].factor) ||
        !(allows_constant || magnitude(form.constant) == 0))
      return {whole};
    return {form.terms[0].unknown, form.terms[0].factor, form.constant};
  }

  // The logarithm as a linear form, for an exponential or a power of a positive variable.
  std::optional<model::LinearForm> logarithm_of(int k) {
    const Auxiliary own = auxiliaries_[k];
    if (own.op == Op::exp) return auxiliaries_.form_of(own.a);
    const bool is_power =
        (own.op == Op::pow || own.op == Op::pow_by_constant) && auxiliaries_[own.b].is_constant();
    if (!is_power || own.a >= std::ssize(input_.sides) || !(input_.sides[own.a].outer.lower() > 0))
      return std::nullopt;
    return model::LinearForm{
        {{auxiliaries_.apply(Op::log, own.a), auxiliaries_[own.b].sum.constant}}};
  }

  // A product of two such is exp(log u + log v), which is convex in the logarithms.
  int product(int u, int v) {
    std::optional<model::LinearForm> sum = logarithm_of(u);
    const std::optional<model::LinearForm> other = logarithm_of(v);
    if (!sum || !other) return auxiliaries_.product(u, v);
    add_to(*sum, unity, *other);
    steps_ += static_cast<int>(sum->terms.size());
    return auxiliaries_.exponential(std::move(*sum));
  }

  // (α u + γ) (β v + δ) is multiplied out, so that all such products share u v.
  model::LinearForm product_of(const Node& node) {
    const auto [u, alpha, gamma] = affine_of(node.a, true);
    const auto [v, beta, delta] = affine_of(node.b, true);
    model::LinearForm form{{{product(u, v), alpha * beta}}, gamma * delta};
    if (magnitude(delta) > 0) add_to(form, alpha * delta, auxiliaries_.form_of(u));
    if (magnitude(gamma) > 0) add_to(form, beta * gamma, auxiliaries_.form_of(v));
    return form;
  }

  model::LinearForm image_of(NodeId id) {
    const Node& node = graph_[id];
    if (node.op == Op::multiply) return product_of(node);
    if (node.op == Op::sqr) {
      const Affine a = affine_of(node.a, false);
      return {{{auxiliaries_.product(a.u, a.u), sqr(a.alpha)}}};
    }
    if (node.op == Op::exp) {
      // exp(p log x + c) is a power, whose envelope is tighter than those of exp and log together.
      const model::LinearForm exponent = auxiliaries_.form_of(auxiliary_of(node.a));
      if (exponent.terms.size() == 1 && auxiliaries_[exponent.terms[0].unknown].op == Op::log &&
          magnitude(exponent.constant) < 100) {
        const int base = auxiliaries_[exponent.terms[0].unknown].a;
        const int power = auxiliaries_.of({{}, exponent.terms[0].factor});
        return {{{auxiliaries_.apply(Op::pow, base, power), exp(exponent.constant)}}};
      }
    }
    if (node.op == Op::divide) {
      const Affine a = graph_[node.a].varies ? affine_of(node.a, false)
                                             : Affine{auxiliaries_.of({{}, unity}),
                                                      broadcast<double>(constants_[node.a])};
      const Affine b = affine_of(node.b, false);
      return {{{auxiliaries_.apply(Op::divide, a.u, b.u), a.alpha / b.alpha}}};
    }
    const int a = auxiliary_of(node.a);
    const int b = auxiliary_of(node.b);
    const int exponent = node.op == Op::power ? static_cast<int>(node.number) : 0;
    return {{{auxiliaries_.apply(node.op, a, b, auxiliary_of(node.c), exponent), unity}}};
  }

  // Turns the constraint into bounds on one auxiliary, which it returns.
  int constrain(const Condition& condition, const model::Row& row) {
    if (condition.kind == Op::if_integer) {
      const int whole = auxiliary_of(condition.node);
      auxiliaries_[whole].integer = true;
      return whole;
    }
    model::LinearForm form = function_of(row);
    Range allowed = allowed_range(condition.kind, input_.tolerance.equality) -
                    std::exchange(form.constant, Range{});
    if (form.terms.size() == 1 && !holds_zero(form.terms[0].factor))
      allowed = allowed / std::exchange(form.terms[0].factor, unity);
    const int whole = auxiliaries_.of(form);
    auxiliaries_[whole].allowed = intersect(auxiliaries_[whole].allowed, allowed);
    return whole;
  }

  const model::Formulation& formulation_;
  const model::Rows& rows_;
  const SearchInput& input_;
  const Graph& graph_;
  NodeId top_;
  NodeValues constants_;
  Auxiliaries auxiliaries_;
  // Each nonlinear node as a linear form in the auxiliaries, and each node's auxiliary or −1.
  std::vector<model::LinearForm> images_;
  std::vector<int> known_;
  int steps_;
  // Each square is a column of the linear program. Past these, products keep their envelopes.
  int squares_left_ = algebra::most_lp_columns / 2;
};

}  // namespace

const Lifted* shared_lifted(const SearchInput& input) {
  assert_upward_rounding();
  return input.lifted.get([&]() -> std::shared_ptr<Lifted> {
    if (std::ssize(input.sides) > algebra::most_lp_columns) return nullptr;
    const model::Formulation* const formulation = model::shared_formulation(input);
    const model::Rows* const rows = formulation == nullptr ? nullptr : model::rows_of(*formulation);
    Lifted lifted = rows == nullptr ? Lifted() : Lifter(*formulation, *rows, input).run();
    return lifted.size() == 0 ? nullptr : std::make_shared<Lifted>(std::move(lifted));
  });
}

}  // namespace kiteopt::detail::relax
