// What the structured methods need of an objective. They are precompiled, and only linked into a
// solver whose objective has structure.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "kiteopt/graph/kind.hpp"
#include "kiteopt/graph/packed.hpp"
#include "kiteopt/kernel/terms.hpp"
#include "kiteopt/method.hpp"
#include "kiteopt/result.hpp"

namespace kiteopt::detail {

struct PreparedModel;
namespace coordinator {
class Run;
}

// Past this size the structured methods do nearly all the work. The objective as a whole is then
// not compiled, so that compile time hardly grows with the number of variables.
constexpr bool compiles_only_terms(Kind kind, int variables) {
  return kind != Kind::none && kind != Kind::quadratic && variables > 50;
}

// One of the two is set.
struct CompiledShape {
  // Its number in the Structure.
  int shape = 0;
  TermKernel terms = nullptr;
  PreparedModel (*part)(const Method&) = nullptr;
};

// Each field has an initializer, so that designated initializers may skip it.
struct StructureInfo {
  Kind kind = Kind::none;
  PackedModel model{};
  // The other shapes are interpreted.
  std::span<const CompiledShape> shapes{};
  Result (*solve)(const StructureInfo&, coordinator::Run&) = nullptr;
  // For a part of the objective that another rank sends.
  std::shared_ptr<const PreparedModel> (*prepare)(const PackedModel&, const Method&) = nullptr;

  [[nodiscard]] CompiledShape compiled(int shape) const {
    for (const CompiledShape& each : shapes) {
      if (each.shape == shape) return each;
    }
    return {};
  }
};

Result solve_with_structure(const StructureInfo& structure, coordinator::Run& run);
std::shared_ptr<const PreparedModel> prepare_generic(const PackedModel& model,
                                                     const Method& method);

}  // namespace kiteopt::detail
