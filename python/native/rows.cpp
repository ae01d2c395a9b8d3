#include "rows.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>
#include <utility>

#include "builder/builder.hpp"
#include "core/formula_text.hpp"
#include "core/losses.hpp"

namespace kiteopt::detail::python {
namespace {

// Walks down the graphs of all rows at once. Where they have different numbers, that is a column.
class Gatherer {
  using Nodes = std::vector<NodeId>;

 public:
  Gatherer(const Graph& graph, int unknowns) : source_(graph), unknowns_(unknowns) {}

  NodeId column(Column added) {
    columns.push_back(std::move(added));
    return made.variable(unknowns_ + static_cast<int>(columns.size()) - 1);
  }

  NodeId common_form(const Nodes& rows) {
    if (const auto known = known_.find(rows); known != known_.end()) return known->second;
    // A column of doubles, or a few lists of nodes.
    check_limits(2 * sizeof(double) * rows.size());
    // docs/python.md has the same figures.
    if (++parts_ > 5000 || parts_ * rows.size() > 200'000'000)
      throw std::invalid_argument(
          "kiteopt: the model is too large for curve_fit, as when each row is computed from the "
          "one "
          "before; give its sum of squares to minimize");
    const NodeId form = new_form(rows);
    return known_[rows] = form;
  }

  Graph made;
  std::vector<Column> columns;

 private:
  NodeId new_form(const Nodes& rows) {
    const Node& first = source_[rows[0]];
    const auto is_like_first = [&](NodeId id) {
      return source_[id].op == first.op && source_[id].number == first.number;
    };
    if (const auto other = std::ranges::find_if_not(rows, is_like_first); other != rows.end()) {
      // Rows of two forms: a column chooses. Each branch has a stand-in where it is not taken.
      Column selector;
      Nodes like = rows;
      Nodes unlike = rows;
      for (std::size_t k = 0; k < rows.size(); ++k) {
        selector.values.push_back(is_like_first(rows[k]) ? -1 : 1);
        if (is_like_first(rows[k])) {
          unlike[k] = *other;
        } else {
          like[k] = rows[0];
        }
      }
      const NodeId choice = column(std::move(selector));
      const NodeId taken = common_form(like);
      return made.apply(Op::chi, choice, taken, common_form(unlike));
    }
    if (first.op == Op::variable) return made.variable(static_cast<int>(first.number));
    if (first.op == Op::constant) return numbers_of(rows);
    const NodeId a = operand_of(rows, &Node::a);
    const NodeId b = operand_of(rows, &Node::b);
    return made.apply(first.op, a, b, operand_of(rows, &Node::c));
  }

  NodeId numbers_of(const Nodes& rows) {
    if (std::ranges::count(rows, rows[0]) == std::ssize(rows))
      return made.constant(source_[rows[0]].value, unnamed);
    Column numbers;
    for (const NodeId id : rows) numbers.values.push_back(source_[id].value.lower());
    return column(std::move(numbers));
  }

  NodeId operand_of(Nodes rows, NodeId Node::* which) {
    for (NodeId& id : rows) id = source_[id].*which;
    return rows[0] == no_node ? no_node : common_form(rows);
  }

  const Graph& source_;
  int unknowns_;
  std::map<Nodes, NodeId> known_;
  std::size_t parts_ = 0;
};

// The unknowns, and then the columns.
std::vector<std::string> leaf_names(std::vector<std::string> names,
                                    const std::vector<Column>& columns,
                                    const std::vector<Column>& independent) {
  int others = 0;
  for (const Column& column : columns) {
    const auto same = std::ranges::find(independent, column.values, &Column::values);
    std::string name = column.name;
    if (name.empty())
      name = same != independent.end() ? same->name : "data" + std::to_string(++others);
    while (std::ranges::count(names, name) > 0) name += "data";
    names.push_back(std::move(name));
  }
  return names;
}

Box with_columns(const Box& box, const std::vector<Column>& columns) {
  std::vector<Bounds> sides(box.begin(), box.end());
  for (const Column& column : columns)
    sides.push_back({std::ranges::min(column.values), std::ranges::max(column.values)});
  return sides;
}

}  // namespace

DataRows gather_rows(const Graph& graph, const std::vector<NodeId>& predicted, Measurements given,
                     minibex::Fit& fit) {
  const auto unknowns = static_cast<int>(fit.problem.box.size());
  Gatherer gatherer(graph, unknowns);
  Graph& made = gatherer.made;
  fit.observed = gatherer.column(std::move(given.observed));
  const NodeId form = gatherer.common_form(predicted);
  if (!given.sigma.values.empty()) fit.sigma = gatherer.column(std::move(given.sigma));
  Description& description = fit.problem.description;
  const std::vector<std::string> names =
      leaf_names(description.variables, gatherer.columns, given.independent);
  description.columns.assign(names.begin() + unknowns, names.end());
  fit.text = description.columns[0] + " ~ " + formula_text(made, form, {names}) +
             (fit.sigma == no_node ? "" : ", with sigma") +
             loss_in_words(fit.loss, fit.loss_scale.upper());

  fit.predicted = complete_powers(made, form, with_columns(fit.problem.box, gatherer.columns));
  NodeId residual = made.apply(Op::subtract, fit.observed, fit.predicted);
  if (fit.sigma != no_node) residual = made.apply(Op::divide, residual, fit.sigma);
  minibex::complete_fit(std::move(made), residual, fit);

  DataRows data;
  data.rows = predicted.size();
  data.width = gatherer.columns.size();
  // The driver copies the table into the options of the solve.
  check_limits(2 * data.rows * data.width * sizeof(Interval));
  data.cells.reserve(data.rows * data.width);
  for (std::size_t k = 0; k < data.rows; ++k) {
    check_limits_now_and_then();
    for (const Column& column : gatherer.columns) data.cells.emplace_back(column.values[k]);
  }
  return data;
}

}  // namespace kiteopt::detail::python
