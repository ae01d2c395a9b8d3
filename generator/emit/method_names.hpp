// The parts of a Method by name, for the command line and for emitted C++. A name has '-' on the
// command line where it has '_' here.
#pragma once

#include <array>
#include <string_view>

#include "kiteopt/method.hpp"

namespace kiteopt::detail {

template <class T>
struct Named {
  std::string_view name;
  T value;
};

// Every bool field of Method.
inline constexpr auto method_steps = std::to_array<Named<bool Method::*>>({
    {"centred_form", &Method::centred_form},
    {"monotonicity", &Method::monotonicity},
    {"concavity", &Method::concavity},
    {"gauss_seidel", &Method::gauss_seidel},
    {"zero_gaps", &Method::zero_gaps},
    {"hansen_greenberg", &Method::hansen_greenberg},
    {"kite", &Method::kite},
    {"support", &Method::support},
    {"face_bounds", &Method::face_bounds},
    {"baumann", &Method::baumann},
    {"contraction", &Method::contraction},
    {"gradient_contraction", &Method::gradient_contraction},
    {"local_search", &Method::local_search},
    {"taylor_form", &Method::taylor_form},
    {"convexity", &Method::convexity},
    {"least_squares", &Method::least_squares},
    {"structure", &Method::structure},
    {"adaptive", &Method::adaptive},
    {"linear_unknowns", &Method::linear_unknowns},
    {"relaxation", &Method::relaxation},
    {"asymptotics", &Method::asymptotics},
    {"reduction", &Method::reduction},
    {"linearization", &Method::linearization},
    {"lifting", &Method::lifting},
    {"shaving", &Method::shaving},
});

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
