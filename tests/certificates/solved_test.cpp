// The certificates of random problems are accepted, and no change to one gets a false bound
// accepted.
#include <unistd.h>

#include <cmath>
#include <vector>

#include "certificates/checking.hpp"
#include "kiteopt/formula.hpp"

namespace kiteopt::testing {
namespace {

Formula random_term(Random& random, int size, int depth) {
  if (depth == 0)
    return random.from(1, 8) * 0.25 * x[random.below(size)] + random.from(-9, 9) * 0.1_d;
  const Formula a = random_term(random, size, depth - 1);
  const Formula b = random_term(random, size, random.below(depth));
  switch (random.below(24)) {
    case 0: return a + b;
    case 1: return a - b;
    case 2:
    case 3: return a * b;
    case 4: return a / (1 + sqr(b));
    case 5: return sqr(a);
    case 6: return pow(a, 3) / 8;
    case 7: return sin(3 * a);
    case 8: return cos(2 * a) * b;
    case 9: return exp(a / 4);
    case 10: return log(2 + sqr(a));
    case 11: return sqrt(a + 1);
    case 12: return abs(a);
    case 13: return max(a, b);
    case 14: return min(a, b);
    case 15: return atan2(a, 1 + sqr(b));
    case 16: return pow(1 + sqr(a), 0.3_d);
    case 17: return pow(2 + sin(a), b / 4);
    case 18: return tanh(a) + erf(b);
    case 19: return asinh(a) * atan(b);
    case 20: return hypot(a, b);
    case 21: return log1p(sqr(a)) + expm1(b / 4);
    case 22: return acos(a / 8) + cosh(b / 4);
    default: return pow(3 + cos(a), -2);
  }
}

struct Solved {
  Result result;
  std::string certificate;
};

// It has constraints, an integer, an equation or a tolerance by turns.
Solved solve_random_problem(Random& random) {
  const int size = random.from(1, 3);
  Formula f = random_term(random, size, 2) + x[size - 1] / 8;
  f += random_term(random, size, 2);
  for (int count = random.below(3); count > 0; --count) {
    const Formula g = random_term(random, size, 1);
    f = subject_to(f, g <= random.from(-2, 6) * 0.3_d);
  }
  if (size > 1 && random.one_in(3)) {
    const Formula h = random_term(random, size, 1);
    f = subject_to(f, x[1] == h / 2);
  }
  if (random.one_in(4)) f = subject_to(f, integer(x[0]));
  std::vector<Bounds> sides(size);
  for (Bounds& side : sides)
    side = {Interval(random.from(-25, -1)) / 10, Interval(random.from(1, 25)) / 10};
  const std::filesystem::path file =
      std::filesystem::temp_directory_path() / ("kiteopt-certificate-" + std::to_string(getpid()));
  const Options options{.abs_tol = 1e-6,
                        .rel_tol = 1e-6,
                        .value_only = true,
                        .box_limit = 20'000,
                        .feasibility_tol = random.pick({0.0, 0.0, 0.001, Options::automatic}),
                        .certificate = file.string()};
  Solved solved{random.one_in(3) ? maximize(f, sides, options) : minimize(f, sides, options), {}};
  REQUIRE(std::filesystem::exists(file) == solved.result.certificate.error.empty());
  if (solved.result.certificate.error.empty()) solved.certificate = text_of(file);
  std::filesystem::remove(file);
  return solved;
}

using Lines = std::vector<std::vector<std::string>>;

Lines lines_of(const std::string& text) {
  Lines lines;
  std::istringstream input(text);
  for (std::string line; std::getline(input, line);) {
    std::istringstream words(line);
    lines.emplace_back(std::istream_iterator<std::string>(words),
                       std::istream_iterator<std::string>());
  }
  return lines;
}

std::string joined(const Lines& lines) {
  std::string text;
  for (const std::vector<std::string>& line : lines) {
    for (const std::string& word : line) text += word + ' ';
    text += '\n';
  }
  return text;
}

void change_word(Random& random, std::string& word) {
  const std::string number = word;
  char* end = nullptr;
  const double value = std::strtod(number.c_str(), &end);
  if (*end != 0) {
    word = word == "lower" ? "upper" : word == "upper" ? "lower" : word;
  } else {
    word = word_of(random.pick({-value, 0.0, value + 1, value - 1, 1e30 * value, value / 2,
                                value * (1 + random.uniform(-1e-5, 1e-5)), random.uniform(-3, 3)}));
  }
}

// Changes a witness or the tree, among the lines from `first` on.
void change_proof(Random& random, Lines& lines, int first) {
  const int last = static_cast<int>(lines.size()) - 2;
  if (last < first) return;
  const auto any_line = [&] { return lines.begin() + random.from(first, last); };
  const auto line = any_line();
  switch (random.below(8)) {
    case 0: lines.erase(line); break;
    case 1: lines.insert(line, std::vector(*any_line())); break;
    case 2: std::iter_swap(line, any_line()); break;
    case 3: lines.insert(line, {"done"}); break;
    case 4: lines.erase(line, std::max(line, any_line())); break;
    default: change_word(random, (*line)[random.below(static_cast<int>(line->size()))]);
  }
}

// The solver's own enclosure tells which claims are false. A wider box keeps one false that denies
// a feasible point.
void falsify(Random& random, const Result& result, Lines& lines, int claim) {
  const double beyond =
      random.pick({1e-13, 1e-9, 1e-6, 1e-3}) * (1 + std::abs(result.minimum.upper()));
  const bool raises = random.one_in(2);
  const double bound = raises ? result.minimum.upper() + beyond : result.minimum.lower() - beyond;
  lines[claim][raises ? 2 : 3] = word_of(bound);
  if (raises == result.maximized) {
    std::vector<std::string>& point = lines[claim + 1];
    if (random.one_in(2)) change_word(random, point[random.below(static_cast<int>(point.size()))]);
    return;
  }
  if (random.one_in(4)) lines[1][random.one_in(2) ? 2 : 3].append("e1");
  if (random.one_in(8)) {
    lines[claim] = {"claim", "infeasible"};
    lines.erase(lines.begin() + claim + 1);
  }
}

TEST_CASE("certificates of random problems are accepted, and falsified ones are not") {
  int finished = 0;
  int accepted = 0;
  int infeasible = 0;
  int changes = 0;
  const bool is_full = for_each_case(600, [&](Random& random) {
    const auto [result, certificate] = solve_random_problem(random);
    finished += result.status == Status::limit || result.status == Status::stalled ? 0 : 1;
    if (certificate.empty()) return;
    const checker::Verdict verdict = check_text(certificate);
    REQUIRE_MESSAGE(verdict.is_verified, verdict.text, certificate);
    ++accepted;
    CHECK(certificate.size() == result.certificate.bytes);
    if (result.status != Status::solved) {
      CHECK(verdict.text.ends_with("no point is feasible.\n"));
      ++infeasible;
      return;
    }
    const Interval claimed = result.certificate.minimum;
    CHECK(claimed.lower() <= result.minimum.upper());
    CHECK(claimed.upper() >= result.minimum.lower());
    CHECK(claimed.width() <= 1e-6 * std::max(1.0, std::abs(claimed.upper())));
    const Lines lines = lines_of(certificate);
    int claim = 0;
    while (lines[claim][0] != "claim") ++claim;
    for (int attempt = 0; attempt < (lines.size() < 500 ? 30 : 2); ++attempt, ++changes) {
      Lines changed = lines;
      falsify(random, result, changed, claim);
      for (int count = random.below(4); count > 0; --count)
        change_proof(random, changed, claim + 1);
      REQUIRE_MESSAGE(!check_text(joined(changed)).is_verified, joined(changed));
    }
  });
  if (!is_full) return;
  MESSAGE(accepted, " of ", finished, " accepted, with ", changes, " changes refused");
  CHECK(accepted >= 0.95 * finished);
  CHECK(infeasible >= 20);
  CHECK(changes >= 10'000);
}

}  // namespace
}  // namespace kiteopt::testing
