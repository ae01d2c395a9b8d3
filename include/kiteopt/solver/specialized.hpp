// A solver from finished programs, whether the compiler or the tool has made them.
//
// A Specialization is a class with these members:
//
//   written     the model as a PackedModel
//   structure   a StructureInfo, whose kind may be `none`
//   Whole       the Source of the whole objective's code; not needed if `compiles_only_terms`
#pragma once

#include "kiteopt/kernel/compiled.hpp"
#include "kiteopt/solver/branch_and_bound.hpp"
#include "kiteopt/solver/solve.hpp"

namespace kiteopt::detail {

template <class Source>
inline constexpr Compiled<Source> compiled_code;

// Only the parameters of the batch hold here. The library's program for this shape may have its
// other constants in another order, as C++ leaves open which operand of a rule is made first.
template <class Source>
void compiled_terms(const TermBatch& batch) {
  const auto& code = compiled_code<Source>;
  const Constants constants =
      bind_constants(code.layout(), code.tables(), batch.constants.first(code.layout().parameters));
  TermBatch own = batch;
  own.constants = constants;
  evaluate_terms<NativeLanes>(code, own);
}

template <class Source, Method method>
PreparedModel compiled_part(const Method& same) {
  return prepare_model<BranchAndBound<Compiled<Source>, NativeLanes, FixedMethod<method>>>(
      compiled_code<Source>, same, {});
}

template <class Specialization, Method method, class V = NativeLanes,
          class Holder = FixedMethod<method>>
Result solve_specialized(const Box& box, const Options& options) {
  constexpr const StructureInfo& structure = Specialization::structure;
  if constexpr (compiles_only_terms(structure.kind, Specialization::written.variables)) {
    return solve(structure, Specialization::written, method, box, options);
  } else {
    using Source = typename Specialization::Whole;
    PreparedModel prepared = prepare_model<BranchAndBound<Compiled<Source>, V, Holder>>(
        compiled_code<Source>, method, Specialization::written);
    if constexpr (structure.kind != Kind::none) prepared.structure = &structure;
    return solve(prepared, box, options);
  }
}

}  // namespace kiteopt::detail
