#include <algorithm>
#include <map>
#include <set>

#include "kiteopt/graph/shapes.hpp"
#include "model/presolve/presolve.hpp"

namespace kiteopt::detail::model {
namespace {

class Substitution {
 public:
  Substitution(const Formulation& given, const Rows& rows, const SearchInput& input)
      : given_(given),
        input_(input),
        graph_(given.model.graph),
        users_(input.sides.size()),
        steps_(rows.steps) {
    for (std::size_t j = 0; j < rows.constraints.size() && steps_ <= most_steps; ++j)
      read_equation(rows.constraints[j]);
  }

  std::optional<Presolved> run() {
    if (!choose_order()) return std::nullopt;
    build();
    if (!fits_doubles_) return std::nullopt;
    const Formulation& functions = postsolve_.functions;
    Model model = with_nearest_rounding([&] { return simplify(functions.model, Origin::derived); });
    return Presolved{{std::move(model), functions.parameters}, sides_, std::move(postsolve_)};
  }

 private:
  static constexpr int most_steps = 1'000'000;

  struct Equation {
    const Row* row;
    // For each of its variables, whether it can be solved for that one.
    std::map<int, bool> variables{};
    int defined = -1;
  };

  [[nodiscard]] int variable_at(NodeId id) const {
    return graph_[id].op == Op::variable ? static_cast<int>(graph_[id].number) : -1;
  }

  void read_equation(const Row& row) {
    Equation& equation = equations_.emplace_back(Equation{&row});
    for (const auto& [i, factor] : row.linear.terms) equation.variables[i] = !holds_zero(factor);
    std::vector<NodeId> left;
    left.reserve(row.nonlinear.size());
    for (const algebra::LinearTerm& term : row.nonlinear) left.push_back(term.unknown);
    for (std::set<NodeId> seen; !left.empty(); ++steps_) {
      const NodeId id = left.back();
      left.pop_back();
      if (id == no_node || !graph_[id].varies || !seen.insert(id).second) continue;
      if (variable_at(id) >= 0) equation.variables[variable_at(id)] = false;
      left.insert(left.end(), {graph_[id].a, graph_[id].b, graph_[id].c});
    }
    for (const auto& each : equation.variables) ++users_[each.first];
  }

  // An equation can be solved last if it has a column singleton: a variable that no other has. It
  // takes the widest, whose dropped bounds matter least.
  bool put_last(Equation& equation) {
    double widest = 0;
    for (const auto& [i, solvable] : equation.variables) {
      if (!solvable || users_[i] > 1 || input_.sides[i].outer.width() <= widest) continue;
      widest = input_.sides[i].outer.width();
      equation.defined = i;
    }
    steps_ += static_cast<int>(equation.variables.size());
    if (equation.defined < 0) return false;
    for (const auto& each : equation.variables) --users_[each.first];
    last_first_.push_back(&equation);
    return true;
  }

  bool choose_order() {
    for (bool found = true; found && steps_ <= most_steps;) {
      found = false;
      for (Equation& equation : equations_)
        found = (equation.defined < 0 && put_last(equation)) || found;
      steps_ += static_cast<int>(equations_.size());
    }
    return std::ssize(last_first_) == given_.conditions.size();
  }

  // Two numbers with one enclosure may differ, so each is a parameter of its own.
  NodeId number(Range range) {
    Model& model = postsolve_.functions.model;
    fits_doubles_ = fits_doubles_ && is_bounded(lane(range, 0)) && !is_crossed(range);
    if (width(range) == 0) return model.graph.constant(range.upper, unnamed);
    postsolve_.functions.parameters.push_back(lane(range, 0));
    return model.graph.parameter(model.parameters++);
  }

  void build() {
    Model& model = postsolve_.functions.model;
    postsolve_.functions.parameters = given_.parameters;
    model.parameters = static_cast<int>(given_.parameters.size());
    std::vector<char> defined(users_.size());
    for (const Equation& equation : equations_) defined[equation.defined] = 1;
    for (std::size_t i = 0; i < defined.size(); ++i) {
      postsolve_.variables.push_back(defined[i] != 0 ? no_node
                                                     : model.graph.variable(model.variables++));
      if (defined[i] == 0) sides_.push_back(input_.sides[i]);
    }
    Copier copier(graph_);
    const auto image = [&](NodeId root) {
      return copier.copy(root, model.graph, [&](NodeId id) {
        return variable_at(id) >= 0 ? postsolve_.variables[variable_at(id)] : no_node;
      });
    };
    std::vector<NodeId> node_of(defined.size());
    for (NodeId id = 0; id < graph_.size(); ++id) {
      if (variable_at(id) >= 0) node_of[variable_at(id)] = id;
    }
    for (auto each = last_first_.rbegin(); each != last_first_.rend(); ++each) {
      const Row& row = *(*each)->row;
      std::map<NodeId, Range, std::greater<>> terms;
      for (const auto& [id, weight] : row.nonlinear) terms[id] = weight;
      for (const auto& [i, factor] : row.linear.terms) terms[node_of[i]] = factor;
      const Range pivot = terms.extract(node_of[(*each)->defined]).mapped();
      NodeId sum =
          number((allowed_range(Op::if_zero, input_.tolerance) - row.linear.constant) / pivot);
      for (const auto& [id, weight] : terms) {
        const NodeId factor = number(-weight / pivot);
        sum = model.graph.apply(Op::add, sum, model.graph.apply(Op::multiply, factor, image(id)));
      }
      postsolve_.variables[(*each)->defined] = sum;
    }
    model.root = image(given_.model.root);
  }

  const Formulation& given_;
  const SearchInput& input_;
  const Graph& graph_;
  std::vector<Equation> equations_;
  // For each variable, how many equations have it and are not yet in the order.
  std::vector<int> users_;
  std::vector<const Equation*> last_first_;
  Postsolve postsolve_;
  Vector<Side> sides_;
  int steps_;
  // False once a coefficient has overflowed.
  bool fits_doubles_ = true;
};

}  // namespace

std::optional<Presolved> substitute(const Formulation& given, const SearchInput& input) {
  assert_upward_rounding();
  const auto is_equation = [](Condition each) { return each.kind == Op::if_zero; };
  if (given.conditions.size() >= std::ssize(input.sides) ||
      !std::ranges::all_of(given.conditions, is_equation))
    return std::nullopt;
  const Rows* const rows = rows_of(given);
  return rows == nullptr ? std::nullopt : Substitution(given, *rows, input).run();
}

std::vector<Interval> Postsolve::enclose(std::span<const Interval> box) const {
  NodeValues values(functions.model, functions.parameters, functions.model.graph.size() - 1);
  values.evaluate(box);
  std::vector<Interval> sides(variables.size());
  std::ranges::transform(variables, sides.begin(), [&](NodeId id) { return values[id]; });
  return sides;
}

}  // namespace kiteopt::detail::model
