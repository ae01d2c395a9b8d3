#include "rows.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>
#include <utility>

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

}  // namespace

DataRows gather_rows(const Graph& graph, const std::vector<NodeId>& predicted, Measurements given,
                     minibex::Fit& fit) {
  const auto unknowns = static_cast<int>(fit.problem.box.size());
  Gatherer gatherer(graph, unknowns);
  fit.observed = gatherer.column(std::move(given.observed));
  fit.predicted = gatherer.common_form(predicted);
  NodeId residual = gatherer.made.apply(Op::subtract, fit.observed, fit.predicted);
  if (!given.sigma.values.empty()) {
    fit.sigma = gatherer.column(std::move(given.sigma));
    residual = gatherer.made.apply(Op::divide, residual, fit.sigma);
  }
  minibex::complete_fit(std::move(gatherer.made), residual, fit);

  std::vector<std::string>& names = fit.problem.description.columns;
  for (const Column& column : gatherer.columns) {
    const auto same = std::ranges::find(given.independent, column.values, &Column::values);
    if (!column.name.empty()) {
      names.push_back(column.name);
    } else {
      names.push_back(same != given.independent.end() ? same->name
                                                      : "column" + std::to_string(names.size()));
    }
  }
  DataRows data;
  data.rows = predicted.size();
  data.width = names.size();
  for (std::size_t k = 0; k < data.rows; ++k) {
    for (const Column& column : gatherer.columns) data.cells.emplace_back(column.values[k]);
  }
  return data;
}

}  // namespace kiteopt::detail::python
