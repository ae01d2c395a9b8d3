#include "kiteopt/csv_rows.hpp"

#include <utility>

#include "io/data/csv.hpp"

namespace kiteopt {
namespace {

CsvRows by_rows(detail::io::CsvColumns table) {
  CsvRows result{std::vector<std::vector<Interval>>(table.rows), std::move(table.skipped_lines)};
  const auto width = static_cast<std::ptrdiff_t>(table.cells.size() / table.rows);
  auto first = table.cells.begin();
  for (std::vector<Interval>& row : result.rows) {
    row.assign(first, first + width);
    first += width;
  }
  return result;
}

}  // namespace

CsvRows read_csv_rows(const std::string& path, const std::vector<std::string>& headings) {
  return by_rows(detail::io::read_csv(detail::io::read_source(path), headings, headings.size()));
}

CsvRows read_csv_rows(const std::string& path, std::size_t count) {
  return by_rows(detail::io::read_csv(detail::io::read_source(path), {}, count));
}

}  // namespace kiteopt
