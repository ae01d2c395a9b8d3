// Builds the lifted problem from the rows of the model.
#include <algorithm>
#include <optional>
#include <utility>

#include "core/solver/sides.hpp"
#include "kiteopt/solver/known_minimizers.hpp"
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
        used_(top_ + 1, false),
        steps_(rows.steps) {
    used_[formulation_.model.root] = true;
    for (const Condition& condition : formulation_.conditions) used_[condition.node] = true;
    mark_operands(graph_, used_);
  }

  Lifted relaxation() {
    is_large_ = is_large();
    if (!lift_nonlinear_nodes()) return {};
    const int defining = is_large_ ? defining_constraint() : -1;
    model::LinearForm objective = function_of(rows_.objective);
    for (int j = 0; j < formulation_.conditions.size() && has_steps_left(); ++j) {
      check_limits_now_and_then();
      const model::Row& row = rows_.constraints[j];
      auxiliaries_.activate(j == defining ? substitute(j, function_of(row), objective)
                                          : constrain(formulation_.conditions[j], row));
    }
    if (!has_steps_left()) return {};
    auxiliaries_.activate(named_.objective = auxiliaries_.new_sum(std::move(objective)));
    const Lifted all = auxiliaries_.all(named_.objective);
    Propagation propagation(all);
    std::vector<Range> box;
    box.reserve(input_.sides.size());
    for (const Side& side : input_.sides) box.push_back(broadcast<double>(side.outer));
    if (propagation.start(box, entire<double>()))
      add_identities(auxiliaries_, propagation.ranges());
    Lifted lifted = auxiliaries_.needed(named_);
    if (is_large_) analyze_large(lifted);
    return lifted;
  }

  Lifted functions() {
    if (!lift_nonlinear_nodes()) return {};
    const int defining = defining_constraint();
    model::LinearForm objective = form_of(rows_.objective);
    named_.functions.resize(1);
    for (int j = 0; j < formulation_.conditions.size(); ++j) {
      check_limits_now_and_then();
      model::LinearForm form = form_of(rows_.constraints[j]);
      named_.functions.push_back(j == defining ? substitute(j, std::move(form), objective)
                                               : auxiliaries_.new_sum(std::move(form)));
    }
    named_.functions[0] = named_.objective = auxiliaries_.new_sum(std::move(objective));
    for (const int function : named_.functions) auxiliaries_.activate(function);
    return auxiliaries_.needed(named_);
  }

 private:
  [[nodiscard]] bool has_steps_left() const { return steps_ < model::most_row_steps(formulation_); }

  // Up to here a dense tableau from scratch is quicker, and bisection does as well as plunging.
  [[nodiscard]] bool is_large() const {
    if (input_.known_minimizers != nullptr && input_.known_minimizers->treats_as_large) return true;
    int columns = formulation_.model.variables;
    for (NodeId id = 0; id <= top_; ++id) columns += used_[id] && is_nonlinear(graph_[id]) ? 1 : 0;
    return columns > 1000 ||
           (formulation_.model.variables > most_for_small && (columns > 150 || integers_ >= 8));
  }

  bool lift_nonlinear_nodes() {
    for (NodeId id = 0; id <= top_ && has_steps_left(); ++id) {
      check_limits_at(id);
      if (used_[id] && is_nonlinear(graph_[id])) images_[id] = image_of(id);
    }
    return has_steps_left();
  }

  // The one constraint with the variable that is the objective, if it is linear in that, and alone
  // keeps it from improving. Otherwise −1.
  [[nodiscard]] int defining_constraint() const {
    const model::Row& objective = rows_.objective;
    if (!objective.nonlinear.empty() || objective.linear.terms.size() != 1) return -1;
    const auto [variable, cost] = objective.linear.terms[0];
    Array<bool> in_nonlinear(top_ + 1, false);
    int found = -1;
    Range factor{};
    for (int j = 0; j < formulation_.conditions.size(); ++j) {
      for (const algebra::LinearTerm& term : rows_.constraints[j].nonlinear)
        in_nonlinear[term.unknown] = true;
      for (const algebra::LinearTerm& term : rows_.constraints[j].linear.terms) {
        if (term.unknown != variable) continue;
        if (std::exchange(found, j) >= 0) return -1;
        factor = term.factor;
      }
    }
    if (found < 0 || holds_zero(cost) || holds_zero(factor)) return -1;
    mark_operands(graph_, in_nonlinear);
    for (NodeId id = 0; id <= top_; ++id) {
      if (in_nonlinear[id] && graph_[id].op == Op::variable &&
          std::cmp_equal(graph_[id].number, variable))
        return -1;
    }
    const Op kind = formulation_.conditions[found].kind;
    const bool is_bound =
        kind == Op::if_zero || (kind == Op::if_nonpositive && (cost * factor).upper < 0);
    return is_bound && same(input_.sides[variable].outer, Interval::entire()) ? found : -1;
  }

  // With the objective c v + k and the constraint's value s = a v + g, f = k + (c / a) (s − g).
  // That is least at one end of what s may be. Returns the sum s.
  int substitute(int j, model::LinearForm row, model::LinearForm& objective) {
    const auto [variable, cost] = objective.terms[0];
    const int sum = auxiliaries_.new_sum(row);
    const Range allowed = auxiliaries_[sum].allowed =
        allowed_range(formulation_.conditions[j].kind, input_.tolerance);
    const auto own = std::ranges::find(row.terms, variable, &algebra::LinearTerm::unknown);
    const Range ratio = cost / own->factor;
    const double edge = ratio.upper > 0 ? allowed.lower() : allowed.upper;
    named_.substitution = {variable, sum, estimate(own->factor), edge, -estimate(ratio)};
    row.terms.erase(own);
    objective = {{}, objective.constant + times(edge, ratio)};
    add_to(objective, -ratio, row);
    return sum;
  }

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
    regroup_as_squares(form, auxiliaries_, squares_left_, is_large_ && integers_ > 0);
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

  [[nodiscard]] bool is_nonnegative(int k) const {
    const model::LinearForm form = auxiliaries_.form_of(k);
    Range sum = form.constant;
    for (const auto& [unknown, factor] : form.terms) {
      if (unknown >= std::ssize(input_.sides)) return false;
      sum = sum + factor * broadcast<double>(input_.sides[unknown].outer);
    }
    return sum.lower() >= 0;
  }

  // t times a sum of quotients by t, and with `allows_curves` of functions of one such sum each.
  // Those become perspectives, which are convex if the functions are (Hiriart-Urruty and
  // Lemaréchal 1993). The convex hull of a disjunction is written so.
  std::optional<model::LinearForm> times_divisor(int sum, int t, bool allows_curves) {
    const model::LinearForm form = auxiliaries_.form_of(sum);
    model::LinearForm product;
    add_to(product, form.constant, auxiliaries_.form_of(t));
    bool has_quotient = false;
    for (const auto& [unknown, factor] : form.terms) {
      const Auxiliary own = auxiliaries_[unknown];
      if (own.op == Op::divide && own.b == t) {
        add_to(product, factor, auxiliaries_.form_of(own.a));
      } else {
        const bool is_curve = allows_curves && own.op != Op::divide && own.op != Op::multiply &&
                              traits(own.op).has_second &&
                              (own.b < 0 || auxiliaries_[own.b].is_constant());
        const auto numerator = is_curve ? times_divisor(own.a, t, false) : std::nullopt;
        if (!numerator) return std::nullopt;
        product.terms.push_back(
            {auxiliaries_.apply(Op::multiply, unknown, t, auxiliaries_.of(*numerator)), factor});
      }
      has_quotient = true;
    }
    normalize(product);
    return has_quotient ? std::optional(product) : std::nullopt;
  }

  // (α u + γ) (β v + δ) is multiplied out, so that all such products share u v.
  model::LinearForm product_of(const Node& node) {
    for (const auto& [sum, t] : {std::pair(node.a, node.b), std::pair(node.b, node.a)}) {
      if (!is_large_ || !is_nonnegative(auxiliary_of(t))) continue;
      if (auto perspective = times_divisor(auxiliary_of(sum), auxiliary_of(t), true))
        return std::move(*perspective);
    }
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
    Range allowed =
        allowed_range(condition.kind, input_.tolerance) - std::exchange(form.constant, Range{});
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
  Array<bool> used_;
  std::ptrdiff_t integers_ =
      std::ranges::count(formulation_.conditions, Op::if_integer, &Condition::kind);
  Lifted named_;
  bool is_large_ = false;
  int steps_;
  // Each square is a column of the linear program. Past these, products keep their envelopes.
  int squares_left_ = 500;
};

}  // namespace

Lifted lift_functions(const model::Formulation& formulation, const model::Rows& rows,
                      const SearchInput& input) {
  assert_upward_rounding();
  return Lifter(formulation, rows, input).functions();
}

const Lifted* shared_lifted(const SearchInput& input) {
  assert_upward_rounding();
  return input.lifted.get([&]() -> std::shared_ptr<Lifted> {
    const model::Formulation* const formulation = model::shared_formulation(input);
    const model::Rows* const rows = formulation == nullptr ? nullptr : model::rows_of(*formulation);
    Lifted lifted = rows == nullptr ? Lifted() : Lifter(*formulation, *rows, input).relaxation();
    return lifted.size() == 0 ? nullptr : std::make_shared<Lifted>(std::move(lifted));
  });
}

}  // namespace kiteopt::detail::relax
