// Random tables, written in random dialects, read back as they were.
#include <doctest/doctest.h>

#include <algorithm>
#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "core/numbers.hpp"
#include "io/data/csv.hpp"

namespace kiteopt::testing {
namespace {

using namespace detail;
using Texts = std::vector<std::string>;

// A file, the arguments to read it with, and what that must give.
class RandomTable {
 public:
  explicit RandomTable(std::uint64_t seed) : random_(seed) {
    choose_columns();
    write_top();
    for (std::size_t row = 0, rows = 1 + below(8); row < rows; ++row) write_row(row == 0);
    if (one_in(3)) text_.pop_back();
  }

  std::string bytes() {
    const std::size_t encoding = below(4);
    const std::size_t line_end = below(3);
    std::u16string units = encoding > 0 ? u"\ufeff" : u"";
    for (const char16_t unit : text_) {
      if (unit == '\n' && line_end > 0) units += u'\r';
      if (unit != '\n' || line_end < 2) units += unit;
    }
    std::string bytes;
    for (const unsigned unit : units) {
      const auto byte = [unit](unsigned shift, unsigned mask, unsigned lead) {
        return static_cast<char>(lead | (unit >> shift & mask));
      };
      if (encoding == 2) {
        bytes += {byte(0, 0xff, 0), byte(8, 0xff, 0)};
      } else if (encoding == 3) {
        bytes += {byte(8, 0xff, 0), byte(0, 0xff, 0)};
      } else if (unit < 0x80) {
        bytes += byte(0, 0xff, 0);
      } else {
        bytes += {byte(12, 0xf, 0xe0), byte(6, 0x3f, 0x80), byte(0, 0x3f, 0x80)};
      }
    }
    return bytes;
  }

  Texts names;
  std::size_t count = 0;
  io::CsvColumns expected;

 private:
  std::size_t below(std::size_t end) { return random_() % end; }
  bool one_in(std::size_t cases) { return below(cases) == 0; }
  std::string pick(const Texts& texts) { return texts[below(texts.size())]; }

  std::string digits(std::size_t length) {
    std::string text;
    while (text.size() < length) text += static_cast<char>('0' + below(10));
    return text;
  }

  void choose_columns() {
    const bool by_name = !one_in(3);
    count = (by_name ? 1 : 2) + below(3);
    has_header_ = by_name || one_in(2);
    // Only a header tells whether "1,5 200" holds 1.5 or 5200.
    const std::string in_numbers = between_groups_ + mark_ + separator_;
    if (in_numbers.find(',') != in_numbers.npos && in_numbers.find(' ') != in_numbers.npos &&
        (separator_ == ',' || separator_ == ' ')) {
      has_header_ = true;
    }
    wanted_.resize(count + below(3));
    for (std::size_t k = 0; k < wanted_.size(); ++k) {
      wanted_[k] = k;
      if (by_name) std::swap(wanted_[k], wanted_[below(k + 1)]);
    }
    if (by_name) names.assign(all_names_.begin(), all_names_.begin() + static_cast<int>(count));
  }

  void write_top() {
    if (separator_ != ' ' && one_in(6)) write_line(std::string("sep=") + separator_);
    // Right above the numbers, a title that falls into cells cannot be told from a header.
    const Texts titles{"Results", "Run 7, second try", "y against x", "a; b"};
    if (one_in(3)) write_line(has_header_ ? pick(titles) : titles[0]);
    write_filler();
    if (!has_header_) return;
    Texts cells;
    expected.header.resize(count);
    for (const std::size_t k : wanted_) {
      cells.push_back(k < count ? all_names_[k] : "note" + std::to_string(k));
      if (one_in(3)) cells.back()[0] = static_cast<char>(cells.back()[0] - 'a' + 'A');
      if (one_in(4)) cells.back() += " (m)";
      if (k < count) expected.header[k] = cells.back();
    }
    write_cells(cells);
  }

