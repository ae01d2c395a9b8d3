// What the solver of `kiteopt fit` knows of its formula, whether it is compiled or not.
#pragma once

#include "kiteopt/description.hpp"
#include "kiteopt/fit/loss.hpp"
#include "kiteopt/graph/packed.hpp"

namespace kiteopt::detail {

struct FitFormula {
  // As the report shows it.
  const char* text;
  // (observed − predicted) / sigma in one row. Its variables are the unknowns, and then the
  // columns.
  PackedModel residual;
  // Nodes of the residual. `sigma` may be no_node.
  NodeId observed, predicted, sigma;
  Loss loss = Loss::linear;
  double loss_scale = 1;
};

// The precompiled body of a solver from `kiteopt fit --build`.
int drive_fit(Result (*solve)(const Box&, const Options&), const FitFormula& formula,
              const Box& box, const Description& description, int argc, const char* const* argv);

}  // namespace kiteopt::detail
