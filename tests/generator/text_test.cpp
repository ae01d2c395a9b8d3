// Encodings, parameter files and printed numbers.
#include <doctest/doctest.h>

#include <bit>
#include <random>
#include <vector>

#include "core/numbers.hpp"
#include "generator/reading.hpp"
#include "io/parameters/parameters.hpp"

namespace kiteopt::testing {
namespace {

using namespace detail;

std::string widened(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    const auto high = static_cast<char>(unit / 256);
    const auto low = static_cast<char>(unit % 256);
    bytes += big_endian ? std::string{high, low} : std::string{low, high};
  }
  return bytes;
}

TEST_CASE("a file gives the same text however it was saved") {
  for (const std::string& bytes : std::vector<std::string>{
           "// é\nx -1\n",
           "\xef\xbb\xbf// é\nx -1\n",
           "// é\r\nx -1\r\n",
           "// é\rx -1\r",
           "// \xe9\nx\xa0\x96\x31\n\x1a",
           "// é\nx\u00a0\u22121\u200b\n",
           widened(u"\ufeff// é\r\nx \u22121\r\n", false),
           widened(u"\ufeff// é\nx -1\n", true),
           widened(u"// é\nx -1\n", false),
           widened(u"// é\nx -1\n", true),
       }) {
    CHECK(io::decode(bytes) == "// é\nx -1\n");
  }
}

Parameters parameters(const std::string& bytes) {
  return io::read_parameters({"test.csv", io::decode(bytes)}, {"a", "b", "c"});
}

TEST_CASE("a parameter file may have any usual form") {
  for (const std::string text : {
           "0.1 -2 3e2",
           "0.1,-2,300\n",
           "0.1; -2; 300;\r\n",
           "0.1\t\u22122\t+300",
           "0.1\n\n-2\n300\n,,\n",
           "\xef\xbb\xbfvalue\n0.1\n-2\n300",
           "My data\na,b,c\n\"0.1\",\"-2\",\"300\"",
           "c;a;b\n300;0.1;-2",
           "run,c,a,b,note\n7,300,0.1,-2,good fit",
           "# note\n0.1 -2 // two\n300",
       }) {
    CAPTURE(text);
    const Parameters found = parameters(text);
    CHECK((same(found.at(0), 0.1_d) && same(found.at(1), -2) && same(found.at(2), 300)));
  }
}

TEST_CASE("a parameter file that is unclear is refused") {
  for (const auto& [text, part] : std::vector<std::pair<std::string, std::string>>{
           {"0,1; 2; 3", "test.csv:1:2: error: this may be a decimal comma"},
           {"0,1 2", "decimal comma"},
           {"0,1\n2,5\n3,5", "decimal comma"},
           {"value\n0,1\n2", "decimal comma"},
           {"1,234.5\n2.5", "decimal comma"},
           {"a;b;c;note\n0,1;2;3;good", "but found '0,1'"},
           {"nan\n1\n2", "'nan' is read as a heading"},
           {"1,,3", "a value is missing"},
           {"1 2 nan", "expected a number"},
           {"a,b,c\n#DIV/0!,2,3", "but found '#DIV/0!'"},
           {"1\n#N/A\n2\n3", "but found '#N/A'"},
           {"1 2 1e999", "too large"},
           {"1 2", "holds 2 values, but the problem has 3"},
           {"b,a,z\n1,2,3", "not in the place"},
       }) {
    const std::string message = refusal_of([&bytes = text] { parameters(bytes); });
    CAPTURE(message);
    CHECK_MESSAGE(holds(message, part), text);
  }
}

TEST_CASE("printed bounds are rounded outward, by less than two doubles") {
  std::mt19937_64 random(1);
  for (int k = 0; k < 2000; ++k) {
    const auto value = std::bit_cast<double>(random());
    if (!directed::is_finite(value)) continue;
    CAPTURE(detail::print_double(value));
    const Interval below = detail::read_enclosure(print_lower(value)).value_or(Interval::entire());
    const Interval above = detail::read_enclosure(print_upper(value)).value_or(Interval::entire());
    CHECK((below.upper() <= value && value <= above.lower()));
    CHECK(directed::rank(above.upper()) - directed::rank(below.lower()) <= 2);
  }
  CHECK(detail::print_interval({0.1, 0.1}) == "[0.1, 0.10000000000000001]");
  CHECK(detail::print_interval({-0.9999, 0.9999}, 2) == "[-1, 1]");
  CHECK(detail::print_interval(Interval::entire()) == "[-inf, inf]");
}

}  // namespace
}  // namespace kiteopt::testing
