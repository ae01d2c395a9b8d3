#include "minibex/fit_reader.hpp"

#include <algorithm>
#include <utility>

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
      if (has_name({"pi", "π", "oo"}, io::lower_case(name)) && !has_name(headings, name)) {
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
}

void read_residual(const std::vector<io::Source>& words, Fit& fit) {
  WordReader reader(words.front(), fit.problem.box);
  for (const Mention& unknown : fit.unknowns) reader.add_variable(unknown.name);
  for (const Mention& column : fit.columns) reader.add_variable(column.name);
  const std::vector<NodeId> sides = reader.expressions(words.front(), 2, "~");
  fit.observed = sides[0];
  fit.predicted = sides[1];
  NodeId root = reader.scalars().apply(Op::subtract, fit.observed, fit.predicted);
  if (words.size() > 1) {
    fit.sigma = reader.expressions(words.back(), 1, "").front();
    root = reader.scalars().apply(Op::divide, root, fit.sigma);
  }
  fit.problem.warnings.messages = reader.warnings();
  complete_fit(std::move(reader.graph()), root, fit);
}

// The variables after the unknowns become the cells of a row.
Model sum_of_squares(const PackedModel& residual, int unknowns) {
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
  model.root = graph.close_rows(graph.apply(Op::sqr, made.back()), rows);
  return model;
}

}  // namespace

void complete_fit(Graph graph, NodeId residual, Fit& fit) {
  const int variables = graph.variables();
  fit.residual = StoredModel({std::move(graph), residual, variables});
  fit.problem.model = sum_of_squares(fit.residual.view(), static_cast<int>(fit.problem.box.size()));
}

Fit read_fit(const FitWords& words, const std::vector<std::string>& headings) {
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
  fit.unknowns = read_ranges(words.ranges, fit.problem);
  find_columns(texts, headings, fit);
  read_residual(texts, fit);
  fit.problem.trace.sides.assign(fit.unknowns.size(), {no_node, no_node});
  return fit;
}

}  // namespace kiteopt::detail::minibex
