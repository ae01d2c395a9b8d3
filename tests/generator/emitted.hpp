// Minibex files that were emitted as C++ and compiled. write_models.cpp writes the definition.
#pragma once

#include <string>
#include <vector>

#include "kiteopt/description.hpp"
#include "kiteopt/graph/graph.hpp"
#include "kiteopt/method.hpp"

namespace kiteopt::testing {

struct Emitted {
  std::string path;
  bool table_asked_for;
  bool table_given;
  detail::Model model;
  Box box;
  Description description;
  Method method;
};

std::vector<Emitted> emitted_models();

// Differs from the default in a field of each type.
inline constexpr Method unusual_method = [] {
  Method method = methods::support;
  method.rule = Rule::d;
  method.splitting = Splitting::all_gaps;
  method.preconditioner = Preconditioner::none;
  method.combination = Combination::by_form;
  return method;
}();

}  // namespace kiteopt::testing
