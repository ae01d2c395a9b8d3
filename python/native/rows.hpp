// From a traced model with a node for each row of data to one formula and a table of its numbers.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "minibex/fit_reader.hpp"

namespace kiteopt::detail::python {

struct Column {
  std::string name;
  std::vector<double> values;
};

struct Measurements {
  Column observed;
  // It may have no values.
  Column sigma;
  // These only lend their names to the columns that equal them.
  std::vector<Column> independent;
};

// Sets the fit's model, formula and columns, and returns the rows, whose first column is the
// observed one. There is a node for each. The fit has its box and its loss by then.
DataRows gather_rows(const Graph& graph, const std::vector<NodeId>& predicted, Measurements given,
                     minibex::Fit& fit);

}  // namespace kiteopt::detail::python
