#include "io/data/rows.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "io/data/cell.hpp"

namespace kiteopt::detail::io {

bool RowReader::next() {
  do {
    if (!records_.next(record_)) return false;
  } while (record_.is_comment && !layout_->may_be_row(record_));
  if (record_.cells.size() > most_csv_columns) {
    fail_at(*source_, record_.cells.back(), too_many_columns());
  }
  check_comments();
  check_line_breaks();
  check_label();
  if (!layout_->take(record_, taken_)) refuse_width();
  return true;
}

// Lines such as "#3,1.5" are rows if all are like that.
void RowReader::check_comments() {
  if (record_.is_comment && !hashed_) hashed_ = record_.text;
  has_plain_ = has_plain_ || !record_.is_comment;
  if (hashed_ && has_plain_) {
    fail_at(*source_, *hashed_,
            "this line may be a comment or a row; put a space after the # of a comment, or quotes "
            "around the first cell of a row");
  }
}

// Two stray quotes, such as ditto marks, would hide the rows between them in one cell.
void RowReader::check_line_breaks() const {
  const std::size_t end = record_.text.find('\n');
  if (end == std::string_view::npos) return;
  const auto is_row = [this](std::string_view line) {
    CsvRecord row;
    return RecordReader(line, 1, layout_->separator).next(row) &&
           row.cells.size() == layout_->width && layout_->kind_of(row) == RowKind::complete;
  };
  const std::string_view last = record_.text.substr(record_.text.rfind('\n') + 1);
  if (is_row(record_.text.substr(0, end)) && is_row(last)) {
    fail_at(*source_, record_.text.substr(record_.text.rfind('"', end)),
            "this quote joins lines that look like rows into one cell; remove it if they are "
            "rows, or else the line breaks");
  }
}

void RowReader::check_label() const {
  constexpr auto summaries = std::to_array<std::string_view>(
      {"total", "totals", "subtotal", "grand total", "sum", "mean", "average"});
  const std::string_view label = record_.cells.front();
  if (label.empty()) return;
  if (is_letter(label.front()) && label.size() <= std::string_view("grand total:").size() &&
      std::ranges::find(summaries, lower_case(without_blanks(label, ": "))) != summaries.end()) {
    fail_at(*source_, label,
            quote(label) +
                " seems to sum up other rows; remove this line, or change its label if it is data");
  }
  // The empty columns to the left of a table without a header were told from its first rows.
  if (layout_->headings.empty() && !layout_->takes(0)) {
    fail_at(*source_, label, "this column is empty above; add a header that names the columns");
  }
}

void RowReader::refuse_width() const {
  const std::size_t size = record_.cells.size();
  const std::size_t width = layout_->width;
  const char* cure = "put quotes around a cell that holds the separator, or name every column";
  if (layout_->separator == ',') {
    cure = "put quotes around a cell that holds a comma, such as 1,5, or name every column";
  } else if (is_by_blanks(layout_->separator)) {
    cure = size < width ? "write NA for a missing value"
                        : "put quotes around a cell that holds a space, or name every column";
  }
  const bool may_be_title = !layout_->headings.empty() && record_.line == layout_->first_line;
  fail_at(*source_, size > width ? record_.cells[width] : record_.text,
          "this row has " + std::to_string(size) + (size == 1 ? " cell" : " cells") + ", but " +
              (layout_->headings.empty() ? "another" : "the header") + " has " +
              std::to_string(width) + "; " + cure +
              (may_be_title ? "; if the line above is a title, start it with #" : ""));
}

}  // namespace kiteopt::detail::io
