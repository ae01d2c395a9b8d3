// The numbers of a CSV file, as --data reads them. docs/data-files.md says what is understood.
//
//   minimize<misfit>(box, {.data = read_csv_rows("decay.csv", {"time", "signal"}).rows});
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "kiteopt/interval.hpp"

namespace kiteopt {

struct CsvRows {
  // Each decimal is enclosed, not rounded.
  std::vector<std::vector<Interval>> rows;
  // The lines, from 1, of the rows that are left out because a value is missing.
  std::vector<std::size_t> skipped_lines;
};

// The columns with these headings, or the first `count` columns. A bad file throws
// std::invalid_argument, with the place in it.
CsvRows read_csv_rows(const std::string& path, const std::vector<std::string>& headings);
CsvRows read_csv_rows(const std::string& path, std::size_t count);

}  // namespace kiteopt
