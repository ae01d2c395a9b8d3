#include "model/presolve/substitution.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "kiteopt/graph/shapes.hpp"
#include "model/linear_parts.hpp"

namespace kiteopt::detail::model {
namespace {

class Substitution {
 public:
  Substitution(const Formulation& given, const SearchInput& input)
      : given_(given), input_(input), graph_(given.model.graph), users_(input.sides.size()) {}

  std::optional<Substituted> run() {
    const NodeValues constants(given_.model, given_.parameters, top_of(given_));
    for (const Condition& condition : given_.conditions) {
      if (condition.kind != Op::if_zero || steps_ > most_steps) return std::nullopt;
      read_equation(linear_parts(graph_, constants, condition.node, steps_));
    }
    if (equations_.size() >= users_.size() || !choose_order()) return std::nullopt;
    build();
    if (!fits_doubles_) return std::nullopt;
    return std::move(made_);
  }

 private:
  static constexpr int most_steps = 1'000'000;

  struct Equation {
    LinearForm form;
    // Each of its variables, and whether it is in no term but its own.
    std::map<int, bool> variables;
    int defined = -1;
  };

  [[nodiscard]] int variable_at(NodeId id) const {
    return graph_[id].op == Op::variable ? static_cast<int>(graph_[id].number) : -1;
  }

  void read_equation(LinearForm form) {
    Equation& equation = equations_.emplace_back(std::move(form));
    std::vector<NodeId> left;
    for (const auto& [id, weight] : equation.form.terms) {
      if (variable_at(id) < 0) left.push_back(id);
      if (variable_at(id) >= 0) equation.variables[variable_at(id)] = !holds_zero(weight);
    }
    for (std::set<NodeId> seen; !left.empty(); ++steps_) {
      const NodeId id = left.back();
      left.pop_back();
      if (id == no_node || !graph_[id].varies || !seen.insert(id).second) continue;
      if (variable_at(id) >= 0) equation.variables[variable_at(id)] = false;
      left.insert(left.end(), {graph_[id].a, graph_[id].b, graph_[id].c});
    }
    for (const auto& each : equation.variables) ++users_[each.first];
  }

  // An equation can come last if it has a variable that no other has. The widest loses least with
  // its bounds.
  bool put_last(Equation& equation) {
    double widest = 0;
    for (const auto& [i, alone] : equation.variables) {
      if (!alone || users_[i] > 1 || input_.sides[i].outer.width() <= widest) continue;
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
    return last_first_.size() == equations_.size();
  }

  // Two numbers with one enclosure may differ, so each is a parameter of its own.
  NodeId number(Range range) {
    Model& model = made_.formulation.model;
    fits_doubles_ = fits_doubles_ && is_bounded(lane(range, 0)) && !is_crossed(range);
    if (width(range) == 0) return model.graph.constant(range.upper, unnamed);
    made_.formulation.parameters.push_back(lane(range, 0));
    return model.graph.parameter(model.parameters++);
  }

  void build() {
    Model& model = made_.formulation.model;
    made_.formulation.parameters = given_.parameters;
    model.parameters = static_cast<int>(given_.parameters.size());
    std::vector<char> defined(users_.size());
    for (const Equation& equation : equations_) defined[equation.defined] = 1;
    for (std::size_t i = 0; i < defined.size(); ++i) {
      made_.images.push_back(defined[i] != 0 ? no_node : model.graph.variable(model.variables++));
      if (defined[i] == 0) made_.sides.push_back(input_.sides[i]);
    }
    Copier copier(graph_);
    const auto image = [&](NodeId root) {
      return copier.copy(root, model.graph, [&](NodeId id) {
        if (variable_at(id) >= 0) return made_.images[variable_at(id)];
        return graph_[id].a == no_node ? model.graph.intern(graph_[id]) : no_node;
      });
    };
    for (auto each = last_first_.rbegin(); each != last_first_.rend(); ++each) {
      const LinearForm& form = (*each)->form;
      const auto own = std::ranges::find_if(form.terms, [&](const algebra::LinearTerm& term) {
        return variable_at(term.unknown) == (*each)->defined;
      });
      NodeId sum = number((allowed_range(Op::if_zero, input_.tolerance.equality) - form.constant) /
                          own->factor);
      for (const auto& [id, weight] : form.terms) {
        if (id == own->unknown) continue;
        const NodeId factor = number(-weight / own->factor);
        sum = model.graph.apply(Op::add, sum, model.graph.apply(Op::multiply, factor, image(id)));
      }
      made_.images[(*each)->defined] = sum;
    }
    model.root = image(given_.model.root);
  }

  const Formulation& given_;
  const SearchInput& input_;
  const Graph& graph_;
  std::vector<Equation> equations_;
  // For each variable, the equations that have it and are not yet in the order.
  std::vector<int> users_;
  std::vector<const Equation*> last_first_;
  Substituted made_;
  int steps_ = 0;
  // False once a coefficient has overflowed.
  bool fits_doubles_ = true;
};

}  // namespace

std::optional<Substituted> substitute(const Formulation& given, const SearchInput& input) {
  return Substitution(given, input).run();
}

}  // namespace kiteopt::detail::model
