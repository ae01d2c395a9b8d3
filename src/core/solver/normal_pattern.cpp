#include <numeric>

#include "kiteopt/solver/system/row_weights.hpp"

namespace kiteopt::detail {

NormalPattern::NormalPattern(const FunctionTable& table)
    : entries(table.nonzeros() - table.end(0)), column_begin(table.variables() + 1) {
  const int rows = table.count() - 1;
  for (int e = table.end(0); e < table.nonzeros(); ++e) ++column_begin[table.variable_of(e) + 1];
  std::partial_sum(column_begin.begin(), column_begin.end(), column_begin.begin());
  std::vector<int> next = column_begin;
  double size = 0;
  for (int r = 0; r < rows; ++r) {
    int first = r;
    for (int e = table.end(r); e < table.end(r + 1); ++e) {
      const int j = table.variable_of(e);
      entries[next[j]++] = {r, e};
      first = std::min(first, entries[column_begin[j]].row);
      factoring_cost += 2.0 * (next[j] - column_begin[j]);
    }
    const double length = r + 1 - first;
    size += length;
    factoring_cost += 30 + length * (4 + length / 2);
    if (size <= most_normal_entries) row_end.push_back(static_cast<int>(size));
  }
  if (size > most_normal_entries) row_end.clear();
  solving_cost = 4 * size + 5.0 * table.nonzeros() + 15.0 * (rows + table.variables());
}

}  // namespace kiteopt::detail
