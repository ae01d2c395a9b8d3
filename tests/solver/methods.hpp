// The methods that the property tests run.
#pragma once

#include <string>
#include <vector>

#include "graph/cases.hpp"
#include "kiteopt/solver/step_info.hpp"

namespace kiteopt::testing {

struct NamedMethod {
  std::string name;
  Method method;
};

template <class Change>
Method changed(Method method, Change change) {
  change(method);
  return method;
}

// The library may have been built without what the optimal preconditioner needs.
Preconditioner optimal_if_built();

inline const NamedMethod automatic{"auto", methods::automatic};

// Ranges and the cut-off test alone. It rests on no derivative, so it is the others' witness.
inline const NamedMethod ranges_only{"ranges only", changed(methods::bisection, [](Method& m) {
                                       m.centred_form = m.monotonicity = false;
                                     })};

inline std::vector<NamedMethod> method_table() {
  const auto splitting = [](Splitting how, Preconditioner preconditioner, bool zero_gaps) {
    return changed(methods::gauss_seidel, [&](Method& m) {
      m.splitting = how;
      m.preconditioner = preconditioner;
      m.zero_gaps = zero_gaps;
    });
  };
  return {
      {"bisection", methods::bisection},
      {"gauss-seidel", methods::gauss_seidel},
      {"largest gap", splitting(Splitting::largest_gap, Preconditioner::none, false)},
      {"three gaps", splitting(Splitting::three_gaps, optimal_if_built(), true)},
      {"all gaps", splitting(Splitting::all_gaps, Preconditioner::inverse_midpoint, true)},
      {"kite", methods::kite},
      {"support", methods::support},
      {"baumann", methods::baumann},
      {"support and tent", changed(methods::support, [](Method& m) { m.baumann = true; })},
      {"every step on every box",
       changed(methods::automatic, [](Method& m) { m.adaptive = false; })},
  };
}

// The table, and each option of the papers with every other that bears on it.
inline std::vector<NamedMethod> every_option() {
  std::vector<NamedMethod> all = method_table();
  const auto add = [&](const std::string& name, unsigned number, Method method, auto change) {
    all.push_back({name + " " + std::to_string(number), changed(method, change)});
  };
  for (unsigned k = 0; k < 4; ++k) {
    for (const Method& method : {methods::bisection, methods::kite, methods::support})
      add("rule", k, method, [&](Method& m) { m.rule = static_cast<kiteopt::Rule>(k); });
  }
  for (unsigned k = 0; k < 48; ++k) {
    add("Gauss-Seidel", k, methods::gauss_seidel, [&](Method& m) {
      m.splitting = static_cast<Splitting>(k % 4);
      m.zero_gaps = k / 4 % 2 == 1;
      m.hansen_greenberg = k / 8 % 2 == 1;
      m.preconditioner = k < 32 ? static_cast<Preconditioner>(k / 16) : optimal_if_built();
    });
  }
  for (unsigned k = 0; k < 8; ++k) {
    add("support and tent", k, methods::support, [&](Method& m) {
      m.face_bounds = k % 2 == 1;
      m.baumann = k < 6;
      m.combination = static_cast<Combination>(k / 2 % 3);
    });
  }
  return all;
}

// Steps must be sound in any company: each may get boxes that another would have removed.
inline NamedMethod random_method(Random& random) {
  Method m;
  using kiteopt::Rule;
  m.rule = random.pick({Rule::a, Rule::b, Rule::c, Rule::d});
  m.splitting = random.pick(
      {Splitting::largest_gap, Splitting::n_plus_1, Splitting::three_gaps, Splitting::all_gaps});
  m.preconditioner =
      random.pick({Preconditioner::none, Preconditioner::inverse_midpoint, optimal_if_built()});
  m.combination =
      random.pick({Combination::by_form, Combination::by_centre, Combination::by_volume});
  std::string switches;
  for (const detail::Switch& flag : detail::method_switches()) {
    flag.set(m, random.one_in(2));
    switches += flag.is_on(m) ? '1' : '0';
  }
  return {"random, with the switches " + switches, m};
}

// The default, a row of the table, and a random mixture.
inline std::vector<NamedMethod> some_methods(Random& random) {
  const std::vector<NamedMethod> table = method_table();
  return {automatic, table[random.bits() % table.size()], random_method(random)};
}

// The default method with and without one of its steps, and a mixture that has it. Unless that is
// adaptive, it takes the step on the easiest problem too.
inline std::vector<NamedMethod> with_and_without(bool Method::* step, Random& random) {
  NamedMethod mixed = random_method(random);
  mixed.method.*step = true;
  return {automatic,
          mixed,
          {"always", changed(methods::automatic, [](Method& m) { m.adaptive = false; })},
          {"never", changed(methods::automatic, [&](Method& m) { m.*step = false; })}};
}

}  // namespace kiteopt::testing
