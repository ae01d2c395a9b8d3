#include "io/parameters/text.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "core/numbers.hpp"
#include "io/parameters/parameters.hpp"
#include "kiteopt/interval/limit_check.hpp"

namespace kiteopt::detail::io {
namespace {

constexpr std::size_t absent = std::string_view::npos;

// Where a comma first stands between two digits, as a decimal comma does.
std::size_t tight_comma(std::string_view line) {
  for (std::size_t i = 1; i + 1 < line.size(); ++i) {
    if (line[i] == ',' && is_digit(line[i - 1]) && is_digit(line[i + 1])) return i;
  }
  return absent;
}

// A spreadsheet's error value starts with # too, but stands where a number should.
std::size_t comment_start(std::string_view line) {
  constexpr std::array errors{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"};
  const std::size_t hash = line.find('#');
  const auto stands_there = [&](const char* error) { return line.substr(hash).starts_with(error); };
  const bool is_error = hash != absent && std::ranges::any_of(errors, stands_there);
  return std::min(is_error ? absent : hash, line.find("//"));
}

// A title or the names of columns.
bool is_heading(std::string_view line) {
  const auto is_number = [](std::string_view cell) {
    return read_enclosure(without_quotes(cell)).has_value();
  };
  // The comma of m(1,2) does not set a number apart, so such a name passes.
  return !starts_as_number(line) && std::ranges::none_of(split(line, ",;\t"), is_number);
}

// Units, of which "-" and "1/s" start as numbers do.
bool is_line_of_units(std::string_view line) {
  const auto is_unit = [](std::string_view word) {
    return !starts_as_number(word) || word == "-" ||
           (word.starts_with("1/") && !starts_as_number(word.substr(2)));
  };
  const Cells words = words_of(line);
  return words.size() > 1 && std::ranges::all_of(words, is_unit);
}

}  // namespace

ParameterText::ParameterText(const Source& source) : source_(&source) {
  for (std::string_view rest = source.text; !rest.empty();) {
    check_limits_now_and_then();
    const std::string_view whole = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(whole.size() + 1, rest.size()));
    const std::size_t mark = comment_start(whole);
    const std::string_view line = without_blanks(whole.substr(0, mark), " ");
    if (!without_blanks(line, " \t,;\"").empty()) {
      const bool is_above =
          rows.empty() && (is_heading(line) || (!headings.empty() && is_line_of_units(line)));
      (is_above ? headings : rows).push_back(line);
    } else if (rows.empty() && mark != absent) {
      comments.push_back(without_blanks(whole.substr(mark), "#/ "));
    }
  }
}

// A comma between digits is a separator only in a row that shows no other kind.
Cells ParameterText::fields(std::string_view row) const {
  row = without_blanks(row);
  row = row.substr(0, row.find_last_not_of(" \t,") + 1);
  const bool pointed = row.find('.') != absent && row.find_first_of(";\t\"") == absent;
  if (!pointed && row.find_first_of("; \t\"") != absent) refuse_tight_comma(row);
  row = row.substr(0, row.find_last_not_of(" \t,;") + 1);
  Cells found;
  for (const std::string_view cell : split(row, ",;")) {
    if (without_quotes(cell).empty()) fail(cell, "a value is missing here");
    const Cells words = split(cell, " \t");
    if (words.size() > 1) refuse_tight_comma(row);
    for (const std::string_view word : words) {
      if (!without_quotes(word).empty()) found.push_back(without_quotes(word));
    }
  }
  return found;
}

Interval ParameterText::value(std::string_view cell) const {
  check_limits_now_and_then();
  const std::optional<Interval> number = read_enclosure(cell);
  if (!number) {
    fail(cell, "expected a number such as -1.5e3, but found " + quote(cell) +
                   (tight_comma(cell) == absent
                        ? ""
                        : "; write a point for a decimal comma, and nothing between thousands"));
  }
  if (!is_bounded(*number)) fail(cell, "this number is too large for a double");
  return *number;
}

void ParameterText::refuse_tight_comma(std::string_view row) const {
  if (const std::size_t comma = tight_comma(row); comma != absent) {
    fail(row.substr(comma),
         "this may be a decimal comma or a separator; write decimals with a point, as 1.5, and "
         "put a space after a comma that separates");
  }
}

void ParameterText::fail(std::string_view where, const std::string& message) const {
  source_->fail(static_cast<std::size_t>(where.data() - source_->text.data()), message);
}

std::string_view without_blanks(std::string_view text, std::string_view blanks) {
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

std::string_view without_quotes(std::string_view cell) {
  cell = without_blanks(cell, " \t\"");
  const bool single = cell.size() > 2 && cell.front() == '\'' && cell.back() == '\'';
  return single ? cell.substr(1, cell.size() - 2) : cell;
}

bool starts_as_number(std::string_view text) {
  return without_quotes(text).find_first_of("0123456789+-.") == 0;
}

std::size_t find_separator(std::string_view line, std::string_view separators) {
  // A mark that is not closed this soon is an ordinary character, as in 12" or :(.
  constexpr std::size_t longest_enclosed = 1000;
  bool at_start = true;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char c = line[i];
    if (separators.find(c) != absent) return i;
    if (c == '(' || c == '[' || (c == '"' && (at_start || line[i - 1] == '"'))) {
      const char closing = c == '(' ? ')' : c == '[' ? ']' : c;
      const std::size_t length = line.substr(i + 1, longest_enclosed).find(closing);
      if (length != absent) i += length + 1;
    }
    at_start = at_start && c == ' ';
  }
  return absent;
}

Cells cells_of(std::string_view line, std::string_view separators) {
  Cells cells;
  while (true) {
    const std::size_t end = find_separator(line, separators);
    cells.push_back(without_quotes(line.substr(0, end)));
    if (end == absent) return cells;
    line.remove_prefix(end + 1);
  }
}

Cells words_of(std::string_view line, std::string_view separators) {
  Cells words;
  for (const std::string_view cell : cells_of(line, separators)) {
    if (cell.empty()) continue;
    if (words.empty() || cell.find_first_of("([") != 0) {
      words.push_back(cell);
    } else {
      words.back() = {words.back().data(), cell.data() + cell.size()};
    }
  }
  return words;
}

}  // namespace kiteopt::detail::io
