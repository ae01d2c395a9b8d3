#include "io/data/find_layout.hpp"

#include <algorithm>
#include <optional>
#include <tuple>
#include <utility>

#include "io/data/cell.hpp"
#include "io/data/header.hpp"
#include "io/data/sample.hpp"

namespace kiteopt::detail::io {
namespace {

// The separators to try on the text, in order of trust: a comma may be part of a number.
struct SeparatorChoices {
  std::string_view text;
  std::size_t line = 1;
  std::vector<char> separators{'\t', ';', '|', any_blanks, wide_blanks, ',', no_separator};

  [[nodiscard]] TableSample sample(char separator) const { return {text, line, separator}; }
};

// Excel takes a first line such as "sep=;" for the separator.
SeparatorChoices separator_choices(std::string_view text) {
  const std::string_view first = text.substr(0, text.find('\n'));
  const std::string_view bare = first.substr(first.starts_with('"') ? 1 : 0);
  if (bare.size() < 5 || lower_case(bare.substr(0, 4)) != "sep=") return {text};
  const char separator = bare[4];
  const bool is_plain = static_cast<unsigned char>(separator) < 0x80 && separator != '"';
  if (!is_plain || is_letter(separator) || is_digit(separator) ||
      !without_blanks(bare.substr(5), "\" \t,;|").empty()) {
    return {text};
  }
  return {text.substr(first.size()), 1, {separator}};
}

// Where nothing reads well, the separator that fits most cells gives the most telling message.
TableReading least_bad_reading(const SeparatorChoices& choices, std::size_t count) {
  std::optional<TableReading> best;
  std::pair<std::ptrdiff_t, std::size_t> most;
  for (const char separator : choices.separators) {
    const TableSample sample = choices.sample(separator);
    std::pair<std::ptrdiff_t, std::size_t> merit;
    for (const CsvRecord& record : sample.records()) {
      if (record.is_comment) continue;
      merit.first += std::ranges::count_if(record.cells, is_number);
      merit.second += is_by_blanks(separator) ? 0 : record.cells.size();
    }
    if (best && merit <= most) continue;
    best = sample.in_order(count);
    most = merit;
  }
  return *best;
}

// Decides between blanks and commas, both of which also occur within numbers.
bool explains_more(const TableReading& one, const TableReading& other) {
  const auto merit = [](const TableReading& reading) {
    // One wanted cell proves little, as the part of a number before its comma is a number too.
    const int score = reading.layout.columns.size() > 1 ? reading.score() : 0;
    return std::tuple(reading.layout.headings.size() > 1, reading.without_text, score);
  };
  return merit(one) > merit(other);
}

// The first separator that reads most rows. The one that reads the most would not do: a comma finds
// a number in "1,5x;2", where a semicolon finds the fault.
TableReading likeliest_reading(const SeparatorChoices& choices, std::size_t count) {
  std::optional<TableReading> by_blanks;
  for (const char separator : choices.separators) {
    const TableReading reading = choices.sample(separator).in_order(count);
    const bool may_be_whole = separator == no_separator && count == 1;
    if (reading.good == 0 || reading.score() < 0 || !(reading.splits || may_be_whole)) continue;
    if (is_by_blanks(separator)) {
      if (!by_blanks || reading.score() > by_blanks->score()) by_blanks = reading;
    } else if (!by_blanks || explains_more(reading, *by_blanks)) {
      return reading;
    } else if (separator == ',' && !explains_more(*by_blanks, reading)) {
      by_blanks->has_rival = true;
    }
  }
  return by_blanks ? *by_blanks : least_bad_reading(choices, count);
}

std::string first_row(const TableLayout& layout) {
  return quote(layout.body.substr(0, layout.body.find('\n')));
}

TableLayout layout_in_order(const Source& source, const SeparatorChoices& choices,
                            std::size_t count) {
  const TableReading reading = likeliest_reading(choices, count);
  const TableLayout& layout = reading.layout;
  if (reading.has_rival) {
    fail_at(source, layout.body,
            "either the spaces or the commas in " + first_row(layout) +
                " may separate the cells; add a header with a name for each column");
  }
  const bool may_cut_numbers = layout.separator == ',' || layout.separator == any_blanks;
  if (count == 1 && may_cut_numbers && layout.headings.size() < 2 &&
      choices.separators.size() > 1) {
    const TableReading whole = choices.sample(no_separator).in_order(1);
    if (whole.score() > 0 && !whole.layout.headings.empty()) return whole.layout;
    if (whole.score() > 0 && whole.score() >= reading.score()) {
      fail_at(source, layout.body,
              "lines such as " + first_row(layout) +
                  " may hold one number or several; add a header with a name for each column");
    }
  }
  if (layout.width <= layout.columns.back() && reading.good > 0) {
    fail_at(source, layout.body,
            std::to_string(count) + " columns are needed, but the table has only " +
                std::to_string(layout.width - std::min(layout.width, layout.columns.front())));
  }
  const std::size_t first = layout.columns.front();
  if (first < layout.headings.size() && layout.headings[first].empty()) {
    fail_at(source, layout.headings[first],
            "the first column has no heading, so it may only number the rows; remove it, or give "
            "it a heading");
  }
  return layout;
}

// The header is the line above the numbers, unless another has more of the names.
[[noreturn]] void refuse_header(const Source& source, const SeparatorChoices& choices,
                                const std::vector<std::string>& names) {
  const ColumnNames wanted(names);
  const TableReading reading = likeliest_reading(choices, names.size());
  Cells header = reading.good > 0 ? reading.layout.headings : Cells();
  std::size_t most = wanted.count_in(header);
  const TableSample sample = choices.sample(reading.layout.separator);
  const CsvRecord* above = nullptr;
  for (const CsvRecord& record : sample.records()) {
    const std::size_t found = wanted.count_in(record.cells);
    if (found > most) header = record.cells;
    most = std::max(most, found);
    if (record.is_comment) continue;
    if (header.empty() && above != nullptr && std::ranges::any_of(record.cells, is_number) &&
        std::ranges::none_of(above->cells, is_number)) {
      header = above->cells;
    }
    above = &record;
  }
  if (!header.empty()) wanted.check(source, header);
  fail_file(source, "no header is found within the first " + std::to_string(most_sampled_records) +
                        " lines; add a line above the numbers that names the columns " +
                        quote_all(names));
}

TableLayout layout_by_name(const Source& source, const SeparatorChoices& choices,
                           const std::vector<std::string>& names) {
  const ColumnNames wanted(names);
  std::optional<TableReading> best;
  for (const char separator : choices.separators) {
    const std::optional<TableReading> reading = choices.sample(separator).by_name(wanted);
    if (!reading) continue;
    // The words of a title may hold the names too.
    const bool is_title = is_by_blanks(separator) && reading->good == 0 &&
                          reading->layout.width > names.size() && !reading->splits;
    if (is_title) continue;
    // Blanks may only pad the cells between the commas of a header.
    const bool is_cut_by_commas =
        separator == ',' && reading->layout.width > 1 && reading->good > 0;
    if (!best || reading->score() > best->score() ||
        (is_cut_by_commas && is_by_blanks(best->layout.separator))) {
      best = reading;
    }
  }
  if (!best) refuse_header(source, choices, names);
  wanted.check(source, best->layout.headings);
  return best->layout;
}

}  // namespace

TableLayout find_layout(const Source& source, const std::vector<std::string>& names,
                        std::size_t count) {
  const SeparatorChoices choices = separator_choices(source.text);
  TableLayout layout = names.empty() ? layout_in_order(source, choices, count)
                                     : layout_by_name(source, choices, names);
  if (layout.headings.size() > most_csv_columns) {
    fail_at(source, layout.headings.back(), too_many_columns());
  }
  return layout;
}

}  // namespace kiteopt::detail::io
