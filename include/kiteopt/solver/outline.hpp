// What the structured methods need of an objective. They are precompiled, and only linked into a
// solver whose objective has structure.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "kiteopt/graph/packed.hpp"
#include "kiteopt/graph/structure.hpp"
#include "kiteopt/kernel/terms.hpp"
#include "kiteopt/solver/method.hpp"
#include "kiteopt/solver/result.hpp"

namespace kiteopt::detail {

struct Job;
class Run;
class Watch;

// Each field has an initializer, so that designated initializers may skip it.
struct Outline {
  Kind kind = Kind::none;
  PackedObjective objective{};
  // For the shapes of a tree, in their order. A shape that has none is interpreted.
  std::span<const TermKernel> kernels{};
  Result (*solve)(const Outline&, Run&, Watch&) = nullptr;
  // For a part of the objective that another rank sends.
  std::shared_ptr<const Job> (*prepare)(const PackedObjective&, const Method&) = nullptr;
};

Result solve_with_structure(const Outline& outline, Run& run, Watch& watch);
std::shared_ptr<const Job> prepare_generic(const PackedObjective& objective, const Method& method);

}  // namespace kiteopt::detail
