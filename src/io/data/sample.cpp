#include "io/data/sample.hpp"

#include <algorithm>
#include <numeric>
#include <span>
#include <utility>

#include "io/data/cell.hpp"

namespace kiteopt::detail::io {
namespace {

using CellRange = std::span<const std::string_view>;

std::size_t leading_empty_cells(const CsvRecord& record) {
  return static_cast<std::size_t>(std::ranges::find_if_not(record.cells, &std::string_view::empty) -
                                  record.cells.begin());
}

std::size_t filled_cells(const CsvRecord& record) {
  return record.cells.size() -
         static_cast<std::size_t>(std::ranges::count_if(record.cells, &std::string_view::empty));
}

CellRange some_cells(const CsvRecord& record, std::size_t first, std::size_t count) {
  const CellRange rest = CellRange(record.cells).subspan(std::min(first, record.cells.size()));
  return rest.first(std::min(count, rest.size()));
}

// A cell that was meant as a value, even if it is no number: $5, <0.1, inf.
bool is_meant_as_value(std::string_view cell) {
  const auto is_in_name = [](char c) {
    return is_letter(c) || static_cast<unsigned char>(c) >= 0x80;
  };
  const std::string word = lower_case(without_blanks(cell, "+-"));
  return is_number(cell) || is_error_value(cell) || word == "inf" || word == "infinity" ||
         (std::ranges::any_of(cell, is_digit) && std::ranges::none_of(cell, is_in_name));
}

// A rule such as ---|---, or units in brackets. Bare units cannot be told from bad cells.
bool is_part_of_header(const CsvRecord& record) {
  const auto is_unit = [](std::string_view cell) {
    return ((cell.starts_with('(') && cell.ends_with(')')) ||
            (cell.starts_with('[') && cell.ends_with(']'))) &&
           (cell.size() == 3 || !is_meant_as_value(cell));
  };
  const auto is_unit_or_none = [&](std::string_view cell) {
    return is_unit(cell) || is_missing(cell);
  };
  const std::string_view text = record.text;
  if (text.find_first_not_of("-=+|: ") == text.npos) {
    return text.find("---") != text.npos || text.find("===") != text.npos;
  }
  // A dash is the unit of a pure number.
  if (record.cells.size() > 1 && std::ranges::count(record.cells, "-") == std::ssize(record.cells))
    return true;
  return std::ranges::any_of(record.cells, is_unit) &&
         std::ranges::all_of(record.cells, is_unit_or_none);
}

bool is_word(std::string_view cell) { return !is_missing(cell) && !starts_as_number(cell); }

// A row that has a gap or a fault must not be lost among the titles.
bool is_like_row(const CsvRecord& record, CellRange wanted) {
  return !record.is_comment && filled_cells(record) > 1 && std::ranges::any_of(wanted, is_number) &&
         std::ranges::none_of(wanted, is_word);
}

// Whether a line above the numbers is a title or a header, and not a row with a fault.
bool is_above_table(const CsvRecord& record, CellRange wanted, std::size_t width) {
  if (std::ranges::any_of(wanted, is_meant_as_value)) return false;
  const bool is_title =
      width > 1 && filled_cells(record) == 1 && !std::ranges::all_of(wanted, is_missing);
  return is_title || std::ranges::any_of(wanted, is_word);
}

}  // namespace

TableSample::TableSample(std::string_view text, std::size_t line, char separator)
    : text_(text), separator_(separator) {
  // However long the lines are, there is room for a title, a header and a few rows.
  constexpr std::size_t fewest = 8;
  RecordReader reader(text, line, separator);
  std::size_t bytes = 0;
  while (reader.next(beyond_)) {
    const std::size_t size = records_.size();
    if (size == most_sampled_records || (bytes > most_sampled_bytes && size >= fewest)) return;
    records_.push_back(beyond_);
    bytes += beyond_.text.size();
  }
  beyond_.text = text.substr(text.size());
}

std::optional<TableReading> TableSample::by_name(const ColumnNames& names) const {
  TableLayout layout;
  layout.separator = separator_;
  std::optional<std::size_t> header;
  for (std::size_t i = 0; i < records_.size(); ++i) {
    const CsvRecord& record = records_[i];
    // A comment may be the header, which is how NumPy writes one, but only for want of another.
    if (header && record.is_comment && !records_[*header].is_comment) continue;
    if (std::optional<std::vector<std::size_t>> places = names.places_in(record.cells)) {
      // A heading may be a number, which a row may hold too.
      if (header && layout.kind_of(record) != RowKind::bad) break;
      header = i;
      layout.columns = std::move(*places);
      layout.set_header(record);
    } else if (header && !record.is_comment && layout.kind_of(record) == RowKind::complete) {
      break;
    }
  }
  if (!header) return std::nullopt;
  return judge(std::move(layout), below_header(*header));
}

TableReading TableSample::in_order(std::size_t count) const {
  TableLayout layout;
  layout.separator = separator_;
  const std::size_t numbers = first_numbers(count);
  const std::size_t margin = empty_margin(numbers);
  layout.columns.resize(count);
  std::iota(layout.columns.begin(), layout.columns.end(), margin);
  // Without a header, the narrowest row that has all wanted columns shows the width.
  for (std::size_t i = numbers; i < records_.size(); ++i) {
    const std::size_t size = records_[i].cells.size();
    if (records_[i].is_comment || size < margin + count) continue;
    layout.width = layout.width == 0 ? size : std::min(layout.width, size);
  }
  if (layout.width == 0)
    layout.width = numbers < records_.size() ? records_[numbers].cells.size() : 1;
  const auto is_row = [&](const CsvRecord& record) {
    return is_like_row(record, some_cells(record, margin, count));
  };
  const auto top =
      static_cast<std::size_t>(std::ranges::find_if(records_, is_row) - records_.begin());
  for (std::size_t i = std::min(top, numbers); i-- > 0;) {
    const CsvRecord& record = records_[i];
    if (record.is_comment || (i > 0 && is_part_of_header(record))) continue;
    // Blanks also cut a title into words.
    const bool is_prose = is_by_blanks(separator_) && record.cells.size() != layout.width;
    const CellRange wanted = some_cells(record, margin, count);
    if (is_prose ? is_above_table(record, some_cells(record, 0, 1), 1)
                 : is_above_table(record, wanted, layout.width)) {
      if (!is_prose && (filled_cells(record) > 1 || count == 1) &&
          (record.cells.size() > 1 || layout.width == 1)) {
        layout.set_header(record);
      }
      return judge(std::move(layout), below_header(i));
    }
  }
  return judge(std::move(layout), 0);
}

// The first record that starts with `count` numbers, or else with as many as any does.
std::size_t TableSample::first_numbers(std::size_t count) const {
  std::size_t best = records_.size();
  std::size_t most = 0;
  for (std::size_t i = 0; i < records_.size() && most < count; ++i) {
    const CsvRecord& record = records_[i];
    const CellRange wanted = some_cells(record, leading_empty_cells(record), count);
    const auto numbers = static_cast<std::size_t>(std::ranges::count_if(wanted, is_number));
    if (record.is_comment || numbers <= most) continue;
    best = i;
    most = numbers;
  }
  return best;
}

std::size_t TableSample::below_header(std::size_t header) const {
  std::size_t row = header + 1;
  while (row < records_.size() && is_part_of_header(records_[row])) ++row;
  return row;
}

// The columns to the left of a table that does not start in the first, as in Markdown.
std::size_t TableSample::empty_margin(std::size_t from) const {
  if (from == records_.size()) return 0;
  std::size_t margin = leading_empty_cells(records_[from]);
  for (std::size_t i = 0; i < records_.size(); ++i) {
    const CsvRecord& record = records_[i];
    const bool is_title = i < from && filled_cells(record) == 1 && !is_number(record.cells.front());
    if (record.is_comment || is_title || is_part_of_header(record)) continue;
    margin = std::min(margin, leading_empty_cells(record));
  }
  return margin;
}

TableReading TableSample::judge(TableLayout layout, std::size_t first_row) const {
  const std::span<const CsvRecord> rows = std::span(records_).subspan(first_row);
  const CsvRecord& first = rows.empty() ? beyond_ : rows.front();
  layout.body = {first.text.data(), text_.data() + text_.size()};
  layout.first_line = first.line;
  layout.padded_width = most_csv_columns;
  for (const CsvRecord& row : rows) {
    if (row.is_comment) continue;
    layout.padded_width = std::min(layout.padded_width, std::max(row.cells.size(), layout.width));
  }
  TableReading reading{std::move(layout)};
  int split = 0;
  for (const CsvRecord& row : rows) {
    if (row.is_comment && !reading.layout.may_be_row(row)) continue;
    split += row.cells.size() > 1 ? 1 : -1;
    if (reading.layout.kind_of(row) == RowKind::bad) {
      ++reading.bad;
    } else if (std::ranges::any_of(row.cells, is_number)) {
      ++reading.good;
      if (std::ranges::none_of(row.cells, is_text)) ++reading.without_text;
    }
  }
  reading.splits = split >= 0;
  return reading;
}

}  // namespace kiteopt::detail::io
