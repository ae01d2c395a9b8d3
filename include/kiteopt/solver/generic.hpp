// The generic version: the same graph, derivatives and search, over an interpreted tape.
#pragma once

#include <memory>

#include "kiteopt/graph/packed.hpp"
#include "kiteopt/solver/box.hpp"
#include "kiteopt/solver/method.hpp"
#include "kiteopt/solver/options.hpp"
#include "kiteopt/solver/result.hpp"

namespace kiteopt::detail {

class GenericCode;
class Limits;

// Differentiates once, and then solves for any box and parameters, from any number of threads.
class GenericSolver {
 public:
  // It throws LimitReached if limits are in force, and they end it.
  GenericSolver(Objective objective, const Method& method, bool maximize);

  Result solve(const Box& box, const Options& options) const;
  // Under limits that already run. It throws LimitReached if they end the set-up.
  Result solve(const Box& box, const Options& options, Limits& limits) const;

 private:
  StoredObjective written_;
  std::shared_ptr<const GenericCode> code_;
  bool maximize_;
};

// An enclosure of a node that depends on no variable and no parameter. Empty unless it is proved
// to be defined.
Interval enclose_constant(const Graph& graph, NodeId node);

}  // namespace kiteopt::detail
