// The generic version: the same graph, derivatives and search, over an interpreted tape.
#pragma once

#include <memory>

#include "kiteopt/box.hpp"
#include "kiteopt/graph/packed.hpp"
#include "kiteopt/method.hpp"
#include "kiteopt/options.hpp"
#include "kiteopt/result.hpp"

namespace kiteopt::detail {

class Limits;
namespace coordinator {
class GenericCode;
}

// Differentiates once, and then solves for any box and parameters, from any number of threads.
class GenericSolver {
 public:
  // It throws LimitReached if limits are in force, and they end it.
  GenericSolver(Model model, const Method& method);

  Result solve(const Box& box, const Options& options) const;
  // Under limits that already run. It throws LimitReached if they end the set-up.
  Result solve(const Box& box, const Options& options, Limits& limits) const;

 private:
  StoredModel written_;
  std::shared_ptr<const coordinator::GenericCode> code_;
};

// An enclosure of a node that depends on no variable and no parameter. Empty unless it is proved
// to be defined.
Interval enclose_constant(const Graph& graph, NodeId node);

}  // namespace kiteopt::detail
