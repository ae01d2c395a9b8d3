// What the checker prints. Of the file's own text it shows only numbers, whose form is checked, and
// names, which stand in quotes and in no formula.
#include <algorithm>
#include <set>

#include "problem.hpp"

namespace checker {
namespace {

constexpr const char* legend = R"(
A point is feasible if it meets the bounds and the constraints, and all formulas are defined there.
Decimals are exact. ~d is any one number from d rounded down to d rounded up, both to doubles, and
[a,b] is any from a to b. Each occurrence of these is chosen separately, but a defined name has one
value throughout. certificates.md in the documentation defines the functions.
)";

// Elsewhere these functions have wider domains, so the same formula would mean another problem.
std::string notes_on_domains(const Problem& problem) {
  const auto uses = [&](std::string_view name) {
    return std::ranges::count(problem.nodes, operation_named(name), &Node::operation) > 0;
  };
  std::string text;
  if (uses("pow")) text += "pow(a, b) needs a > 0, or a = 0 and b > 0, even if b is an integer.\n";
  if (uses("chi")) text += "chi(a, b, c) is b if a <= 0, and else c. Both have to be defined.\n";
  if (uses("atan2")) text += "atan2(0, 0) is not defined.\n";
  return text;
}

// How tightly a formula's outermost operation binds.
enum Binding : std::uint8_t { sum, product, raised, atom };

struct Formula {
  std::string text;
  Binding binding = atom;

  [[nodiscard]] std::string within(Binding least) const {
    return binding >= least ? text : "(" + text + ")";
  }
};

Formula formula_of(const Node& node, const std::vector<Formula>& formulas) {
  if (node.operation == nullptr)
    return {node.text, node.text.starts_with('-') || node.text.starts_with("~-") ? sum : atom};
  const Formula& a = formulas[node.operands.front()];
  const Formula& b = formulas[node.operands.back()];
  switch (node.operation->kind) {
    case Kind::negate: return {"-" + a.within(atom), sum};
    case Kind::add: return {a.text + " + " + b.within(product), sum};
    case Kind::subtract: return {a.text + " - " + b.within(product), sum};
    case Kind::multiply: return {a.within(product) + "*" + b.within(raised), product};
    case Kind::divide: return {a.within(product) + "/" + b.within(raised), product};
    case Kind::integer_power: return {a.within(atom) + "^" + std::to_string(node.exponent), raised};
    default: break;
  }
  std::string text(node.operation->name);
  for (int i = 0; i < node.arity(); ++i)
    text.append(i == 0 ? "(" : ", ").append(formulas[node.operands[i]].text);
  return {text + ")"};
}

// What labels start with: `prefix`, unless a label could then be taken for the name of another
// variable. It is then `spare`, as often as it takes.
std::string prefix_for(const Problem& problem, std::string prefix, char spare) {
  std::set<std::string> taken;
  for (int k = 0; k < problem.variables(); ++k) {
    const std::string& name = problem.nodes[k].text;
    const std::size_t digits = name.find_last_not_of("0123456789") + 1;
    if (digits < name.size() && name != "x" + std::to_string(k + 1))
      taken.insert(name.substr(0, digits));
  }
  for (std::size_t length = 1; taken.contains(prefix); ++length) prefix.assign(length, spare);
  return prefix;
}

// Adds to `definitions` a line for each formula that is long, or is used more than once.
std::vector<Formula> formulas_of(const Problem& problem, std::string& definitions) {
  std::vector<int> uses(problem.nodes.size());
  for (const Node& node : problem.nodes) {
    for (const int operand : node.operands) ++uses[operand];
  }
  for (const Constraint& constraint : problem.constraints) ++uses[constraint.node];
  if (problem.objective >= 0) ++uses[problem.objective];
  std::vector<Formula> formulas(problem.nodes.size());
  const std::string variable = prefix_for(problem, "x", 'v');
  const std::string definition = prefix_for(problem, "t", 'd');
  for (int k = 0, named = 0; k < problem.size(); ++k) {
    const Node& node = problem.nodes[k];
    uses[k] += node.is_integer ? 1 : 0;
    Formula& formula = formulas[k];
    formula = k < problem.variables() ? Formula{variable + std::to_string(k + 1)}
                                      : formula_of(node, formulas);
    // Written out twice, it would stand for two choices of its numbers.
    const bool has_interval = formula.text.find_first_of("[~") != std::string::npos;
    const std::size_t longest_shared = has_interval ? 0 : node.operation != nullptr ? 16 : 72;
    if (formula.text.size() <= (uses[k] > 1 ? longest_shared : 72)) continue;
    const std::string name = definition + std::to_string(++named);
    definitions += "  " + name + " = " + formula.text + "\n";
    formula = {name};
  }
  return formulas;
}

std::string between(const Bounds& bounds, const std::string& formula) {
  if (!bounds.lower && !bounds.upper) return formula + " is real";
  if (are_equal(bounds)) return formula + " = " + bounds.lower->text;
  return (bounds.lower ? bounds.lower->text + " <= " : "") + formula +
         (bounds.upper ? " <= " + bounds.upper->text : "");
}

std::string quoted(const std::string& name) {
  std::string text = "\"";
  for (const char c : name) text += c == '"' ? std::string("%22") : std::string(1, c);
  return text + '"';
}

std::string claim_of(const Problem& problem) {
  if (!problem.optimum) return "Verified: no point is feasible.\n";
  const std::string& lower = problem.optimum->lower->text;
  const std::string& upper = problem.optimum->upper->text;
  const bool up = problem.maximize;
  return std::string("Verified: the ") + (up ? "supremum" : "infimum") + " is in [" + lower + ", " +
         upper + "].\n  At each feasible point the objective is " +
         (up ? "less than " + upper : "greater than " + lower) + ", and at some it is " +
         (up ? "at least " + lower : "at most " + upper) + ".\n";
}

}  // namespace

std::string statement_of(const Problem& problem) {
  std::string definitions;
  const std::vector<Formula> formulas = formulas_of(problem, definitions);
  std::string text = "Variables\n";
  for (int k = 0; k < problem.variables(); ++k) {
    text += "  " + between(problem.box[k], formulas[k].text) + "    named " +
            quoted(problem.nodes[k].text) + "\n";
  }
  if (!definitions.empty()) text += "Definitions\n" + definitions;
  std::string constraints;
  for (int k = 0; k < problem.size(); ++k) {
    if (problem.nodes[k].is_integer) constraints += "  " + formulas[k].text + " is an integer\n";
  }
  for (const Constraint& constraint : problem.constraints)
    constraints += "  " + between(constraint.bounds, formulas[constraint.node].text) + "\n";
  if (!constraints.empty()) text += "Constraints\n" + constraints;
  if (problem.objective >= 0) {
    text += problem.maximize ? "Maximize\n" : "Minimize\n";
    text += "  " + formulas[problem.objective].text + "\n";
  }
  return text + legend + notes_on_domains(problem) + "\n" + claim_of(problem);
}

}  // namespace checker
