// Splits a text into records and cells. Each view points into the text, so that a
// message can give its line and column.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "io/parameters/text.hpp"
#include "io/text/source.hpp"

namespace kiteopt::detail::io {

// As many as a spreadsheet has.
inline constexpr std::size_t most_csv_columns = 16'384;

// Three separators do not stand for themselves.
inline constexpr char any_blanks = ' ';
inline constexpr char wide_blanks = '\0';  // a single space is then part of the cell
inline constexpr char no_separator = '\n';

constexpr bool is_by_blanks(char separator) {
  return separator == any_blanks || separator == wide_blanks;
}

// One line, or several if a quoted cell holds line breaks.
struct CsvRecord {
  std::string_view text;
  std::size_t line = 0;
  // Without the blanks and quotes around them. Never none, and at most one past the limit.
  Cells cells;
  // The cells of a comment are what follows its mark.
  bool is_comment = false;
};

class RecordReader {
 public:
  // `line` is the number of the first line of the text.
  RecordReader(std::string_view text, std::size_t line, char separator)
      : rest_(text), line_(line), separator_(separator) {}

  // Passes over lines of nothing but blanks and separators. False at the end of the text.
  bool next(CsvRecord& record);

 private:
  [[nodiscard]] std::size_t comment_mark_length() const;
  void take_cells(std::string_view& text, Cells& cells);
  std::optional<std::string_view> take_quoted(std::string_view& text);
  std::string_view take_bare(std::string_view& text) const;
  void skip_padding(std::string_view& text) const;

  std::string_view rest_;
  std::size_t line_;
  char separator_;
};

// A cell as its writer saw it, on one line and with one quote for each doubled one.
std::string cell_text(std::string_view cell);

// The message for a record that is past the limit.
std::string too_many_columns();

// An error's message. `where` is a part of the source's text.
std::string describe_at(const Source& source, std::string_view where, const std::string& message);

// Throws it as std::invalid_argument.
[[noreturn]] void fail_at(const Source& source, std::string_view where, const std::string& message);

// The same for a fault that has no place.
[[noreturn]] void fail_file(const Source& source, const std::string& message);

}  // namespace kiteopt::detail::io
