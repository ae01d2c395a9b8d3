// Files in which the order places the values, and the headings that speak against that order.
#include <algorithm>
#include <array>
#include <stdexcept>

#include "io/parameters/layouts.hpp"

namespace kiteopt::detail::io {
namespace {

// So that "y2" sorts before "y10".
std::vector<std::size_t> numbers_in(std::string_view title) {
  std::vector<std::size_t> numbers;
  for (std::size_t i = 0; i < title.size(); ++i) {
    if (!is_digit(title[i])) continue;
    if (i == 0 || !is_digit(title[i - 1])) numbers.push_back(0);
    numbers.back() = 10 * numbers.back() + static_cast<std::size_t>(title[i] - '0');
  }
  return numbers;
}

// A word that shows a sentence, even one with as many words as there are columns.
bool is_joining_word(std::string_view word) {
  constexpr std::array joining{"and", "for", "from", "of", "the", "then", "with"};
  return std::ranges::find(joining, lower_case(word)) != joining.end();
}

[[noreturn]] void refuse_place(const ParameterText& text, std::string_view title,
                               const std::string& receiver) {
  text.fail(title, quote(title) +
                       " is not in the place of its parameter: in reading order, its "
                       "value would go to " +
                       quote(receiver) +
                       "; name every parameter as the problem does, or keep their order");
}

// Each title stands above values of the parameter that it names or hints at.
void check_titles(const ParameterText& text, const ParameterNames& names, const Cells& titles) {
  std::unordered_map<std::string, std::vector<std::size_t>> last_numbers;
  for (std::size_t k = 0; k < titles.size(); ++k) {
    const std::optional<Named> named = names.find(titles[k]);
    const bool is_clear = named && named->rival.empty();
    const std::vector<std::string> hints = names.hints(titles[k]);
    for (std::size_t i = k; i < names.size(); i += titles.size()) {
      const std::string& receiver = names.all()[i];
      const bool hinted = std::ranges::find(hints, stem_of(receiver)) != hints.end();
      if (is_clear ? named->holds(i) || named->name == receiver : hinted || hints.empty()) continue;
      refuse_place(text, titles[k], receiver);
    }
    // "y2,y1" counts backward, whether it counts from 0 or from 1.
    const std::string_view bare = titles[k].substr(0, titles[k].find(" ("));
    if (is_clear || hints.empty() || numbers_in(bare).empty()) continue;
    std::vector<std::size_t>& last = last_numbers[stem_of(bare)];
    if (numbers_in(bare) < last) refuse_place(text, titles[k], names.all()[k]);
    last = numbers_in(bare);
  }
}

// The words do not stand one above each column. `width` is that of the rows, or 0 if they differ.
void check_words(const ParameterText& text, const ParameterNames& names, std::string_view heading,
                 std::size_t width) {
  const auto is_name = [&](std::string_view word) { return names.find(word).has_value(); };
  const Cells titles = words_of(heading, ",;\t");
  const bool is_header = std::ranges::any_of(titles, is_name);
  const Cells words = is_header ? titles : words_of(heading);
  const bool is_prose = !is_header && !std::ranges::all_of(words, is_name);
  std::size_t first = 0;
  std::size_t end = 0;
  std::size_t vectors = 0;
  bool agrees = true;
  for (const std::string_view word : words) {
    const std::optional<Named> named = names.find(word);
    if (!named) continue;
    agrees = agrees && (is_prose ? named->first >= first : named->first == end);
    vectors += named->count > 1 && named->first >= end ? 1 : 0;
    first = named->first;
    end = first + named->count;
  }
  const bool is_table = text.rows.size() > 1;
  const bool may_be_columns = is_table && vectors > 1 && vectors == width;
  const bool falls_short = is_table && !is_prose && end > 0 && end < names.size();
  if (agrees && !may_be_columns && !falls_short) return;
  text.fail(*std::ranges::find_if(words, is_name),
            "this line names parameters, but not one above each column; make it a header that "
            "names them all, or start it with # if it is a title");
}

}  // namespace

Parameters read_in_order(const ParameterText& text, const ParameterNames& names) {
  Parameters found;
  bool ragged = false;
  for (std::size_t k = 0; k < text.rows.size(); ++k) {
    const Cells cells = text.fields(text.rows[k]);
    ragged = ragged || found.size() != k * cells.size();
    for (const std::string_view cell : cells) found.push_back(text.value(cell));
  }
  // "1,5" in every row may be one column or two, and a header of one word suggests one.
  const bool paired = std::ranges::all_of(text.rows, [](std::string_view row) {
    return std::ranges::count(row, ',') <= 1 && row.find('.') == std::string_view::npos;
  });
  const std::string_view header = text.headings.empty() ? "" : without_blanks(text.headings.back());
  const bool one_column = !header.empty() && header.find_first_of(",; \t") == header.npos;
  // A row that is longer than the others may hold a number such as 1,234.5.
  if (ragged || (paired && (one_column || found.size() != names.size()))) {
    for (const std::string_view row : text.rows) text.refuse_tight_comma(row);
  }
  if (found.size() != names.size()) {
    throw std::invalid_argument(
        "kiteopt: " + quote(text.name()) + " holds " + std::to_string(found.size()) +
        " values, but the problem has " + std::to_string(names.size()) + " parameters" +
        (header.empty() ? "" : "; " + quote(header) + " is read as a heading"));
  }
  return found;
}

void check_order(const ParameterText& text, const ParameterNames& names, std::string_view heading) {
  if (text.rows.empty()) return;
  const std::size_t first = text.fields(text.rows[0]).size();
  const auto is_as_wide = [&](std::string_view row) { return text.fields(row).size() == first; };
  const std::size_t width = std::ranges::all_of(text.rows, is_as_wide) ? first : 0;
  const Cells titles = words_of(heading, ",;\t");
  const Cells words = words_of(heading);
  // A header may also have a title for each value, above values that take several lines.
  for (const std::size_t count : {width, names.size()}) {
    if (count < 2) continue;
    if (titles.size() == count) return check_titles(text, names, titles);
    if (words.size() == count && count == width && std::ranges::none_of(words, is_joining_word)) {
      return check_titles(text, names, words);
    }
  }
  check_words(text, names, heading, width);
}

}  // namespace kiteopt::detail::io
