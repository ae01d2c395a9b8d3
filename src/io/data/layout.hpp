// Where the wanted cells stand in the records of a table.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "io/data/records.hpp"

namespace kiteopt::detail::io {

enum class RowKind : std::uint8_t { complete, incomplete, bad };

// The characters of its line that a cell covers.
struct CellSpan {
  std::size_t first;
  std::size_t end;
};

struct TableLayout {
  char separator = ',';
  // The text from the first row on, and the number of its first line.
  std::string_view body;
  std::size_t first_line = 1;
  // The place of each wanted column.
  std::vector<std::size_t> columns;
  // So many of those, at their end, hold labels, which may be any text.
  std::size_t labels = 0;
  // The columns of the table, and the cells of a row together with its trailing separators.
  std::size_t width = 0;
  std::size_t padded_width = 0;
  // Empty if there is no header.
  Cells headings;
  // Those of the headings, if spaces align the table.
  std::vector<CellSpan> spans;

  void set_header(const CsvRecord& header);

  [[nodiscard]] RecordReader rows() const { return {body, first_line, separator}; }
  [[nodiscard]] bool takes(std::size_t column) const;

  // The wanted cells, empty where the row has none. False if the row's cells may have shifted.
  bool take(const CsvRecord& row, Cells& taken) const;

  [[nodiscard]] RowKind kind_of(const CsvRecord& row) const;

  // A comment that may as well be a row with a label such as #3.
  [[nodiscard]] bool may_be_row(const CsvRecord& comment) const;
};

}  // namespace kiteopt::detail::io
