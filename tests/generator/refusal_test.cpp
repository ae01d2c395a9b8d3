// Minibex files that are refused, and what the message says.
#include <doctest/doctest.h>

#include <utility>
#include <vector>

#include "generator/reading.hpp"

namespace kiteopt::testing {
namespace {

using Cases = std::vector<std::pair<std::string, std::string>>;

std::string refusal(const std::string& text) {
  return refusal_of([&text] { read(text); });
}

void check_refusals(const std::string& head, const Cases& cases) {
  for (const auto& [text, part] : cases) {
    const std::string message = refusal(head + text);
    CAPTURE(message);
    CHECK_MESSAGE(holds(message, part), part);
    CHECK(message.starts_with("test.bch:"));
    CHECK(message.size() < 600);
  }
}

std::string repeated(const std::string& text, int count) {
  std::string all;
  for (int i = 0; i < count; ++i) all += text;
  return all;
}

const char* const head = "variables x in [0,1]; v[3] in [0,1]; minimize ";

TEST_CASE("an error shows its place, its line and a suggestion") {
  CHECK(refusal("variables\n  speed in [0,1];\nminimize /* é */ 1 + sped;\n") ==
        "test.bch:3:22: error: unknown name 'sped'; did you mean 'speed'?\n"
        "  minimize /* é */ 1 + sped;\n"
        "                       ^");
}

TEST_CASE("faults in the sections") {
  check_refusals("", {{"", "expected 'variables', but the file ends"},
                      {"varaibles x in [0,1]; minimize x", "did you mean 'variables'?"},
                      {"variables x in [0,1]; minimise x", "did you mean 'minimize'?"},
                      {"variables x in [0,1];", "expected 'minimize'"},
                      {"variables x in [2,1]; minimize x", "1:16: error: this interval is empty"},
                      {"variables x in [0,5, 1]; minimize x", "decimals have a point"},
                      {"variables x; x; minimize x", "'x' is declared twice"},
                      {"variables x; y in [0,x]; minimize x", "cannot depend on a variable"},
                      {"variables x in [0,sqrt(-1)]; minimize x", "is undefined"},
                      {"variables x[0]; minimize 1", "at least 1"},
                      {"variables x[3] in ([0,1]; [0,1]); minimize 1", "expected a column of 3"},
                      {"variables x; function f(a) return x; end minimize x", "cannot see"},
                      {"function f(a) return f(a); end variables x; minimize x", "unknown name"},
                      {"variables x; /* minimize x", "never closed"}});
}

TEST_CASE("bounds that are reversed by less than their enclosures show") {
  const auto with = [](const std::string& lower, const std::string& upper) {
    return refusal("constants c in [1,2]; variables x in [" + lower + "," + upper +
                   "]; minimize x");
  };
  for (const auto& [less, more] : {std::pair{"0", "1e-400"},
                                   {"-1e-99999999", "0"},
                                   {"1e-401", "1E-400"},
                                   {"1", "1.00000000000000000001"},
                                   {"0.1", "0.10000000000000001"},
                                   {".1", "00.10000000000000000000001e+0"},
                                   {"-0.30000000000000001", "-0.3"},
                                   {"3.1415926535897932", "pi"},
                                   {"-pi/2", "-1.57079632679489661923"},
                                   {"pi^2", "9.86960440108935861884"},
                                   {"0.33333333333333333333333", "1/3"},
                                   {"1/(-3)", "-0.33333333333333333333333"},
                                   {"1 - 1e-30", "1"},
                                   {"10^(-1)", "0.1 + 1e-40"},
                                   {"sqrt(4)", "2 + 1e-30"}}) {
    CAPTURE(std::string(more));
    CHECK(holds(with(more, less), "this interval is empty"));
    CHECK(!holds(with(less, more), "error"));
  }
  // These are equal, or their order is not known.
  for (const auto& [a, b] : {std::pair{"0.1", "0.1"},
                             {"0.1", "1.000000000000000000000000e-1"},
                             {"1/3", "2/6"},
                             {"0.1 + 0.2", "0.3"},
                             {"pi", "pi"},
                             {"pi", "3*pi/3"},
                             {"sqrt(2)^2", "2"},
                             {"1 + 1e-99999999 - 1e-99999999", "1"},
                             {"c", "c"},
                             {"c", "1.5"},
                             {"-c", "-1.5"}}) {
    CAPTURE(std::string(b));
    CHECK(!holds(with(a, b), "error"));
    CHECK(!holds(with(b, a), "error"));
  }
}

TEST_CASE("faults in an expression") {
  check_refusals(head, {{"x +", "the file ends"},
                        {"2x", "an operator"},
                        {"2(x + 1)", "an operator such as '*'"},
                        {"x(x + 1)", "a product needs '*'"},
                        {"sqrtt(x)", "did you mean 'sqrt'?"},
                        {"sin(x, x)", "takes 1 argument, not 2"},
                        {"min(x)", "2 or more"},
                        {"v(0)", "x(i) counts from 1"},
                        {"v[3]", "outside 0 to 2"},
                        {"v(1.5)", "must be exactly an integer"},
                        {"v", "expected a number, but this is a column of 3"},
                        {"v + x", "cannot add"},
                        {"x + oo", "oo can only be"},
                        {"1e999", "too large"},
                        {"x # note", "a comment starts with //"},
                        {"x; x", "the end of the file"},
                        {"\"); system(\"", "has no meaning"},
                        {"x \x1b[2J", "the character '?'"}});
}

TEST_CASE("a malformed constraint is never ignored") {
  check_refusals(head,
                 {{"x; constraints x <= ; end", "expected an expression"},
                  {"x; constraints x + 1; end", "a comparison"},
                  {"x; constraints 0 <= x <= 1; end", "expected ';'"},
                  {"x; constraints 2*(x <= 1); end", "cannot be a part"},
                  {"x; constraints x <= (x <= 1); end", "expected ')'"},
                  {"x; constraints v <= (1; 2); end", "a column of 2"},
                  {"x; constraints x in [x, 1]; end", "cannot depend on a variable"},
                  {"x; constraints x <= 1;", "'end'"},
                  {"x; constraints for i=1:200000; x <= i; end end", "limit of 100000 constraints"},
                  {"x; end constraints x <= 1; end", "the end of the file"}});
}

TEST_CASE("input past a limit is refused") {
  const std::string deep = "nested deeper than the limit of 1000";
  check_refusals(head, {{repeated("(", 100'000), deep},
                        {repeated("-", 100'000) + "x", deep},
                        {repeated("sin(", 100'000), deep},
                        {"x" + repeated("^1", 100'000), deep},
                        {"x" + repeated("'", 100'000), deep},
                        {repeated("v(", 100'000), deep},
                        {"x constraints " + repeated("for i=1:2; ", 100'000), deep},
                        {repeated("9", 2'000), "limit of 1000 characters"},
                        {"sum(i=1:1000000000, x)", "limit of 2000000 terms"},
                        {"sum(i=1:2000, sum(j=1:2000, x))", "limit of 2000000 terms"}});
  check_refusals("variables ", {{"x[2000000]; minimize 1", "limit of 1000000 entries"},
                                {"x[100000][100000]; minimize 1", "limit of 1000000 entries"}});
  CHECK(read(head + repeated("sin(", 990) + "x" + repeated(")", 990)).model.graph.size() > 990);
}

TEST_CASE("calls that double at each level are refused") {
  std::string text = "function f0(a) return a; end\n";
  for (int i = 1; i <= 60; ++i) {
    const std::string inner = 'f' + std::to_string(i - 1) + "(a)";
    text.append("function f" + std::to_string(i)).append("(a) return ").append(inner);
    text.append("+").append(inner).append("; end\n");
  }
  check_refusals(text, {{"variables x; minimize f60(x)", "limit of 30000000 steps"}});
}

}  // namespace
}  // namespace kiteopt::testing
