// Runs the ITF1788 test vectors for IEEE 1788, undecorated, at every lane width.
// Usage: interval_itf1788 [FOLDER]. Every statement ends up in one line of the report.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <optional>
#include <set>
#include <sstream>

#include "interval/rules.hpp"
#include "kiteopt/interval/regularity.hpp"

namespace kiteopt::testing {
namespace {

constexpr int skipped = 77;

// name operands = results; A number is held as a point.
struct Statement {
  std::string name;
  std::vector<Interval> operands;
  std::vector<Interval> results;
};

// The vectors were computed for the doubles nearest to their decimals.
std::optional<Interval> parse_item(const std::string& item) {
  if (item == "[empty]") return Interval::empty();
  if (item == "[entire]") return Interval::entire();
  if (item == "true" || item == "false") return item == "true" ? 1.0 : 0.0;
  const bool bracketed = item.starts_with('[');
  char* end = nullptr;
  const double lower = std::strtod(item.c_str() + (bracketed ? 1 : 0), &end);
  const double upper = *end == ',' ? std::strtod(end + 1, &end) : lower;
  if (std::string(end) != (bracketed ? "]" : "")) return std::nullopt;
  return Interval(lower, upper);
}

std::optional<Statement> parse(const std::string& line) {
  std::string packed;
  bool in_brackets = false;
  for (const char c : line.substr(0, line.find(';'))) {
    in_brackets = c == '[' || (in_brackets && c != ']');
    if (!in_brackets || c != ' ') packed += c;
  }
  std::istringstream items(packed);
  Statement statement;
  items >> statement.name;
  std::vector<Interval>* list = &statement.operands;
  for (std::string item; items >> item;) {
    if (item == "=") {
      list = &statement.results;
    } else if (const auto value = parse_item(item)) {
      list->push_back(*value);
    } else {
      return std::nullopt;
    }
  }
  if (statement.operands.empty() || statement.results.empty()) return std::nullopt;
  return statement;
}

Interval forward(Rule rule, int width, Interval a, Interval b = {}) {
  const Answer answer = ask(rule, width, {a, b});
  return answer.level == detail::regularity::nowhere ? Interval::empty() : answer.value;
}

// The contractor starts from the value of the operation, and narrows that.
Interval backward(Rule rule, int width, Interval z, Interval a, Interval b = {}) {
  const Interval value = forward(rule, width, a, b);
  z = {std::max(z.lower(), value.lower()), std::min(z.upper(), value.upper())};
  return z.is_empty() ? Interval::empty() : ask(rule, width, {a, b, z}).first;
}

// The simplifier writes a negative power as the power of a reciprocal.
Interval reciprocal_base(int width, Interval a, int n) {
  return forward({Op::divide}, width, 1, n % 2 == 0 ? forward({Op::abs}, width, a) : a);
}

Rule power_rule(int n) { return n == 2 ? Rule{Op::sqr} : Rule{Op::power, n}; }

Interval integer_power(int width, Interval a, int n) {
  if (n == 0) return forward({Op::add}, width, forward({Op::multiply}, width, 0, a), 1);
  if (n < 0) a = reciprocal_base(width, a, n);
  return std::abs(n) == 1 || a.is_empty() ? a : forward(power_rule(std::abs(n)), width, a);
}

Interval integer_power_backward(int width, Interval z, Interval a, int n) {
  if (n == 0) return z.contains(1) ? a : Interval::empty();
  if (n == 1) return ask({Op::intersect}, width, {a, z}).value;
  if (n > 0) return backward(power_rule(n), width, z, a);
  const Interval base = reciprocal_base(width, a, n);
  if (!base.is_empty()) z = integer_power_backward(width, z, base, -n);
  if (base.is_empty() || z.is_empty()) return Interval::empty();
  const Interval divisor = n % 2 == 0 ? forward({Op::abs}, width, a) : a;
  z = ask({Op::divide}, width, {1, divisor, z}).second;
  return n % 2 != 0 || z.is_empty() ? z : backward({Op::abs}, width, z, a);
}

const std::map<std::string, Op> operations{
    {"neg", Op::negate},   {"add", Op::add},     {"sub", Op::subtract},
    {"mul", Op::multiply}, {"div", Op::divide},  {"sqr", Op::sqr},
    {"sqrt", Op::sqrt},    {"pow", Op::pow},     {"exp", Op::exp},
    {"log", Op::log},      {"sin", Op::sin},     {"cos", Op::cos},
    {"tan", Op::tan},      {"asin", Op::asin},   {"acos", Op::acos},
    {"atan", Op::atan},    {"atan2", Op::atan2}, {"sinh", Op::sinh},
    {"cosh", Op::cosh},    {"tanh", Op::tanh},   {"asinh", Op::asinh},
    {"acosh", Op::acosh},  {"atanh", Op::atanh}, {"abs", Op::abs},
    {"min", Op::min},      {"max", Op::max},     {"sign", Op::sign},
    {"floor", Op::floor},  {"ceil", Op::ceil},   {"intersection", Op::intersect},
    {"expm1", Op::expm1},  {"logp1", Op::log1p}, {"log2", Op::log2},
    {"log10", Op::log10},  {"cbrt", Op::cbrt},   {"hypot", Op::hypot}};

const std::set<std::string> reversible{"sqr", "abs", "sin", "cos", "tan", "cosh"};

// These have to give the expected interval itself. The others have to hold it.
const std::set<std::string> tightest{
    "pos",    "neg",          "add",         "sub",    "mul",       "div",    "recip",
    "sqr",    "sqrt",         "abs",         "min",    "max",       "sign",   "floor",
    "ceil",   "intersection", "convexHull",  "inf",    "sup",       "wid",    "mag",
    "mig",    "subset",       "equal",       "absRev", "absRevBin", "sqrRev", "sqrRevBin",
    "mulRev", "mulRevTen",    "mulRevToPair"};

std::optional<Interval> evaluate_reverse(const Statement& s, int width) {
  const std::size_t suffix = s.name.find("Rev");
  const std::string name = s.name.substr(0, suffix);
  const std::vector<Interval>& x = s.operands;
  const auto start = [&](std::size_t i) {
    return s.name.ends_with("Rev") ? Interval::entire() : x.at(i);
  };
  if (s.name.ends_with("ToPair"))
    return backward({Op::multiply}, width, x.at(1), Interval::entire(), x[0]);
  if (name == "mul") return backward({Op::multiply}, width, x.at(1), start(2), x[0]);
  if (name == "pown")
    return integer_power_backward(width, x[0], start(1), static_cast<int>(x.back().lower()));
  if (reversible.contains(name)) return backward({operations.at(name)}, width, x[0], start(1));
  return std::nullopt;
}

// Nothing, for an operation that kiteopt does not offer.
std::optional<Interval> evaluate(const Statement& s, int width) {
  const Interval a = s.operands.front();
  const Interval b = s.operands.back();
  if (operations.contains(s.name)) return forward({operations.at(s.name)}, width, a, b);
  if (s.name.find("Rev") != std::string::npos) return evaluate_reverse(s, width);
  if (s.name == "pos") return +a;
  if (s.name == "recip") return forward({Op::divide}, width, 1, a);
  if (s.name == "pown") return integer_power(width, a, static_cast<int>(b.lower()));
  if (s.name == "rootn") return extras(width, a, static_cast<int>(b.lower())).root;
  if (s.name == "convexHull") return hull_on_lanes(width, a, b);
  if (s.name == "subset") return b.contains(a) ? 1.0 : 0.0;
  if (s.name == "equal") return detail::same(a, b) ? 1.0 : 0.0;
  if (s.name == "inf") return a.lower();
  if (s.name == "sup") return a.upper();
  if (s.name == "wid") return extras(width, a).width;
  if (s.name == "mag") return extras(width, a).magnitude;
  if (s.name == "mig") return extras(width, a).mignitude;
  return std::nullopt;
}

// Of a pair, the hull.
Interval expected_of(const Statement& s) {
  return {std::min(s.results.front().lower(), s.results.back().lower()),
          std::max(s.results.front().upper(), s.results.back().upper())};
}

struct Counts {
  int run = 0;
  int equal = 0;
  int close = 0;
};

struct Report {
  std::map<std::string, Counts> offered;
  std::map<std::string, int> not_offered;
  int decorated = 0;
  int empty_operand = 0;
  int unknown = 0;
  int failed = 0;
};

void run(const Statement& s, const std::string& line, Report& report) {
  if (!evaluate(s, 1)) {
    ++report.not_offered[s.name];
    return;
  }
  // Lanes hold no empty interval: a kernel has the level `nowhere` by then.
  if (std::ranges::any_of(s.operands, &Interval::is_empty)) {
    ++report.empty_operand;
    return;
  }
  const Interval expected = expected_of(s);
  // An inverse may keep points that are no solutions, but a level has to know its domain.
  const bool exact =
      tightest.contains(s.name) || (expected.is_empty() && s.name.find("Rev") == std::string::npos);
  double worst = 0;
  for (const int width : lane_widths()) {
    const Interval ours = evaluate(s, width).value_or(Interval::empty());
    const bool equal = expected.is_empty() ? ours.is_empty() : detail::same(ours, expected);
    if (!equal) worst = std::max(worst, expected.is_empty() ? INFINITY : excess(ours, expected));
    if (equal || (!exact && (expected.is_empty() || ours.contains(expected)))) continue;
    std::printf("FAILED at width %d with %s:%s\n", width, show(ours).c_str(), line.c_str());
    ++report.failed;
    break;
  }
  Counts& counts = report.offered[s.name];
  ++counts.run;
  counts.equal += worst == 0 ? 1 : 0;
  counts.close += worst <= 8 ? 1 : 0;
}

void run_file(const std::filesystem::path& path, Report& report) {
  std::ifstream file(path);
  bool in_comment = false;
  for (std::string line; std::getline(file, line);) {
    const bool commented = in_comment || line.find("/*") != std::string::npos;
    in_comment = commented && line.find("*/") == std::string::npos;
    line = line.substr(0, line.find("//"));
    if (commented || line.find_first_not_of(" \t\r}") == std::string::npos ||
        line.starts_with("testcase"))
      continue;
    if (line.find("]_") != std::string::npos || line.find("nai") != std::string::npos) {
      ++report.decorated;
    } else if (const auto statement = parse(line)) {
      run(*statement, line, report);
    } else {
      std::printf("UNKNOWN in %s:%s\n", path.filename().c_str(), line.c_str());
      ++report.unknown;
    }
  }
}

int run_folder(const std::filesystem::path& folder) {
  Report report;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().extension() == ".itl") run_file(entry.path(), report);
  }
  Counts total;
  std::printf("%-14s %6s %9s %14s\n", "operation", "run", "tightest", "within 8 ulps");
  for (const auto& [name, counts] : report.offered) {
    std::printf("%-14s %6d %9d %14d\n", name.c_str(), counts.run, counts.equal, counts.close);
    total = {total.run + counts.run, total.equal + counts.equal, total.close + counts.close};
  }
  std::printf("%-14s %6d %9d %14d\nnot offered:", "all", total.run, total.equal, total.close);
  int not_offered = 0;
  for (const auto& [name, count] : report.not_offered) {
    std::printf(" %s (%d)", name.c_str(), count);
    not_offered += count;
  }
  std::printf(
      "\n%d run at %zu widths, %d failed; %d with an empty operand, %d decorated, "
      "%d not offered, %d unknown\n",
      total.run, lane_widths().size(), report.failed, report.empty_operand, report.decorated,
      not_offered, report.unknown);
  return total.run > 0 && report.failed == 0 && report.unknown == 0 ? 0 : 1;
}

}  // namespace
}  // namespace kiteopt::testing

int main(int argc, char** argv) {
  if (argc < 2) {
    std::puts("Skipped the ITF1788 vectors. Configure with -DKITEOPT_ITF1788=<their folder>.");
    return kiteopt::testing::skipped;
  }
  try {
    return kiteopt::testing::run_folder(argv[1]);
  } catch (const std::exception& error) {
    std::printf("%s\n", error.what());
    return 1;
  }
}
