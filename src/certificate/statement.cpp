#include "certificate/statement.hpp"

#include <cmath>
#include <map>

#include "certificate/evaluation.hpp"
#include "core/numbers.hpp"
#include "core/solver/sides.hpp"
#include "model/formulation.hpp"

namespace kiteopt::detail::certificate {
namespace {

// A tolerance that the solver has chosen stands for a short decimal within its range.
Interval enclosure_of(const ConstraintTolerance& tolerance) {
  const Interval decimal = *read_enclosure(print_double(tolerance.nearest));
  const bool is_chosen =
      tolerance.range.lower() < tolerance.nearest && tolerance.nearest < tolerance.range.upper();
  return is_chosen && tolerance.range.contains(decimal) ? decimal : tolerance.range;
}

// Copies a written model node by node. What the format lacks is spelt out by an identity that has
// the same domain.
class Translation {
 public:
  Translation(const SearchInput& input, std::span<const Interval> parameters)
      : input_(input), parameters_(parameters) {
    for (const Side& side : input.sides) {
      const Range outer = broadcast<double>(side.outer);
      const Range inner = between(outer.lower() == -infinity ? -infinity : side.inner.lower(),
                                  outer.upper == infinity ? infinity : side.inner.upper());
      statement.box.push_back({statement.size(), outer, inner});
      statement.nodes.push_back({.op = Op::variable, .varies = true});
    }
  }

  void add(const Model& model) {
    const Array<bool> used = used_by(model.graph, model.root);
    images_.resize(static_cast<std::size_t>(model.root) + 1);
    for (NodeId id = 0; id <= model.root; ++id) {
      if (used[id]) images_[id] = image_of(model.graph, model.graph[id]);
    }
    statement.objective = images_[model.root];
    statement.sense = model.maximize ? -1 : 1;
  }

  Statement statement;
  // In a model only the branch that is taken has to be defined, but in the format both have.
  bool has_partial_branch = false;

 private:
  int constant(Interval value) {
    if (!is_bounded(value)) throw Unwritable("a constant or a parameter is not bounded");
    statement.nodes.push_back({.constant = broadcast<double>(value)});
    return statement.size() - 1;
  }

  int apply(Op op, std::initializer_list<int> operands, int exponent = 0) {
    Term node{.op = op, .exponent = exponent};
    node.operands.fill(*operands.begin());
    for (const int operand : operands) {
      node.operand_varies[node.arity] = statement.nodes[operand].varies;
      node.operands[node.arity++] = operand;
      node.varies = node.varies || statement.nodes[operand].varies;
    }
    const auto [first, second, third] = node.operand_varies;
    node.is_linear = op == Op::negate || op == Op::add || op == Op::subtract ||
                     (op == Op::multiply && !(first && second)) || (op == Op::divide && !second);
    if (!node.varies) {
      const auto range = [&](int i) { return statement.nodes[node.operands[i]].constant; };
      const Range value = value_of(node, {range(0), range(1), range(2)});
      if (!is_crossed(value)) node.constant = value;
    }
    statement.nodes.push_back(node);
    return statement.size() - 1;
  }

  int whole_power(int base, int n) {
    if (n < 0) return apply(Op::divide, {constant(1), whole_power(base, -n)});
    if (n == 0) return apply(Op::add, {apply(Op::multiply, {constant(0), base}), constant(1)});
    return n == 1 ? base : apply(Op::power, {base}, n);
  }

  // As simplify_power decides it.
  int any_power(const Graph& graph, const Node& node, int base, int exponent) {
    if (!graph[node.b].is_constant()) return apply(Op::pow, {base, exponent});
    const Range n = statement.nodes[exponent].constant;
    if (width(n) == 0 && n.upper == 0.5) return apply(Op::sqrt, {base});
    if (width(n) == 0 && n.upper == ceiling(n.upper) && magnitude(n) <= 0x1p30)
      return whole_power(base, static_cast<int>(n.upper));
    if (ceiling(n.lower()) <= n.upper && graph[node.a].sign != Sign::positive)
      throw Unwritable("it is not known whether a constant exponent is an integer");
    return apply(Op::pow, {base, exponent});
  }

  void restrict(Op kind, int node) {
    if (kind == Op::if_integer) {
      statement.nodes[node].is_integer = true;
      return;
    }
    const Interval tolerance = enclosure_of(input_.tolerance.of(kind));
    statement.constraints.push_back(
        {node, values_within(kind, tolerance.upper()), values_within(kind, tolerance.lower())});
  }

