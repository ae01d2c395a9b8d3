#include "minibex/problem.hpp"

#include <deque>
#include <string>
#include <utility>
#include <vector>

#include "minibex/evaluator.hpp"
#include "minibex/parser.hpp"

namespace kiteopt::detail::minibex {
namespace {

// The form that Description takes: "y", "y[3]" or "m[2][2]".
std::string declared_name(const Symbol& symbol, const Matrix& value) {
  const auto dimension = [](int size) { return '[' + std::to_string(size) + ']'; };
  if (value.size() == 1 && symbol.dimensions.empty()) return symbol.name;
  if (value.is_vector()) return symbol.name + dimension(value.size());
  return symbol.name + dimension(value.rows) + dimension(value.columns);
}

class Reader {
 public:
  Reader(const Source& source, const Limits& limits, Problem& problem)
      : problem_(&problem),
        scalars_(source, limits, problem),
        matrices_(scalars_),
        evaluator_(scalars_, matrices_, problem) {}

  void declarations() {
    evaluator_.follow_syntax();
    for (const SymbolId id : problem_->syntax.globals) {
      if (problem_->syntax.symbols[id].kind != Symbol::Kind::function) declare(id);
    }
    if (sides_.size() >= checked_length) check_limits(sides_.size() * sizeof(Bounds));
    problem_->box = std::vector<Bounds>(sides_.begin(), sides_.end());
    sides_.clear();
  }

  void objective() {
    evaluator_.follow_syntax();
    Objective& objective = problem_->objective;
    objective.root = evaluator_.scalar(problem_->syntax.objective);
    scalars_.refuse_infinity(objective.root);
    objective.variables = objective.graph.variables();
    objective.parameters = objective.graph.parameters();
    mention(objective.graph.variable(objective.variables - 1));
    if (objective.parameters > 0) mention(objective.graph.parameter(objective.parameters - 1));
  }

 private:
  void declare(SymbolId id) {
    const Symbol& symbol = problem_->syntax.symbols[id];
    const bool variable = symbol.kind == Symbol::Kind::variable;
    const Matrix shape = evaluator_.shape(symbol);
    scalars_.offset = symbol.offset;
    Matrix given = symbol.definition != none ? evaluator_.value(symbol.definition) : whole_line();
    if (variable || !symbol.dimensions.empty()) given = matrices_.fit(given, shape, true);
    Table& table = problem_->trace.symbols[id];
    table = {given.rows, given.columns, {}};
    const bool spread = given.size() > 1 && given.row_step == 0 && given.column_step == 0;
    const Matrix value = matrices_.make(given.rows, given.columns, [&](int i, int j) {
      return table.cells.emplace_back(entry(symbol, matrices_.at(given, i, j), spread));
    });
    evaluator_.bind(id, value);
    if (symbol.kind == Symbol::Kind::constant) return;
    Description& description = problem_->description;
    (variable ? description.variables : description.parameters)
        .push_back(declared_name(symbol, value));
  }

  Matrix whole_line() {
    const NodeId above = scalars_.infinite();
    return matrices_.of(scalars_.interval(scalars_.negate(above), above));
  }

  NodeId entry(const Symbol& symbol, NodeId given, bool spread) {
    Graph& graph = scalars_.graph();
    if (symbol.kind == Symbol::Kind::constant) {
      // After `c[2] in [0,1]` the entries are two unknown numbers, not one.
      if (!spread || is_infinity(graph[given])) return given;
      return scalars_.another(given);
    }
    if (symbol.kind == Symbol::Kind::parameter) {
      matrices_.check_size(graph.parameters() + 1, 1);
      scalars_.refuse_infinity(given);
      problem_->description.defaults.push_back(scalars_.enclose(given, "a parameter's value"));
      problem_->trace.defaults.push_back(given);
      return graph.parameter(graph.parameters());
    }
    matrices_.check_size(graph.variables() + 1, 1);
    const Domain domain = scalars_.domain(given);
    problem_->trace.sides.emplace_back(domain.lower, domain.upper);
    sides_.push_back(domain.bounds);
    return graph.variable(graph.variables());
  }

  // A specialized solver counts variables and parameters by the last that its objective uses. The
  // term is added here too, so that both versions simplify the same graph.
  void mention(NodeId leaf) {
    Objective& objective = problem_->objective;
    if (leaf <= objective.root && used_by(objective.graph, objective.root)[leaf]) return;
    const NodeId nothing = scalars_.apply(Op::multiply, scalars_.exact(0), leaf);
    objective.root = scalars_.apply(Op::add, objective.root, nothing);
    problem_->trace.unused.push_back(leaf);
  }

  Problem* problem_;
  Scalars scalars_;
  Matrices matrices_;
  Evaluator evaluator_;
  std::deque<Bounds> sides_;
};

}  // namespace

void read_problem(const Source& source, Problem& problem,
                  const std::function<void()>& when_declared, const Limits& limits) {
  Parser parser(source, limits, problem.syntax, problem.warnings);
  Reader reader(source, limits, problem);
  parser.declarations();
  reader.declarations();
  when_declared();
  parser.objective();
  reader.objective();
}

Problem read_problem(const Source& source, const Limits& limits) {
  Problem problem;
  read_problem(source, problem, [] {}, limits);
  return problem;
}

}  // namespace kiteopt::detail::minibex
