#include "minibex/fit_groups.hpp"

#include <algorithm>
#include <utility>

#include "kiteopt/graph/shapes.hpp"

namespace kiteopt::detail::minibex {

Groups::Groups(const std::vector<Mention>& unknowns, std::vector<io::Source>& words) {
  for (const Mention& unknown : unknowns) unknowns_.push_back({unknown.name});
  for (io::Source& word : words) {
    std::string blanked = word.text;
    for (Lexer lexer(word, {}); lexer.peek().kind != Token::Kind::end;) {
      const Token token = lexer.take();
      const auto unknown = std::ranges::find(unknowns_, token.text, &Unknown::name);
      if (token.kind != Token::Kind::name || unknown == unknowns_.end()) continue;
      const std::size_t opening = lexer.peek().offset;
      std::optional<Mention> column;
      if (lexer.accept("[") && lexer.peek().kind == Token::Kind::name) {
        const Token name = lexer.take();
        if (lexer.accept("]")) column = Mention{std::string(name.text), word, name.offset};
      }
      if (column) {
        const std::size_t length = lexer.previous_end() - opening;
        blanked.replace(opening, length, length, ' ');
      }
      note_use(*unknown, {unknown->name, word, token.offset}, column);
    }
    word.text = std::move(blanked);
  }
}

void Groups::note_use(Unknown& unknown, const Mention& use, const std::optional<Mention>& column) {
  std::optional<std::size_t> place;
  if (column) {
    if (std::ranges::count(unknowns_, column->name, &Unknown::name) > 0)
      column->fail(io::quote(column->name) + " is an unknown, but brackets take a column");
    place = static_cast<std::size_t>(std::ranges::find(columns_, column->name, &Mention::name) -
                                     columns_.begin());
    if (place == columns_.size()) columns_.push_back(*column);
  }
  if (std::exchange(unknown.is_used, true) && place != unknown.column)
    use.fail(io::quote(use.name) + " must have the same column in brackets wherever it stands");
  unknown.column = place;
}

void Groups::expand(Problem& problem, const std::vector<std::vector<std::string>>& labels) {
  std::vector<Bounds> sides;
  std::vector<std::string> names;
  for (std::size_t i = 0; i < unknowns_.size(); ++i) {
    Unknown& unknown = unknowns_[i];
    unknown.first_variable = static_cast<int>(names.size());
    if (unknown.column && !labels.empty()) {
      for (const std::string& label : labels[*unknown.column])
        names.push_back(unknown.name + '[' + io::printable(label) + ']');
    } else {
      names.push_back(unknown.name);
    }
    unknown.variables = static_cast<int>(names.size()) - unknown.first_variable;
    sides.resize(names.size(), std::as_const(problem.box)[i]);
  }
  variables_ = static_cast<int>(names.size());
  problem.description.variables = std::move(names);
  if (!columns_.empty()) problem.box = std::move(sides);
}

// As a sum with indicators for factors, it is linear in each group's unknown.
void Groups::declare(WordReader& reader, int first_column) {
  Graph& graph = reader.graph();
  for (int i = 0; i < variables_; ++i) graph.variable(i);
  for (Unknown& unknown : unknowns_) {
    unknown.node = graph.variable(unknown.first_variable);
    for (int group = 0; unknown.column && group < unknown.variables; ++group) {
      const NodeId number = graph.variable(first_column + static_cast<int>(*unknown.column));
      const NodeId apart =
          graph.apply(Op::abs, graph.apply(Op::subtract, number, graph.constant(group)));
      const NodeId indicator = graph.apply(Op::chi, apart, graph.constant(1), graph.constant(0));
      const NodeId term =
          graph.apply(Op::multiply, indicator, graph.variable(unknown.first_variable + group));
      unknown.node = group == 0 ? term : graph.apply(Op::add, unknown.node, term);
    }
    reader.add_name(unknown.name, unknown.node);
  }
}

std::vector<NodeId> Groups::in_each_group(const Graph& graph, NodeId node, const io::Source& word,
                                          Graph& target) const {
  std::vector<NodeId> copies;
  const Unknown* first = nullptr;
  // The first copy shows how many there are.
  while (std::ssize(copies) < (first == nullptr ? 1 : first->variables)) {
    const auto group = static_cast<int>(copies.size());
    copies.push_back(Copier(graph).copy(node, target, [&](NodeId id) {
      const auto unknown = std::ranges::find(unknowns_, id, &Unknown::node);
      if (unknown == unknowns_.end()) {
        if (graph[id].op == Op::variable) word.fail(0, "a constraint cannot use a column");
        return no_node;
      }
      if (!unknown->column) return target.variable(unknown->first_variable);
      if (first == nullptr) first = &*unknown;
      if (first->column != unknown->column)
        word.fail(0, "a constraint cannot have two different columns in brackets");
      return target.variable(unknown->first_variable + group);
    }));
  }
  return copies;
}

}  // namespace kiteopt::detail::minibex
