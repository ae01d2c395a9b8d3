// The start of a file as one separator cuts it, and the table that this shows.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "io/data/header.hpp"
#include "io/data/layout.hpp"
#include "io/data/records.hpp"

namespace kiteopt::detail::io {

// A table must start within these.
inline constexpr std::size_t most_sampled_records = 1'000;
inline constexpr std::size_t most_sampled_bytes = std::size_t{1} << 20U;

// A layout, and how the rows of the sample bear it out.
struct TableReading {
  TableLayout layout;
  // Rows that hold a number and nothing bad, and the other ones that are not merely missing.
  int good = 0;
  int bad = 0;
  // Good rows with no text in any column.
  int without_text = 0;
  // Whether most rows have more than one cell.
  bool splits = false;
  // Whether another separator explains the rows as well.
  bool has_rival = false;

  [[nodiscard]] int score() const { return good - bad; }
};

class TableSample {
 public:
  TableSample(std::string_view text, std::size_t line, char separator);

  [[nodiscard]] const std::vector<CsvRecord>& records() const { return records_; }

  // The table below the last line that has all the names and stands above all rows.
  [[nodiscard]] std::optional<TableReading> by_name(const ColumnNames& names) const;

  // The table whose first `count` columns are wanted.
  [[nodiscard]] TableReading in_order(std::size_t count) const;

 private:
  [[nodiscard]] std::size_t first_numbers(std::size_t count) const;
  [[nodiscard]] std::size_t below_header(std::size_t header) const;
  [[nodiscard]] std::size_t empty_margin(std::size_t from) const;
  [[nodiscard]] TableReading judge(TableLayout layout, std::size_t first_row) const;

  std::string_view text_;
  char separator_;
  std::vector<CsvRecord> records_;
  // The record after those, or an empty one at the end of the text.
  CsvRecord beyond_;
};

}  // namespace kiteopt::detail::io
