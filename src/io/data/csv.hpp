// Columns of numbers from a table as a spreadsheet saves it. docs/data-files.md says what is read.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "io/text/source.hpp"
#include "kiteopt/interval.hpp"

namespace kiteopt::detail::io {

// Skipped rows count too. The size of the file is limited by read_source.
inline constexpr std::size_t most_csv_rows = 1'000'000;

struct CsvColumns {
  // Row after row, `count` to a row.
  std::vector<Interval> cells;
  std::size_t rows = 0;
  // Where each row with a missing value starts, counted from 1.
  std::vector<std::size_t> skipped_lines;
  // The headings of the columns that were taken. Empty if the file has none.
  std::vector<std::string> header;
  // Those of all its columns.
  std::vector<std::string> all_headings;
  // For each column of labels: those that it has, in the order of their first rows. Its cells are
  // their places in that list.
  std::vector<std::vector<std::string>> labels{};
};

// `names` has `count` entries, or is empty: then the first `count` columns are taken in order, and
// the header is optional. Throws std::invalid_argument, also if no row is usable.
// The columns of labels come after those in each row. MissingColumn counts them so too.
CsvColumns read_csv(const Source& source, const std::vector<std::string>& names, std::size_t count,
                    const std::vector<std::string>& label_names = {});

// "FILE: skipped 3 rows with a missing value (lines 4, 9, 12)", or nothing if none was.
std::string skipped_rows_message(const Source& source, const CsvColumns& columns);

}  // namespace kiteopt::detail::io
