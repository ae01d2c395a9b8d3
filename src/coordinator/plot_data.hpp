// What the page needs to state a problem and to draw it. No proof rests on it.
#pragma once

#include <array>
#include <vector>

#include "kiteopt/graph/packed.hpp"
#include "kiteopt/result.hpp"

namespace kiteopt::detail::coordinator {

class Run;

struct PlotData {
  StoredModel written;
  // Across and up. In one variable there is one row. Without samples there are no columns.
  std::array<int, 2> variables{};
  std::array<Interval, 2> window{};
  std::array<bool, 2> is_integer{};
  int columns = 0;
  int rows = 0;
  // On an even grid, row after row from the bottom, with the other variables at the best point. NaN
  // is undefined. The values are those of −f when maximizing.
  std::vector<double> values{};
  // The greatest of the inequalities' values, or none.
  std::vector<double> excess{};
  std::vector<std::vector<double>> equations{};
};

// In the variables of the run's trace. It takes a fraction of a second.
PlotData plot_data_of(const Run& run, const Result& result);

}  // namespace kiteopt::detail::coordinator
