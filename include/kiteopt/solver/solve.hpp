// The door from the templates to the precompiled coordinator.
#pragma once

#include <memory>

#include "kiteopt/graph/compile.hpp"
#include "kiteopt/kernel/machine.hpp"
#include "kiteopt/solver/box.hpp"
#include "kiteopt/solver/options.hpp"
#include "kiteopt/solver/outline.hpp"
#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail {

class Limits;

constexpr Wanted tapes_for(const Method& method) {
  return {
      .hessian = method.concavity || method.gauss_seidel || method.convexity || method.taylor_form,
      .contraction = method.contraction,
      .gradient_contraction = method.gradient_contraction,
      .residuals = method.least_squares};
}

// An objective that is ready to be searched.
struct Job {
  const Layout* layout;
  Tables tables;
  Method method;
  // The program is that of −f, and the result is to be turned back.
  bool maximize;
  const void* code;
  std::unique_ptr<Worker> (*hire)(const void* code, const Setting& setting);
  // Null if the objective has no structure to use.
  const Outline* outline = nullptr;
  // The objective as it was written, by which checkpoints and ranks know it. A part has none.
  PackedObjective written{};
};

template <class SearchType, Code C>
Job make_job(const C& code, const Method& method, bool maximize) {
  const auto hire = [](const void* erased, const Setting& setting) -> std::unique_ptr<Worker> {
    return std::make_unique<SearchType>(*static_cast<const C*>(erased), setting);
  };
  return {&code.layout(), code.tables(), method, maximize, &code, hire};
}

// Checks the arguments, and runs the search through its phases under upward rounding.
Result solve(const Job& job, const Box& box, const Options& options);
// The same under limits that already run. It throws LimitReached if they end the set-up.
Result solve(const Job& job, const Box& box, const Options& options, Limits& limits);

// The same with only the terms compiled, and the rest left to the generic version.
Result solve(const Outline& outline, const PackedObjective& written, const Method& method,
             bool maximize, const Box& box, const Options& options);

}  // namespace kiteopt::detail
