// The interface between the templates and the precompiled coordinator.
#pragma once

#include <memory>

#include "kiteopt/box.hpp"
#include "kiteopt/kernel/machine.hpp"
#include "kiteopt/options.hpp"
#include "kiteopt/solver/state.hpp"
#include "kiteopt/solver/structure_info.hpp"

namespace kiteopt::detail {

class Limits;

// A model that is ready to be searched.
struct PreparedModel {
  // Of the function to minimize, which is −f if the written model says to maximize.
  const Layout* layout;
  Tables tables;
  Method method;
  const void* code;
  std::unique_ptr<Worker> (*make_worker)(const void* code, const SearchInput& input);
  // Null if the objective has no structure to use.
  const StructureInfo* structure = nullptr;
  // The model as it was written, by which checkpoints and ranks know it. A part has none.
  PackedModel written{};
};

template <class SearchType, Code C>
PreparedModel prepare_model(const C& code, const Method& method, const PackedModel& written) {
  const auto make = [](const void* erased, const SearchInput& input) -> std::unique_ptr<Worker> {
    return std::make_unique<SearchType>(*static_cast<const C*>(erased), input);
  };
  return {&code.layout(), code.tables(), method, &code, make, nullptr, written};
}

// Checks the arguments, and runs the search through its phases under upward rounding.
Result solve(const PreparedModel& prepared, const Box& box, const Options& options);
// The same under limits that already run. It throws LimitReached if they end the set-up.
Result solve(const PreparedModel& prepared, const Box& box, const Options& options, Limits& limits);

// The same with only the terms compiled, and the rest left to the generic version.
Result solve(const StructureInfo& structure, const PackedModel& written, const Method& method,
             const Box& box, const Options& options);

}  // namespace kiteopt::detail
