// The lines, cells and numbers of a parameter file. Each view points into the source, so that a
// message can give its line and column.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/text/source.hpp"
#include "kiteopt/interval.hpp"

namespace kiteopt::detail::io {

using Cells = std::vector<std::string_view>;

// What fails here throws std::invalid_argument.
class ParameterText {
 public:
  explicit ParameterText(const Source& source);

  // The numbers of a row, whatever separates them. Fails on a comma that may be a decimal comma.
  [[nodiscard]] Cells fields(std::string_view row) const;
  [[nodiscard]] Interval value(std::string_view cell) const;

  void refuse_tight_comma(std::string_view row) const;
  [[noreturn]] void fail(std::string_view where, const std::string& message) const;
  [[nodiscard]] const std::string& name() const { return source_->name; }

  // The comments above the first row that have a line to themselves, without their mark.
  Cells comments;
  // The titles and headers above the first row.
  Cells headings;
  // These keep the tabs at their ends, which may stand for empty cells.
  Cells rows;

 private:
  const Source* source_;
};

std::string_view without_blanks(std::string_view text, std::string_view blanks = " \t");
std::string_view without_quotes(std::string_view cell);

bool starts_as_number(std::string_view text);

// Where the first of the separators stands outside of quotes and brackets, or npos.
std::size_t find_separator(std::string_view line, std::string_view separators);

// The cells between such separators, without their quotes.
Cells cells_of(std::string_view line, std::string_view separators);

// The same without the empty ones. What is in brackets stays with the word before it.
Cells words_of(std::string_view line, std::string_view separators = ",;\t ");

}  // namespace kiteopt::detail::io