  int image_of(const Graph& graph, const Node& node) {
    const auto image = [this](NodeId id) { return id == no_node ? -1 : images_[id]; };
    const int a = image(node.a);
    const int b = image(node.b);
    switch (node.op) {
      case Op::variable: return static_cast<int>(node.number);
      case Op::constant: return constant(node.value);
      case Op::parameter: return constant(parameters_[node.number]);
      case Op::if_nonpositive:
      case Op::if_zero:
      case Op::if_integer: restrict(node.op, b); return a;
      case Op::sqr: return whole_power(a, 2);
      case Op::power: return whole_power(a, static_cast<int>(node.number));
      case Op::pow: return any_power(graph, node, a, b);
      case Op::multiply: return a == b ? whole_power(a, 2) : apply(node.op, {a, b});
      case Op::xlogx: return apply(Op::multiply, {a, apply(Op::log, {a})});
      case Op::expm1: return apply(Op::subtract, {apply(Op::exp, {a}), constant(1)});
      case Op::log1p: return apply(Op::log, {apply(Op::add, {constant(1), a})});
      case Op::log2:
      case Op::log10:
        return apply(Op::divide, {apply(Op::log, {a}),
                                  apply(Op::log, {constant(node.op == Op::log2 ? 2 : 10)})});
      case Op::hypot:
        return apply(Op::sqrt, {apply(Op::add, {whole_power(a, 2), whole_power(b, 2)})});
      case Op::erfc: return apply(Op::subtract, {constant(1), apply(Op::erf, {a})});
      case Op::chi:
      case Op::splice:
        has_partial_branch = has_partial_branch || !graph[node.b].total || !graph[node.c].total;
        return apply(Op::chi, {a, b, image(node.c)});
      default:
        if (keyword_of(node.op) == nullptr)
          throw Unwritable(std::string("the format has no function ") + traits(node.op).name);
        return b < 0 ? apply(node.op, {a}) : apply(node.op, {a, b});
    }
  }

  const SearchInput& input_;
  std::span<const Interval> parameters_;
  std::vector<int> images_;
};

// Exponents that have become part of their powers are left over, and the checker refuses those.
void remove_unused(Statement& statement) {
  std::vector<Term>& nodes = statement.nodes;
  std::vector<bool> is_used(nodes.size());
  is_used[statement.objective] = true;
  for (const Restriction& constraint : statement.constraints) is_used[constraint.node] = true;
  for (int k = statement.size() - 1; k >= 0; --k) {
    const Term& node = nodes[k];
    is_used[k] = is_used[k] || node.is_integer || k < statement.variables();
    for (int i = 0; i < node.arity && is_used[k]; ++i) {
      is_used[node.operands[i]] = true;
      nodes[node.operands[i]].is_inner |= node.is_inner || !node.is_linear;
    }
  }
  std::vector<int> places(nodes.size());
  int kept = 0;
  for (int k = 0; k < statement.size(); ++k) {
    if (!is_used[k]) continue;
    for (int& operand : nodes[k].operands) operand = places[operand];
    nodes[places[k] = kept++] = nodes[k];
  }
  nodes.resize(kept);
  statement.objective = places[statement.objective];
  for (Restriction& constraint : statement.constraints) constraint.node = places[constraint.node];
}

}  // namespace

LinearEstimate Statement::linear_estimate(int node) const {
  LinearEstimate result;
  std::map<int, double> weights{{node, 1}};
  while (!weights.empty()) {
    const auto [k, weight] = *weights.rbegin();
    weights.erase(k);
    const Term& term = nodes[k];
    if (!term.varies) {
      result.constant += weight * estimate(term.constant);
    } else if (!term.is_linear) {
      result.terms.push_back({k, weight});
    } else {
      for (int i = 0; i < term.arity; ++i) {
        if (term.operand_varies[i] || !is_scaling(term))
          weights[term.operands[i]] += estimate(times_factor(term, i, exactly(weight)));
      }
    }
  }
  return result;
}

Statement statement_of(const PreparedModel& prepared, const SearchInput& input) {
  const char* const too_large = "the problem has more than 1,000,000 operations with its data";
  const DataRows data = data_of(*prepared.layout, prepared.tables, input.constants);
  Model model = unpack(prepared.written);
  std::vector<Interval> parameters(input.constants.begin(),
                                   input.constants.begin() + model.parameters);
  parameters.insert(parameters.end(), data.cells.begin(), data.cells.end());
  std::size_t size = 0;
  for (NodeId id = 0; id <= model.root; ++id) size += model.graph[id].loop == 0 ? 1 : data.rows;
  if (size > most_nodes) throw Unwritable(too_large);
  if (data.rows > 0) model = model::unrolled(model, static_cast<int>(data.rows));

  Translation translation(input, parameters);
  translation.add(model);
  Statement& statement = translation.statement;
  remove_unused(statement);
  if (statement.size() > most_nodes) throw Unwritable(too_large);
  if (translation.has_partial_branch) {
    std::vector<Range> box(statement.box.size());
    std::ranges::transform(statement.box, box.begin(), &Restriction::outer);
    if (!Evaluation(statement, box).is_defined())
      throw Unwritable("a branch of a choice may be undefined where it is not taken");
  }
  return std::move(statement);
}

}  // namespace kiteopt::detail::certificate
