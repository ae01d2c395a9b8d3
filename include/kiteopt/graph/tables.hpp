// A sum of terms of one shape is one term, whose constants are the cells of a row, and a table.
// Each table is a loop. A node that depends on a cell belongs to that loop, until a total ends it.
#pragma once

namespace kiteopt::detail {

// Loop 0 is none. The rows of the next come at run time, and the tables of a model follow.
inline constexpr int data_loop = 1;
inline constexpr int first_table_loop = 2;

inline constexpr int most_columns = 1 << 16;

struct TableShape {
  int rows, columns;
};

// An enclosure, or else a parameter.
struct TableEntry {
  double lower, upper;
  int parameter = -1;
};

}  // namespace kiteopt::detail
