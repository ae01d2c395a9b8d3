// The floating-point kernels of an objective as a black box.
#pragma once

#include <memory>
#include <stdexcept>

#include "kiteopt/kernel/point_function.hpp"
#include "kiteopt/stochastic/black_box.hpp"

namespace kiteopt::detail {

template <Code C>
BlackBox kernel_box(const C& code, const Parameters& parameters, const DataRows& data = {}) {
  const auto function = with_upward_rounding(
      [&] { return std::make_shared<PointFunction<C>>(code, parameters, data); });
  const auto evaluate = [function](std::span<const double> point, std::span<double> gradient) {
    return with_upward_rounding([&] { return function->gradient(point.data(), gradient.data()); });
  };
  return {evaluate, true};
}

template <Code C>
SearchResult search_code(const C& code, const Box& box, const SearchOptions& options) {
  if (code.layout().constraints > 0)
    throw std::invalid_argument(
        "kiteopt: the stochastic search takes no constraints; the verified solver does");
  check_sizes(code.layout().variables, code.layout().parameters, box, options);
  check_data(options.data, code.layout().data_columns);
  return search_black_box(kernel_box(code, options.parameters, options.data), box, options);
}

}  // namespace kiteopt::detail
