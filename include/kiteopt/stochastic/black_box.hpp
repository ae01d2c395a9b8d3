// The interface of the precompiled body of the stochastic search.
#pragma once

#include <functional>
#include <span>

#include "kiteopt/box.hpp"
#include "kiteopt/search_options.hpp"
#include "kiteopt/search_result.hpp"

namespace kiteopt::detail {

struct BlackBox {
  // The value at a point. The span for the gradient is empty unless `has_gradient`.
  std::function<double(std::span<const double>, std::span<double>)> evaluate;
  bool has_gradient = false;
};

SearchResult search_black_box(const BlackBox& objective, const Box& box,
                              const SearchOptions& options);

// Throws std::invalid_argument unless the box and the parameters suit an objective.
void check_sizes(int variables, int parameters, const Box& box, const SearchOptions& options);

}  // namespace kiteopt::detail
