#include "io/data/records.hpp"

#include <algorithm>
#include <stdexcept>

#include "io/data/cell.hpp"
#include "kiteopt/interval/limit_check.hpp"

namespace kiteopt::detail::io {
namespace {

constexpr bool is_padding(char c) { return c == ' ' || c == '\t'; }

// Whether the blank at this place, which is not the first of the text, ends the cell.
bool ends_cell(std::string_view text, std::size_t i, char separator) {
  const char next = i + 1 < text.size() ? text[i + 1] : '\n';
  if (text[i] == '\t' || is_padding(next)) return true;
  const bool before_unit = (next == '(' || next == '[') && is_letter(text.front());
  return separator == any_blanks && !before_unit;
}

}  // namespace

bool RecordReader::next(CsvRecord& record) {
  while (!rest_.empty()) {
    const char* const start = rest_.data();
    record.line = line_;
    skip_padding(rest_);
    const std::size_t mark = comment_mark_length();
    record.is_comment = mark > 0;
    if (record.is_comment) {
      // A quote in a comment must not reach into the lines below.
      std::string_view line = rest_.substr(0, rest_.find('\n'));
      rest_.remove_prefix(line.size());
      line.remove_prefix(mark);
      take_cells(line, record.cells);
    } else {
      take_cells(rest_, record.cells);
    }
    record.text = {start, rest_.data()};
    if (!rest_.empty()) rest_.remove_prefix(1);
    ++line_;
    // A lone "" is how a table of one column tells a missing value from a blank line.
    if (record.text == "\"\"" || record.cells.size() > most_csv_columns ||
        !std::ranges::all_of(record.cells, &std::string_view::empty)) {
      return true;
    }
  }
  return false;
}

std::size_t RecordReader::comment_mark_length() const {
  if (rest_.starts_with("//")) return 2;
  if (rest_.starts_with("```")) return 3;
  if (!rest_.starts_with('#')) return 0;
  std::string_view after = rest_;
  const std::string_view cell = take_bare(after);
  const std::size_t hashes = std::min(cell.find_first_not_of('#'), cell.size());
  // A spreadsheet shows #### for a number that is too wide for its column.
  const bool is_overflow = hashes > 2 && hashes == cell.size() && !is_by_blanks(separator_) &&
                           separator_ != no_separator && after.starts_with(separator_);
  return is_overflow || is_missing(cell) || is_error_value(cell) ? 0 : hashes;
}

// Stops at the line break that ends the record.
void RecordReader::take_cells(std::string_view& text, Cells& cells) {
  cells.clear();
  while (true) {
    check_limits_now_and_then();
    skip_padding(text);
    const std::optional<std::string_view> quoted = take_quoted(text);
    const std::string_view cell = quoted ? *quoted : take_bare(text);
    if (cells.size() <= most_csv_columns) cells.push_back(cell);
    skip_padding(text);
    if (text.empty() || text.front() == '\n') return;
    if (!is_by_blanks(separator_)) text.remove_prefix(1);
  }
}

// A quote that is not closed at the end of a cell is an ordinary character. A search that fails
// passes only doubled quotes, at which later searches end at once, so the time stays linear.
std::optional<std::string_view> RecordReader::take_quoted(std::string_view& text) {
  if (!text.starts_with('"')) return std::nullopt;
  std::size_t close = text.find('"', 1);
  while (close != text.npos && text.substr(close + 1).starts_with('"')) {
    close = text.find('"', close + 2);
  }
  if (close == text.npos) return std::nullopt;
  std::string_view after = text.substr(close + 1);
  const bool before_blank = !after.empty() && is_padding(after.front());
  skip_padding(after);
  const bool before_separator =
      is_by_blanks(separator_) ? before_blank : after.starts_with(separator_);
  if (!before_separator && !after.empty() && after.front() != '\n') return std::nullopt;
  const std::string_view cell = text.substr(1, close - 1);
  line_ += static_cast<std::size_t>(std::ranges::count(cell, '\n'));
  text = after;
  return without_blanks(cell, " \t\n");
}

std::string_view RecordReader::take_bare(std::string_view& text) const {
  std::size_t end = 0;
  const bool by_blanks = is_by_blanks(separator_);
  for (; end < text.size() && text[end] != '\n'; ++end) {
    const char c = text[end];
    if (by_blanks ? is_padding(c) && ends_cell(text, end, separator_) : c == separator_) break;
  }
  std::string_view cell = text.substr(0, end);
  text.remove_prefix(end);
  while (!cell.empty() && is_padding(cell.back())) cell.remove_suffix(1);
  return cell.starts_with('\'') && cell.ends_with('\'') ? without_quotes(cell) : cell;
}

void RecordReader::skip_padding(std::string_view& text) const {
  const bool keeps_tabs = separator_ == '\t';
  while (text.starts_with(' ') || (text.starts_with('\t') && !keeps_tabs)) text.remove_prefix(1);
}

std::string cell_text(std::string_view cell) {
  std::string text;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    text += cell[i] == '\n' ? ' ' : cell[i];
    if (cell.substr(i).starts_with("\"\"")) ++i;
  }
  return text;
}

std::string too_many_columns() {
  return "this line has more than the limit of " + std::to_string(most_csv_columns) + " columns";
}

std::string describe_at(const Source& source, std::string_view where, const std::string& message) {
  const auto offset = static_cast<std::size_t>(where.data() - source.text.data());
  return source.describe(offset, "error", message);
}

void fail_at(const Source& source, std::string_view where, const std::string& message) {
  throw std::invalid_argument(describe_at(source, where, message));
}

void fail_file(const Source& source, const std::string& message) {
  throw std::invalid_argument(printable(source.name) + ": error: " + message);
}

}  // namespace kiteopt::detail::io
