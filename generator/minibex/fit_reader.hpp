// Reads the words of `kiteopt fit` into a sum over the rows of the data.
#pragma once

#include <string>
#include <vector>

#include "kiteopt/fit/formula.hpp"
#include "kiteopt/graph/conditions.hpp"
#include "minibex/words.hpp"

namespace kiteopt::detail::minibex {

struct FitWords {
  // LEFT ~ RIGHT
  std::string formula;
  // Empty if the rows have one weight.
  std::string sigma;
  // NAME=LOW:HIGH
  std::vector<std::string> ranges;
  // NAME,NAME,... of the unknowns that have no bounds.
  std::vector<std::string> free{};
  // Comparisons of the unknowns.
  std::vector<std::string> conditions{};
  Loss loss = Loss::linear;
  Interval loss_scale = 1;
};

struct Fit {
  // The sum of the losses. Its description names the unknowns and the columns.
  File problem;
  // The ranges in their order, and the first use of each name that has none.
  std::vector<Mention> unknowns;
  std::vector<Mention> columns;
  // The columns that stand in brackets, as in top[state]. They follow the others in a row.
  std::vector<Mention> group_columns;
  // The spellings of `pi` and `oo` that were taken for those constants.
  std::vector<std::string> constants;

  // As FitFormula has them.
  std::string text;
  StoredModel residual;
  NodeId observed = no_node;
  NodeId predicted = no_node;
  NodeId sigma = no_node;
  Loss loss = Loss::linear;
  Interval loss_scale = 1;

  // It points into this object.
  [[nodiscard]] FitFormula formula() const {
    return {text.c_str(), residual.view(), observed, predicted, sigma, loss, loss_scale.upper()};
  }
};

// Stores the residual, and makes the model the sum of its losses. The fit has its box by then.
void complete_fit(Graph graph, NodeId residual, Fit& fit);

// Adds constraints on the unknowns, which are the variables of that graph, to a complete fit.
void constrain_fit(const Graph& graph, Array<Condition> conditions, Fit& fit);

// What only the file can tell.
struct TableFacts {
  // A name among these is a column even if it spells a constant.
  std::vector<std::string> headings;
  // For each of the fit's `group_columns`. Without them, each has one group.
  std::vector<std::vector<std::string>> labels;
};

// Throws std::invalid_argument, with the place in a word.
Fit read_fit(const FitWords& words, const TableFacts& table = {});

}  // namespace kiteopt::detail::minibex
