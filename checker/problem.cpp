#include "problem.hpp"

#include <algorithm>

namespace checker {
namespace {

Bounds read_bounds(Reader& reader) {
  Bounds bounds;
  if (!reader.accept("-inf")) bounds.lower = reader.number();
  if (!reader.accept("inf")) bounds.upper = reader.number();
  return bounds;
}

void add_node(Problem& problem, Node node) {
  require(problem.size() < most_nodes, "the problem has more than 1,000,000 nodes");
  problem.nodes.push_back(std::move(node));
}

Node read_operation(Reader& reader, const Operation& operation, const std::vector<Node>& nodes) {
  Node node{&operation};
  node.operands.resize(operation.arity);
  for (int& operand : node.operands) operand = reader.index(nodes.size());
  const Kind kind = operation.kind;
  if (kind == Kind::integer_power) {
    node.exponent = reader.count(most_exponent);
    require(node.exponent >= 2, "the exponent of a power is less than 2");
  }
  const auto varies = [&](int operand) { return nodes[operand].varies; };
  node.varies = std::ranges::any_of(node.operands, varies);
  node.is_linear = kind == Kind::negate || kind == Kind::add || kind == Kind::subtract ||
                   (kind == Kind::multiply && !std::ranges::all_of(node.operands, varies)) ||
                   (kind == Kind::divide && !varies(node.operands[1]));
  return node;
}

void read_nodes(Reader& reader, Problem& problem) {
  while (reader.accept("variable")) {
    add_node(problem, {.text = reader.word(), .varies = true});
    problem.box.push_back(read_bounds(reader));
  }
  for (;;) {
    if (reader.accept("constant")) {
      const Number number = reader.number();
      add_node(problem, {.text = number.text, .constant = number.range});
    } else if (const Operation* const operation = operation_named(reader.peek())) {
      reader.word();
      add_node(problem, read_operation(reader, *operation, problem.nodes));
    } else {
      return;
    }
  }
}

// A node that nothing uses would restrict the domain, and yet not be seen in the statement.
void require_all_used(const Problem& problem) {
  std::vector<bool> is_used(problem.nodes.size());
  if (problem.objective >= 0) is_used[problem.objective] = true;
  for (const Constraint& constraint : problem.constraints) is_used[constraint.node] = true;
  for (int k = problem.size() - 1; k >= problem.variables(); --k) {
    const Node& node = problem.nodes[k];
    require(is_used[k] || node.is_integer, "the problem has a node that nothing uses");
    for (const int operand : node.operands) is_used[operand] = true;
  }
}

void analyse(Problem& problem) {
  std::vector<Range> constants(problem.nodes.size());
  for (int k = 0; k < problem.size(); ++k) {
    Node& node = problem.nodes[k];
    if (node.operation != nullptr && !node.varies)
      node.constant = value_of(problem.call(k, constants)).value_or(Range::entire());
    constants[k] = node.constant;
  }
  for (int k = problem.size() - 1; k >= 0; --k) {
    const Node& node = problem.nodes[k];
    for (const int operand : node.operands)
      problem.nodes[operand].is_inner |= node.is_inner || !node.is_linear;
  }
}

}  // namespace

std::optional<Range> widest_range(const Bounds& bounds) {
  Range range = bounds.lower ? bounds.lower->range.or_more() : Range::entire();
  if (bounds.upper && !range.intersect(bounds.upper->range.or_less())) return {};
  return range;
}

bool is_above_lower(const Range& range, const Bounds& bounds) {
  return !bounds.lower || (range - bounds.lower->range).is_nonnegative();
}

bool is_below_upper(const Range& range, const Bounds& bounds) {
  return !bounds.upper || (range - bounds.upper->range).is_nonpositive();
}

Call Problem::call(int k, const std::vector<Range>& ranges) const {
  const Node& node = nodes[k];
  Call call{*node.operation, node.exponent, {}, {}};
  call.operands.fill(&ranges[node.operands[0]]);
  for (int i = 0; i < node.arity(); ++i) {
    call.operands[i] = &ranges[node.operands[i]];
    call.varies[i] = nodes[node.operands[i]].varies;
  }
  return call;
}

Range Problem::times_factor(int k, int i, const Range& x) const {
  const Node& node = nodes[k];
  switch (node.operation->kind) {
    case Kind::negate: return -x;
    case Kind::subtract: return i == 0 ? x : -x;
    case Kind::multiply: return x * nodes[node.operands[1 - i]].constant;
    case Kind::divide: return x / nodes[node.operands[1]].constant;
    default: return x;
  }
}

Problem read_problem(Reader& reader) {
  require(reader.accept("kiteopt-certificate"), "this is no certificate of kiteopt");
  require(reader.accept("1"), "this checker reads only format 1");
  Problem problem;
  read_nodes(reader, problem);
  const std::size_t size = problem.nodes.size();
  while (reader.accept("integer")) problem.nodes[reader.index(size)].is_integer = true;
  while (reader.accept("constraint")) {
    require(std::ssize(problem.constraints) < most_nodes, "there are over 1,000,000 constraints");
    problem.constraints.push_back({reader.index(size), read_bounds(reader)});
  }
  problem.maximize = reader.accept("maximize");
  if (problem.maximize || reader.accept("minimize")) problem.objective = reader.index(size);
  require_all_used(problem);
  analyse(problem);
  problem.conditions = problem.constraints;
  reader.expect("claim");
  if (!reader.accept("infeasible")) {
    reader.expect("between");
    require(problem.objective >= 0, "there is no objective to bound");
    const auto& [lower, upper] =
        problem.optimum.emplace(Bounds{reader.decimal(), reader.decimal()});
    const Bounds denial = problem.maximize ? Bounds{upper, {}} : Bounds{{}, lower};
    problem.conditions.push_back({problem.objective, denial});
  }
  return problem;
}

}  // namespace checker
