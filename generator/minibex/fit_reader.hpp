// Reads the words of `kiteopt fit` into a sum of squares over the rows of the data.
#pragma once

#include <string>
#include <vector>

#include "kiteopt/fit/formula.hpp"
#include "minibex/words.hpp"

namespace kiteopt::detail::minibex {

struct FitWords {
  // LEFT ~ RIGHT
  std::string formula;
  // Empty if the rows have one weight.
  std::string sigma;
  // NAME=LOW:HIGH
  std::vector<std::string> ranges;
};

struct Fit {
  // The sum of squares. Its description names the unknowns and the columns.
  File problem;
  // The ranges in their order, and the first use of each name that has none.
  std::vector<Mention> unknowns;
  std::vector<Mention> columns;
  // The spellings of `pi` and `oo` that were taken for those constants.
  std::vector<std::string> constants;

  // As FitFormula has them.
  std::string text;
  StoredModel residual;
  NodeId observed = no_node;
  NodeId predicted = no_node;
  NodeId sigma = no_node;

  // It points into this object.
  [[nodiscard]] FitFormula formula() const {
    return {text.c_str(), residual.view(), observed, predicted, sigma};
  }
};

// Stores the residual, and makes the model its sum of squares. The fit has its box by then.
void complete_fit(Graph graph, NodeId residual, Fit& fit);

// A name among the `headings` is a column even if it spells a constant. Throws
// std::invalid_argument, with the place in a word.
Fit read_fit(const FitWords& words, const std::vector<std::string>& headings = {});

}  // namespace kiteopt::detail::minibex
