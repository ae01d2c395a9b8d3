#include "io/data/cell.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "core/numbers.hpp"
#include "io/text/source.hpp"

namespace kiteopt::detail::io {
namespace {

bool take_one_of(std::string_view& text, char a, char b) {
  const bool found = !text.empty() && (text.front() == a || text.front() == b);
  if (found) text.remove_prefix(1);
  return found;
}

std::size_t take_digits(std::string_view& text) {
  std::size_t count = 0;
  while (count < text.size() && is_digit(text[count])) ++count;
  text.remove_prefix(count);
  return count;
}

// Takes groups such as ",234,567" off the front, and counts them.
std::size_t take_groups(std::string_view& text, char between) {
  std::size_t groups = 0;
  for (std::string_view rest = text; take_one_of(rest, between, between) && take_digits(rest) == 3;
       text = rest) {
    ++groups;
  }
  return groups;
}

// What follows the first digits, if those may lead groups of thousands.
std::optional<CellForm> form_with_groups(std::string_view rest) {
  const char between = rest.front();
  const bool is_mark = between == '.' || between == ',';
  if (!is_mark && between != ' ' && between != '\'') return std::nullopt;
  const std::size_t groups = take_groups(rest, between);
  if (groups == 0) return std::nullopt;
  if (rest.empty()) {
    if (!is_mark) return CellForm{CellKind::whole};
    if (groups == 1) return CellForm{CellKind::ambiguous, between};
    return CellForm{CellKind::grouped, other_mark(between)};
  }
  const char mark = rest.front();
  if (mark == between || !take_one_of(rest, '.', ',') || take_digits(rest) == 0 || !rest.empty()) {
    return std::nullopt;
  }
  return CellForm{is_mark ? CellKind::grouped : CellKind::decimal, mark};
}

CellForm form_of_number(std::string_view rest) {
  take_one_of(rest, '+', '-');
  const bool leading_zero = rest.starts_with('0');
  std::size_t digits = take_digits(rest);
  if (digits >= 1 && digits <= 3 && !leading_zero && !rest.empty()) {
    if (const std::optional<CellForm> form = form_with_groups(rest)) return *form;
  }
  CellForm form{CellKind::whole};
  if (rest.starts_with('.') || rest.starts_with(',')) {
    form = {CellKind::decimal, rest.front()};
    rest.remove_prefix(1);
    const std::size_t decimals = take_digits(rest);
    // A comma at either end is more likely a separator.
    if (form.mark == ',' && (digits == 0 || decimals == 0)) return {};
    digits += decimals;
  }
  if (take_one_of(rest, 'e', 'E')) {
    take_one_of(rest, '+', '-');
    if (take_digits(rest) == 0) return {};
  }
  return digits > 0 && rest.empty() ? form : CellForm{};
}

}  // namespace

CellForm form_of(std::string_view cell) {
  const CellForm form = form_of_number(cell);
  return form.kind == CellKind::text && is_missing(cell) ? CellForm{CellKind::missing} : form;
}

bool is_number(std::string_view cell) { return form_of_number(cell).kind != CellKind::text; }

bool is_missing(std::string_view cell) {
  constexpr auto words = std::to_array<std::string_view>(
      {"",     "na",  "n/a",  "n.a.",    "<na>", "#n/a", "#n/d", "#nv",    "nan", "-nan",
       "null", "\\n", "none", "missing", "-",    "--",   "---",  "\u2014", ".",   "?"});
  constexpr std::size_t longest = 7;
  return cell.size() <= longest && std::ranges::find(words, lower_case(cell)) != words.end();
}

bool is_error_value(std::string_view cell) {
  const auto is_small = [](char c) { return is_letter(c) && !is_capital(c); };
  return cell.size() > 3 && cell.starts_with('#') && (cell.ends_with('!') || cell.ends_with('?')) &&
         std::ranges::none_of(cell, is_small);
}

std::optional<Interval> enclose_cell(std::string_view cell, char mark) {
  const auto is_between_groups = [mark](char c) {
    return c == other_mark(mark) || c == ' ' || c == '\'';
  };
  if (mark == '.' && std::ranges::none_of(cell, is_between_groups)) return read_enclosure(cell);
  std::string plain(cell);
  std::erase_if(plain, is_between_groups);
  std::ranges::replace(plain, mark, '.');
  return read_enclosure(plain);
}

}  // namespace kiteopt::detail::io