  // The first row is complete, and shows the decimal mark.
  void write_row(bool is_first) {
    write_filler();
    std::vector<Interval> values(count);
    Texts cells;
    const std::size_t missing = !is_first && one_in(4) ? below(count) : wanted_.size();
    for (const std::size_t k : wanted_) {
      if (k >= count) {
        cells.push_back(pick({"ok", "7", "a, b; c", "say \"1\"", "two\nlines", "x|y", "", "#2"}));
      } else if (k == missing) {
        cells.push_back(pick({count > 1 ? "" : "NA", "NA", "N/A", "#N/A", "NaN", "null"}));
      } else {
        cells.push_back(number(is_first, values[k]));
      }
    }
    if (missing < count) {
      expected.skipped_lines.push_back(1 +
                                       static_cast<std::size_t>(std::ranges::count(text_, '\n')));
    } else {
      expected.cells.insert(expected.cells.end(), values.begin(), values.end());
      ++expected.rows;
    }
    write_cells(cells);
  }

  std::string number(bool shows_mark, Interval& value) {
    std::string whole = std::to_string(below(one_in(2) ? 10 : 10'000'000));
    const std::string sign = pick({"", "", "-"});
    const std::string decimals = digits(shows_mark ? 4 + below(16) : below(5));
    const std::string exponent = whole.size() == 1 ? pick({"", "", "e-7", "E+12"}) : "";
    value = detail::read_enclosure(sign + whole + '.' + decimals + exponent).value();
    for (std::size_t end = whole.size(); end > 3 && !decimals.empty(); end -= 3) {
      whole.insert(end - 3, between_groups_);
    }
    return sign + whole + (decimals.empty() ? "" : mark_ + decimals) + exponent;
  }

  void write_filler() {
    if (!one_in(4)) return;
    write_line(pick({"", "  ", std::string(2, separator_), "# a \"remark, 1", "// 1;2"}));
  }

  void write_cells(const Texts& cells) {
    std::string line;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const std::string& cell = cells[i];
      const bool needs_quotes = cell.find_first_of({separator_, '"', '\n'}) != cell.npos ||
                                cell == "#2" || (cell.empty() && separator_ == ' ');
      const bool quoted = quotes_all_ || needs_quotes;
      if (i > 0) line += separator_ + std::string(is_padded_ ? below(4) : 0, ' ');
      if (quoted) line += '"';
      for (const char c : cell) line.append(c == '"' ? 2 : 1, c);
      if (quoted) line += '"';
    }
    write_line(has_trailing_separator_ ? line + separator_ : line);
  }

  void write_line(const std::string& line) {
    for (const char c : line) {
      text_ += is_typographic_ && c == '-'   ? u'\u2212'
               : is_typographic_ && c == ' ' ? u'\u202f'
                                             : static_cast<char16_t>(c);
    }
    text_ += u'\n';
  }

  std::mt19937_64 random_;
  Texts all_names_{"x", "y", "flow rate", "t2"};
  char separator_ = ",;\t| "[below(5)];
  char mark_ = one_in(2) ? '.' : ',';
  std::string between_groups_ = pick({"", "", " ", "'", mark_ == '.' ? "," : "."});
  bool quotes_all_ = one_in(4);
  bool is_padded_ = one_in(3);
  bool has_trailing_separator_ = one_in(4);
  bool is_typographic_ = one_in(4);
  bool has_header_ = true;
  // For each column of the file, its place in the result, or `count` and more if it has none.
  std::vector<std::size_t> wanted_;
  std::u16string text_;
};

TEST_CASE("a random table in a random dialect reads back") {
  for (std::uint64_t seed = 0; seed < 3'000; ++seed) {
    RandomTable table(seed);
    const io::Source source{"random.csv", io::decode(table.bytes())};
    CAPTURE(seed);
    CAPTURE(table.names.size());
    CAPTURE(table.count);
    CAPTURE(source.text);
    io::CsvColumns found;
    REQUIRE_NOTHROW(found = io::read_csv(source, table.names, table.count));
    REQUIRE(found.rows == table.expected.rows);
    REQUIRE(found.skipped_lines == table.expected.skipped_lines);
    REQUIRE(found.header == table.expected.header);
    REQUIRE(std::ranges::equal(found.cells, table.expected.cells,
                               [](Interval a, Interval b) { return same(a, b); }));
  }
}

}  // namespace
}  // namespace kiteopt::testing
