// The losses of a fit: their names, their formulas, and their part in the standard errors.
#pragma once

#include <string>
#include <string_view>

#include "kiteopt/fit/loss.hpp"
#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail {

// Throws std::invalid_argument with the names that there are.
Loss loss_named(std::string_view name);
const char* loss_name(Loss loss);
// What the minimum is, such as "sum of squares".
const char* sum_in_words(Loss loss);
// What follows a formula, such as ", with the huber loss at the scale 0.1". Empty for least
// squares.
std::string loss_in_words(Loss loss, double scale);

struct RowNodes {
  NodeId residual, observed, predicted;
};

// What one row adds to the objective.
NodeId loss_of_row(Graph& graph, Loss loss, Interval scale, RowNodes row);

// Half the second derivative of that by the residual, or a little above 0 where that is less. For
// counts it is the expected one.
double weight_of_row(Loss loss, double scale, double residual, double predicted);

}  // namespace kiteopt::detail
