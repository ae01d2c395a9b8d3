#include "io/data/csv.hpp"

#include <algorithm>
#include <optional>
#include <stdexcept>

#include "io/data/cell.hpp"
#include "io/data/decimal_mark.hpp"
#include "io/data/find_layout.hpp"
#include "io/data/header.hpp"
#include "io/data/labels.hpp"
#include "io/data/rows.hpp"
#include "kiteopt/interval/limit_check.hpp"

namespace kiteopt::detail::io {
namespace {

void refuse_other_than_text(const Source& source) {
  const std::string_view start = std::string_view(source.text).substr(0, 4096);
  if (start.starts_with("PK\3\4") || start.find('\0') != start.npos) {
    fail_file(source, "this is not a text file; save a workbook as CSV, and unpack an archive");
  }
  if (source.text.find_first_not_of(" \t\n") == std::string::npos) {
    fail_file(source, "the file is empty");
  }
}

std::string column_label(const TableLayout& layout, std::size_t k) {
  const std::size_t place = layout.columns[k];
  const bool is_named = place < layout.headings.size() && !layout.headings[place].empty();
  return "column " +
         (is_named ? quote(cell_text(layout.headings[place])) : std::to_string(place + 1));
}

std::string cure_for(const CsvRecord& row, std::string_view cell, bool is_first) {
  if (is_error_value(cell)) return "mend its formula, or leave the cell empty to skip the row";
  if (std::ranges::any_of(cell, is_digit)) {
    return "write it plainly, such as -1.5e3, with nothing around it";
  }
  if (std::ranges::any_of(row.cells, is_number))
    return "write it in the digits 0 to 9, or leave the cell empty to skip the row";
  return is_first ? "if this line gives units, put them in brackets or start it with #"
                  : "if this line is a remark, start it with #";
}

void add_label_columns(const Source& source, const std::vector<std::string>& names,
                       TableLayout& layout) {
  for (const std::string& name : names) {
    const std::vector<std::string> one{name};
    const ColumnNames wanted(one);
    try {
      wanted.check(source, layout.headings);
    } catch (MissingColumn& missing) {
      missing.index = layout.columns.size();
      throw;
    }
    layout.columns.push_back(wanted.places_in(layout.headings).value().front());
    ++layout.labels;
  }
}

// Checks every cell, counts the rows, and gives the decimal mark.
char survey_rows(const Source& source, const TableLayout& layout, CsvColumns& result) {
  DecimalMark mark(source, layout);
  std::vector<std::size_t> missing(layout.columns.size());
  for (RowReader rows(source, layout); rows.next();) {
    const std::size_t seen = result.rows + result.skipped_lines.size();
    if (seen == most_csv_rows) {
      fail_at(source, rows.record().text,
              "the table has more than the limit of " + std::to_string(most_csv_rows) + " rows");
    }
    bool is_complete = true;
    for (std::size_t k = 0; k < missing.size(); ++k) {
      const std::string_view cell = rows.cells()[k];
      if (k + layout.labels >= missing.size()) {
        is_complete = is_complete && !is_missing_label(cell);
        missing[k] += is_missing_label(cell) ? 1 : 0;
        continue;
      }
      const CellForm form = form_of(cell);
      if (form.kind == CellKind::text) {
        fail_at(source, cell,
                "expected a number in " + column_label(layout, k) + ", but found " + quote(cell) +
                    "; " + cure_for(rows.record(), cell, seen == 0));
      }
      if (form.kind == CellKind::missing) {
        is_complete = false;
        ++missing[k];
      } else {
        mark.note(k, cell, form);
      }
    }
    if (is_complete) {
      ++result.rows;
    } else {
      result.skipped_lines.push_back(rows.record().line);
    }
  }
  if (result.rows > 0) return mark.decide();
  if (result.skipped_lines.empty()) fail_file(source, "the file has no row of numbers");
  const auto empty = std::ranges::find(missing, result.skipped_lines.size());
  const auto k = static_cast<std::size_t>(empty - missing.begin());
  fail_file(source, "no row is usable, as " + (empty == missing.end()
                                                   ? "each has a missing value"
                                                   : column_label(layout, k) + " has no values"));
}

void enclose_rows(const Source& source, const TableLayout& layout, char mark, CsvColumns& result) {
  const std::size_t size = result.rows * layout.columns.size();
  if (size >= checked_length) check_limits(size * sizeof(Interval));
  result.cells.reserve(size);
  auto skipped = result.skipped_lines.begin();
  for (RowReader rows(source, layout); rows.next();) {
    if (skipped != result.skipped_lines.end() && *skipped == rows.record().line) {
      ++skipped;
      continue;
    }
    const std::size_t numbers = rows.cells().size() - layout.labels;
    for (std::size_t k = 0; k < rows.cells().size(); ++k) {
      const std::string_view cell = rows.cells()[k];
      check_limits_now_and_then();
      if (k >= numbers) {
        result.cells.emplace_back(
            static_cast<double>(number_of_label(source, cell, result.labels[k - numbers])));
        continue;
      }
      const Interval number = enclose_cell(cell, mark).value();
      if (!is_bounded(number)) fail_at(source, cell, "this number is too large for a double");
      result.cells.push_back(number);
    }
  }
}

}  // namespace

CsvColumns read_csv(const Source& source, const std::vector<std::string>& names, std::size_t count,
                    const std::vector<std::string>& label_names) {
  if (count == 0 || count > most_csv_columns || (!names.empty() && names.size() != count)) {
    throw std::invalid_argument("kiteopt: cannot read " + std::to_string(count) + " columns by " +
                                std::to_string(names.size()) + " names; ask for 1 to " +
                                std::to_string(most_csv_columns) + ", and name all or none");
  }
  refuse_other_than_text(source);
  TableLayout layout = find_layout(source, names, count);
  add_label_columns(source, label_names, layout);
  CsvColumns result;
  result.labels.resize(layout.labels);
  // The last row may be the one that tells what 1,234 in the first means.
  const char mark = survey_rows(source, layout, result);
  enclose_rows(source, layout, mark, result);
  for (const std::string_view heading : layout.headings)
    result.all_headings.push_back(cell_text(heading));
  if (!layout.headings.empty()) {
    for (const std::size_t place : layout.columns) {
      result.header.push_back(place < layout.width ? cell_text(layout.headings[place]) : "");
    }
  }
  return result;
}

std::string skipped_rows_message(const Source& source, const CsvColumns& columns) {
  constexpr std::size_t most_listed = 10;
  const std::vector<std::size_t>& lines = columns.skipped_lines;
  if (lines.empty()) return "";
  const auto print = [](std::size_t line) { return std::to_string(line); };
  return printable(source.name) + ": skipped " + std::to_string(lines.size()) +
         (lines.size() == 1 ? " row with a missing value (line "
                            : " rows with a missing value (lines ") +
         joined(lines, print, ", ", most_listed) + ')';
}

}  // namespace kiteopt::detail::io
