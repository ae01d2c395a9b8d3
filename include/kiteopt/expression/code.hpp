// The compiled code of an expression template.
#pragma once

#include "kiteopt/expression/nodes.hpp"
#include "kiteopt/graph/compile.hpp"
#include "kiteopt/graph/roll.hpp"
#include "kiteopt/kernel/compiled.hpp"

namespace kiteopt::detail {

template <const auto& f, Wanted wanted, bool maximize>
struct ExpressionSource {
  static constexpr FrozenProgram program =
      freeze(compile(rolled_and_simplified(to_model(f, maximize)), wanted));
};

template <const auto& f, Wanted wanted = Wanted{}, bool maximize = false>
using CodeOf = Compiled<ExpressionSource<f, wanted, maximize>>;

}  // namespace kiteopt::detail
