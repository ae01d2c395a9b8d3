// What the CSV reader accepts, skips and refuses.
#include "io/data/csv.hpp"

#include <doctest/doctest.h>

#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "core/numbers.hpp"

namespace kiteopt::testing {
namespace {

using namespace detail;
using Words = std::vector<std::string>;
using Pairs = std::vector<std::pair<std::string, std::string>>;

io::CsvColumns columns(const std::string& bytes, const Words& names, std::size_t count) {
  return io::read_csv({"t.csv", io::decode(bytes)}, names, count);
}

// The numbers, each of which must be a double, and the skipped lines; or else the error.
std::string outcome(const std::string& bytes, const Words& names, std::size_t count) {
  try {
    const io::CsvColumns table = columns(bytes, names, count);
    std::string text;
    for (const Interval cell : table.cells) {
      text += same(cell, cell.lower()) ? detail::print_double(cell.lower()) + ' ' : "inexact ";
    }
    for (const std::size_t line : table.skipped_lines) text += '-' + std::to_string(line) + "- ";
    return text.substr(0, text.size() - 1);
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
}

void check_read(const Pairs& cases, const Words& names, std::size_t count) {
  for (const auto& one : cases) {
    CAPTURE(one.first);
    CHECK(outcome(one.first, names, count) == one.second);
  }
}

void check_refused(const Pairs& cases, const Words& names, std::size_t count) {
  for (const auto& one : cases) {
    const std::string message = outcome(one.first, names, count);
    CAPTURE(one.first);
    CAPTURE(message);
    CHECK(message.find(one.second) != std::string::npos);
  }
}

std::string repeated(const std::string& part, std::size_t times) {
  std::string text;
  for (std::size_t i = 0; i < times; ++i) text += part;
  return text;
}

TEST_CASE("a table gives the same numbers however it was saved") {
  for (const std::string text : {
           "x,y\n1.5,-2\n3,4000\n",
           "\xef\xbb\xbfx;y\r\n1,5;\u22122\r\n3;4\u00a0000",
           "x\ty\r1.5\t-2\r3\t4e3\r",
           "| x | y |\n|---|---|\n| 1.5 | -2 |\n| 3 | 4000 |\n",
           "  x     y\n1.5    -2\n  3  4000\n",
           "x (s) y (m)\n1,5 -2\n3 4000\n",
           "sep=:\nx:y\n1.5:-2\n3:4000\n",
           "Fit of y against x\n\nx,y\n1.5,-2\n3,4000\n",
           "Run 7, Monday;;\nSamples;2;\n;;\nx;y;\n[s];[1/s];\n1,5;-2;\n;;\n3;4000;\n;;\n",
           "\"x\",\"y\"\n\"1,5\",\"-2\"\n\"3\",\"4000\"\n",
           "x, y\n1.5, -2,\n3, \"4,000\"\n",
           "x;y\n1,5;-2\n3;4.000,0\n",
           "x;y\n1.5;-2\n3;4'000\n",
           "# x y\n1.5 -2\n# 7 8\n// \"\n3 4000\n",
           "```csv\nx,y\n1.5,-2\n#7,8\n3,4000\n```\n",
           "X , Y ,note\n1.5,-2,\"a, \"\"b\"\"\n7,c\"\n3,4000,12\" disk\n",
           "x,y\n-,-\n1.5,-2\n3,4000\n",
           "x,y\n1.5,-2,outlier\n3,4000\n",
           "x y note\n1.5 -2 two words\n3 4000 one\n",
           ",,\n,x,y\n,1.5,-2\n,3,4000\n",
       }) {
    check_read({{text, "1.5 -2 3 4000"}}, {"x", "y"}, 2);
    check_read({{text, "1.5 -2 3 4000"}}, {}, 2);
  }
}

TEST_CASE("columns go by name") {
  check_read({{"y,id,x\n2,a,1\n", "1 2"},
              {"x\t\ty\n1\t\t2\n3\t\t4\n", "1 2 3 4"},
              {",y,x\n0,2,1\n", "1 2"},
              {"#,x,y\n7,1,2\n", "1 2"},
              {"id,x,y\n#1,1,2\n#2,3,4\n", "1 2 3 4"},
              {"X,x,y (m)\n9,1,2\n", "1 2"},
              {"in,out\nx,y\n1,2\n", "1 2"},
              {"x,y\n# y,x\n1,2\n", "1 2"},
              {"\"y\n(m)\",x\n2,1\n", "1 2"},
              {"full name   x  y\nAnn Lee     1  2\n            3  4\n", "1 2 3 4"}},
             {"x", "y"}, 2);
  check_read({{"a,x\n1,2\n", "2 2"}}, {"x", "x"}, 2);
  check_read({{"Flow Rate;t\n1;2\n", "2 1"}}, {"t", "flow_rate"}, 2);
  CHECK(columns("b,\"A\"\n1,2\n", {"a", "b"}, 2).header == Words{"A", "b"});
  CHECK(columns("\"a \"\"1\"\"\",b,c\n1,2,3\n", {}, 2).header == Words{"a \"1\"", "b"});
  check_refused({{"tme,y\n1,2\n", "t.csv:1:1: error: no column is named 'time'"},
                 {"y against time\ntme;y\n1;2\n", "did you mean 'tme'?"},
                 {"a,b\n1,2\n", "the header has 'a', 'b'"},
                 {"y\n1\n", "no column is named 'time'"},
                 {"time,y,y\n1,2,3\n", "1:8: error: columns 2 and 3 are both named 'y'"},
                 {"1,2\n", "names the columns 'time', 'y'"}},
                {"time", "y"}, 2);
}

TEST_CASE("without names the first columns are taken") {
  check_read({{"1,2,3\n4,5,6\n", "1 2 4 5"},
              {"Title\n1,5;2\n", "1.5 2"},
              {"Data of 2024\n1,5 2,5\n", "1.5 2.5"},
              {"1 000 000.5,2 000.5\n", "1000000.5 2000.5"},
              {"NA,NA\n1,\n3,4\n", "3 4 -1- -2-"},
              {",2\n3,4\n", "3 4 -1-"}},
             {}, 2);
  CHECK(columns("Title\n1,2\n", {}, 2).header.empty());
  check_refused({{"1.5x,2\n3,4\n", "1:1: error: expected a number in column 1"},
                 {"abc,2\n3,4\n", "1:1: error: expected a number"},
                 {"x,y\n1,NA\nn.d.,n.d.\n3,4\n", "3:1: error: expected a number"},
                 {"1,5 200\n", "either the spaces or the commas"},
                 {"$1,$2\n3,4\n", "1:1: error: expected a number"},
                 {"x\n1\n2\n", "2 columns are needed"},
                 {",x,y\n0,1,2\n", "the first column has no heading"},
                 {"x,y\n1,5,2,5\n", "this row has 4 cells, but the header has 2"},
                 {"1,234.5,2\n3.5,4\n", "this row has 3 cells, but another has 2"}},
                {}, 2);
}

TEST_CASE("a comma in a table of one column") {
  for (const Words& names : {Words{}, Words{"x"}}) {
    check_read({{"x\n1,5\n2\n", "1.5 2"},
                {"x,y\n1,5\n2,5\n", "1 2"},
                {"x\n1 234\n2 345\n", "1234 2345"},
                {"x\n1\n\"\"\n\n2\n", "1 2 -3-"}},
               names, 1);
    check_refused({{"x;y\n1,5;2\n2,5x;2\n", "3:1: error: expected a number"}}, names, 1);
  }
  check_read({{"1\n2.5\n", "1 2.5"}, {"sep=;\n1,5\n", "1.5"}, {"1.5,2\n", "1.5"}}, {}, 1);
  check_refused({{"1,5\n2,5\n", "may hold one number or several"}}, {}, 1);
}

TEST_CASE("the file decides what 1,125 means, or is refused") {
  check_read({{"x,y\n1.125,2\n", "1.125 2"},
              {"x;y\n1,125;2\n3;0,5\n", "1.125 2 3 0.5"},
              {"x;y;z\n1,125;2;0,5\n", "1.125 2"},
              {"x;y\n1.125;2.000,5\n", "1125 2000.5"},
              {"x;y\n1.125;0,5\n900;1\n", "1125 0.5 900 1"},
              {"x,y\n\"1,125\",0.5\n", "1125 0.5"},
              {"x\ty\n1,125\t1,000,001\n", "1125 1000001"}},
             {"x", "y"}, 2);
  check_refused({{"x;y\n1,125;2\n", "2:1: error: the comma in '1,125' may mark decimals or"},
                 {"x;y\n1.125;2\n", "write 1.1250 for a decimal, or 1125"},
                 {"x\ty\n1.125\t2\n900\t3\n", "may mark decimals or thousands"},
                 {"x\ty\n1.125\t2,125\n", "may mark decimals or thousands"},
                 {"x;y\n0.5;1\n1,125;2\n", "may mark decimals or thousands"},
                 {"x;y\n1.5;1\n2,5;2\n", "3:1: error: '2,5' needs a decimal comma, but '1.5' on"},
                 {"x,y\n1,125.5,2\n", "this row has 3 cells"},
                 {"x,y,note\n1,2,\n1,125,2,\n", "this row has 4 cells"}},
                {"x", "y"}, 2);
}

TEST_CASE("decimals are enclosed") {
  const io::CsvColumns table = columns("x;y\n0,1;-1.000,1\n", {"x", "y"}, 2);
  CHECK(table.cells.at(0).lower() < table.cells.at(0).upper());
  CHECK(same(table.cells.at(0), detail::read_enclosure("0.1").value()));
  CHECK(same(table.cells.at(1), detail::read_enclosure("-1000.1").value()));
}

TEST_CASE("a row with a missing value is skipped and counted") {
  for (const std::string word : {"", "NA", "n/a", "#N/A", "NaN", "null", "\"\"", "-"}) {
    check_read({{"x,y,z\n" + word + ",1,2\n3,4," + word + "\n5," + word + ",6\n", "3 4 -2- -4-"}},
               {"x", "y"}, 2);
  }
  check_read({{"x,y,z\n1,2,\"a\n\nb\"\n\n3\n", "1 2 -6-"},
              {"x   z   y\n1   7   2\n3   7\n5       6\n", "1 2 5 6 -3-"}},
             {"x", "y"}, 2);
  const auto message = [](const std::string& text) {
    return io::skipped_rows_message({"t.csv", text}, columns(text, {}, 2));
  };
  CHECK(message("1,2\n").empty());
  CHECK(message("1,2\n3,\n") == "t.csv: skipped 1 row with a missing value (line 2)");
  CHECK(message("1,2\n3,\n,4\n") == "t.csv: skipped 2 rows with a missing value (lines 2, 3)");
  CHECK(message("1,2\n" + repeated("3,\n", 50)).ends_with("10, 11, ...)"));
}

TEST_CASE("any other fault is an error with its place") {
  check_refused({{"x,y\n1,2\n3,abc\n", "t.csv:3:3: error: expected a number in column 'y'"},
                 {"x,y\n1,2\nNA,5%\n", "3:4: error: expected a number"},
                 {"x,y\n1,2\n#DIV/0!,4\n", "mend its formula"},
                 {"x,y\n1,2\n####,4\n", "3:1: error: expected a number"},
                 {"x,y\n1,inf\n", "2:3: error: expected a number"},
                 {"x,y\n1,\"2\n3,4\n", "2:3: error: expected a number"},
                 {"x,y\n1,1e999\n", "2:3: error: this number is too large"},
                 {"x,y\ns,m\n1,2\n", "if this line gives units"},
                 {"x,y\n1,2\nThe end\n", "if this line is a remark"},
                 {"x z y\n1 2 3\n4 5\n", "write NA for a missing value"},
                 {"id,x,y\na,1,2\n#b,3,4\n", "3:1: error: this line may be a comment or a row"},
                 {"x,y,z\n1,2,\"\n3,4,\"\n", "2:5: error: this quote joins lines"},
                 {"id,x,y\na,1,2\nTotal,1,2\n", "seems to sum up other rows"},
                 {"x,y\n", "no row of numbers"},
                 {"x,y\n1,\n2,NA\n", "column 'y' has no values"},
                 {"x,y\n1,\n,2\n", "each has a missing value"},
                 {" \n", "the file is empty"},
                 {"PK\3\4", "save a workbook as CSV"}},
                {"x", "y"}, 2);
  check_refused({{"x\n1\n", "name all or none"}}, {"x"}, 2);
}

TEST_CASE("a table past the limits is refused") {
  const auto refused = [](const std::string& text, const std::string& part) {
    return outcome(text, {"x"}, 1).find(part) != std::string::npos;
  };
  CHECK(refused("x\n" + repeated("1\n", io::most_csv_rows + 1), "limit of 1000000 rows"));
  CHECK(refused("x" + repeated(",a", 20'000) + "\n1\n", "limit of 16384 columns"));
  CHECK(refused("x,y\n1,2\n1" + repeated(",2", 20'000), "limit of 16384 columns"));
  CHECK(refused(repeated("title\n", 1'000) + "x\n1\n", "within the first 1000 lines"));
}

}  // namespace
}  // namespace kiteopt::testing
