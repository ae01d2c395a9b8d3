// The presets and the choices of a Method by name, for the command line and for emitted C++. A name
// has '-' on the command line where it has '_' here.
#pragma once

#include <array>
#include <string_view>

#include "kiteopt/solver/step_info.hpp"

namespace kiteopt::detail {

template <class T>
struct Named {
  std::string_view name;
  T value;
};

inline constexpr auto method_presets = std::to_array<Named<Method>>({
    {"automatic", methods::automatic},
    {"bisection", methods::bisection},
    {"gauss_seidel", methods::gauss_seidel},
    {"kite", methods::kite},
    {"support", methods::support},
    {"baumann", methods::baumann},
});

inline constexpr auto rules =
    std::to_array<Named<Rule>>({{"a", Rule::a}, {"b", Rule::b}, {"c", Rule::c}, {"d", Rule::d}});

inline constexpr auto splittings = std::to_array<Named<Splitting>>({
    {"largest_gap", Splitting::largest_gap},
    {"n_plus_1", Splitting::n_plus_1},
    {"three_gaps", Splitting::three_gaps},
    {"all_gaps", Splitting::all_gaps},
});

inline constexpr auto preconditioners = std::to_array<Named<Preconditioner>>({
    {"none", Preconditioner::none},
    {"inverse_midpoint", Preconditioner::inverse_midpoint},
    {"optimal", Preconditioner::optimal},
});

inline constexpr auto combinations = std::to_array<Named<Combination>>({
    {"by_form", Combination::by_form},
    {"by_centre", Combination::by_centre},
    {"by_volume", Combination::by_volume},
});

}  // namespace kiteopt::detail
