#include "minibex/fit_reader.hpp"

#include <algorithm>
#include <utility>

#include "core/losses.hpp"
#include "kiteopt/graph/shapes.hpp"
#include "minibex/fit_groups.hpp"

namespace kiteopt::detail::minibex {
namespace {

// Every name without a range is a column or a constant.
void find_columns(const std::vector<io::Source>& words, const std::vector<std::string>& headings,
                  Fit& fit) {
  const std::vector<std::string>& unknowns = fit.problem.description.variables;
  std::vector<std::string>& columns = fit.problem.description.columns;
  std::vector<std::string> used;
  for (const io::Source& word : words) {
    for (const Mention& mention : names_in(word, unknowns)) {
      const std::string& name = mention.name;
      used.push_back(name);
      if (has_name(unknowns, name) || has_name(columns, name)) continue;
      if (spells_a_constant(name) && !has_name(headings, name)) {
        fit.constants.push_back(name);
      } else {
        fit.columns.push_back(mention);
        columns.push_back(name);
      }
    }
  }
  for (const Mention& unknown : fit.unknowns) {
    if (has_name(used, unknown.name)) continue;
    unknown.fail(io::quote(unknown.name) + " has a range, but is not in the formula" +
                 io::suggestion(unknown.name, columns));
  }
  if (columns.empty())
    words.front().fail(0, "the formula uses no column of the data; a column takes no range");
  for (const Mention& column : fit.group_columns) columns.push_back(column.name);
}

// Each name of `--free` gets the whole line for its range.
std::vector<std::string> ranges_of(const FitWords& words) {
  std::vector<std::string> ranges = words.ranges;
  for (const std::string& list : words.free) {
    const io::Source word = word_named("--free", list);
    Lexer lexer(word, {});
    do {
      if (lexer.peek().kind != Token::Kind::name) lexer.fail_expecting("the name of an unknown");
      ranges.push_back(std::string(lexer.take().text) + "=-oo:oo");
    } while (lexer.accept(","));
    if (lexer.peek().kind != Token::Kind::end) lexer.fail_expecting("a comma");
  }
  return ranges;
}

// As in Minibex, < and > also allow equality.
Condition read_condition(const io::Source& word, WordReader& reader) {
  std::string_view sign = "=";
  for (Lexer lexer(word, {}); lexer.peek().kind != Token::Kind::end; lexer.take()) {
    for (const std::string_view inequality : {"<=", ">=", "<", ">"})
      sign = sign == "=" && lexer.at(inequality) ? inequality : sign;
  }
  if (word.text.find(sign) == std::string::npos)
    word.fail(0, "expected a comparison with <=, >= or =, in quotes, such as 'ka >= ke'");
  std::vector<NodeId> sides = reader.expressions(word, 2, sign);
  if (sign.starts_with('>')) std::swap(sides[0], sides[1]);
  const NodeId difference = reader.scalars().apply(Op::subtract, sides[0], sides[1]);
  reader.scalars().refuse_infinity(difference);
  return {sign == "=" ? Op::if_zero : Op::if_nonpositive, difference};
}

// The words are the formula, its sigma if it has one, and then the constraints.
void read_model(const std::vector<io::Source>& words, const FitWords& given, Groups& groups,
                Fit& fit) {
  WordReader reader(words.front(), fit.problem.box);
  const auto unknowns = static_cast<int>(fit.problem.box.size());
  groups.declare(reader, unknowns + static_cast<int>(fit.columns.size()));
  for (int k = 0; k < std::ssize(fit.columns); ++k)
    reader.add_name(fit.columns[k].name, reader.graph().variable(unknowns + k));
  const std::vector<NodeId> sides = reader.expressions(words.front(), 2, "~");
  fit.observed = sides[0];
  fit.predicted = sides[1];
  NodeId root = reader.scalars().apply(Op::subtract, fit.observed, fit.predicted);
  if (!given.sigma.empty()) {
    fit.sigma = reader.expressions(words[1], 1, "").front();
    root = reader.scalars().apply(Op::divide, root, fit.sigma);
  }
  reader.scalars().refuse_infinity(root);

  Graph on_unknowns;
  Array<Condition> conditions;
  const int residual_size = reader.graph().size();
  for (std::size_t k = 0; k < given.conditions.size(); ++k) {
    const io::Source& word = words[words.size() - given.conditions.size() + k];
    const auto [kind, node] = read_condition(word, reader);
    for (const NodeId copy : groups.in_each_group(reader.graph(), node, word, on_unknowns)) {
      conditions.push({kind, copy});
      fit.problem.description.constraints.push_back(io::decode(given.conditions[k]));
    }
  }
  reader.graph().truncate(residual_size);
  fit.problem.warnings.messages = reader.warnings();
  complete_fit(std::move(reader.graph()), root, fit);
  constrain_fit(on_unknowns, std::move(conditions), fit);
}

// The variables after the unknowns become the cells of a row.
Model sum_of_losses(const Fit& fit) {
  const PackedModel residual = fit.residual.view();
  const auto unknowns = static_cast<int>(fit.problem.box.size());
  Model model{.graph = {}, .variables = unknowns, .data_columns = residual.variables - unknowns};
  Graph& graph = model.graph;
  const int rows = graph.open_rows();
  std::vector<NodeId> made;
  const auto image = [&made](NodeId id) { return id == no_node ? id : made[id]; };
  for (NodeId id = 0; id < residual.size; ++id) {
    const PackedNode node = residual.node(id);
    const auto index = static_cast<int>(node.number);
    if (node.op == Op::constant) {
      made.push_back(graph.constant({node.lower, node.upper}, node.number));
    } else if (node.op != Op::variable) {
      made.push_back(graph.apply(node.op, image(node.a), image(node.b), image(node.c)));
    } else {
      made.push_back(index < unknowns ? graph.variable(index)
                                      : graph.data_cell(index - unknowns, rows));
    }
  }
  const RowNodes row{made.back(), made[fit.observed], made[fit.predicted]};
  model.root = graph.close_rows(loss_of_row(graph, fit.loss, fit.loss_scale, row), rows);
  return model;
}

}  // namespace

void complete_fit(Graph graph, NodeId residual, Fit& fit) {
  const int variables = graph.variables();
  fit.residual = StoredModel({std::move(graph), residual, variables});
  fit.problem.model = sum_of_losses(fit);
}

void constrain_fit(const Graph& graph, Array<Condition> conditions, Fit& fit) {
  Model& model = fit.problem.model;
  Copier copier(graph);
  for (Condition& each : conditions)
    each.node = copier.copy(each.node, model.graph, [](NodeId /*id*/) { return no_node; });
  model.root = chain_of(model.graph, model.root, conditions);
}

Fit read_fit(const FitWords& words, const TableFacts& table) {
  std::vector<io::Source> texts{word_named("formula", words.formula)};
  if (texts.front().text.find('~') == std::string::npos) {
    texts.front().fail(0,
                       "expected '~' between what is measured and its model, as in "
                       "'y ~ a*x + b'; the formula needs quotes");
  }
  Fit fit;
  fit.text = io::printable(texts.front().text);
  if (!words.sigma.empty()) {
    texts.push_back(word_named("--sigma", words.sigma));
    fit.text += ", with sigma " + io::printable(texts.back().text);
  }
  fit.loss = words.loss;
  fit.loss_scale = words.loss_scale;
  fit.text += loss_in_words(fit.loss, fit.loss_scale.upper());
  const std::size_t of_a_row = texts.size();
  for (const std::string& condition : words.conditions) {
    fit.text += texts.size() == of_a_row ? ", where " : " and ";
    fit.text += io::printable(texts.emplace_back(word_named("--where", condition)).text);
  }
  fit.unknowns = read_ranges(ranges_of(words), fit.problem);
  Groups groups(fit.unknowns, texts);
  fit.group_columns = groups.columns();
  find_columns({texts.begin(), texts.begin() + static_cast<std::ptrdiff_t>(of_a_row)},
               table.headings, fit);
  groups.expand(fit.problem, table.labels);
  read_model(texts, words, groups, fit);
  fit.problem.trace.sides.assign(fit.problem.box.size(), {no_node, no_node});
  return fit;
}

}  // namespace kiteopt::detail::minibex
