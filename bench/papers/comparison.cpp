#include "comparison.hpp"

#include <algorithm>
#include <fstream>
#include <sstream>
#include <stdexcept>

#include "minibex/reader.hpp"

namespace papers {
namespace {

using namespace kiteopt;

template <class T>
Method with(Method method, T Method::* field, T value) {
  method.*field = value;
  return method;
}

std::vector<Variant> rules() {
  const auto rule = [](Rule chosen) { return with(methods::bisection, &Method::rule, chosen); };
  return {{"A", rule(Rule::a)}, {"B", rule(Rule::b)}, {"C", rule(Rule::c)}, {"D", rule(Rule::d)}};
}

Method newton(Splitting splitting, Preconditioner preconditioner, bool zero_gaps) {
  Method method = methods::gauss_seidel;
  method.splitting = splitting;
  method.preconditioner = preconditioner;
  method.zero_gaps = zero_gaps;
  return method;
}

std::vector<Variant> splittings(bool zero_gaps) {
  using enum Splitting;
  using enum Preconditioner;
  return {{"largest gap", newton(largest_gap, none, zero_gaps)},
          {"n+1", newton(n_plus_1, none, zero_gaps)},
          {"largest gap, inverse", newton(largest_gap, inverse_midpoint, zero_gaps), 2},
          {"n+1, inverse", newton(n_plus_1, inverse_midpoint, zero_gaps), 2},
          {"all gaps, optimal", newton(all_gaps, optimal, zero_gaps), 2}};
}

std::vector<Variant> zero_gaps() {
  using enum Splitting;
  const auto split = [](Splitting way) {
    return newton(way, Preconditioner::inverse_midpoint, true);
  };
  return {{"largest gap", split(largest_gap), 1},
          {"n+1", split(n_plus_1), 1},
          {"three gaps", split(three_gaps), 1},
          {"all gaps", split(all_gaps), 1}};
}

// The paper does not name the rule of its bisections. Only rule A gives its list lengths.
std::vector<Variant> kites() {
  return {{"bisection", with(methods::bisection, &Method::rule, Rule::a)},
          {"kite", with(methods::kite, &Method::rule, Rule::a)}};
}

std::vector<Variant> prunings() {
  const auto both = [](Combination way, bool face_bounds) {
    Method method = methods::support;
    method.baumann = true;
    method.combination = way;
    method.face_bounds = face_bounds;
    return method;
  };
  return {{"bisection", methods::bisection},
          {"support", methods::support},
          {"tent", methods::baumann},
          {"1: by form", both(Combination::by_form, true)},
          {"2: by centre", both(Combination::by_centre, true)},
          {"3: by volume", both(Combination::by_volume, true)},
          {"4: by volume, no faces", both(Combination::by_volume, false)}};
}

// The slides do not say what their speed-ups are taken to.
std::vector<Variant> plain_baseline() {
  const Method plain = with(methods::bisection, &Method::centred_form, false);
  return {{"bisection, no centred form", plain},
          {"support", methods::support},
          {"tent", methods::baumann}};
}

}  // namespace

const std::vector<Comparison>& comparisons() {
  static const std::vector<Comparison> all{
      {"directions", "Csendes and Ratz: the direction of a cut", Loop::csendes_ratz,
       "directions.txt", 4, rules()},
      {"splitting", "Ratz: splitting and preconditioners", Loop::ratz, "splitting.txt", 5,
       splittings(false)},
      {"first-gap", "Ratz: with gaps of width zero, of which the first is the largest",
       Loop::ratz_first_gap, "splitting.txt", 5, splittings(true)},
      {"best-gap", "Ratz: with gaps of width zero, of which rule C picks the largest", Loop::ratz,
       "splitting.txt", 5, splittings(true)},
      {"zero-gaps", "Ratz: the four splittings at gaps of width zero", Loop::ratz_first_gap,
       "zero_gaps.txt", 4, zero_gaps()},
      {"kite", "Vinkó and Ratz: the kite", Loop::vinko_ratz, "kite.txt", 2, kites()},
      {"kite-own-boxes", "Vinkó and Ratz: three problems on the boxes of our files",
       Loop::vinko_ratz, "kite_own_boxes.txt", 2, kites()},
      {"pruning", "Tóth: support functions and the Baumann tent", Loop::toth, "pruning.txt", 0,
       prunings()},
      {"pruning-plain", "Tóth: against the natural extension alone", Loop::toth, "pruning.txt", 0,
       plain_baseline()}};
  return all;
}

std::vector<Row> read_rows(const Comparison& comparison) {
  const std::string path = KITEOPT_ROOT "/bench/papers/" + comparison.file;
  std::ifstream file(path);
  if (!file) throw std::runtime_error("cannot read " + path);
  std::vector<Row> rows;
  for (std::string line; std::getline(file, line);) {
    std::istringstream words(line);
    Row row;
    if (!(words >> row.problem) || row.problem.starts_with('#')) continue;
    words >> row.tolerance;
    row.published.resize(comparison.variants.size());
    for (std::size_t k = 0; k < comparison.published; ++k) {
      Figures& figures = row.published[k];
      words >> figures.function >> figures.gradient >> figures.hessian >> figures.list;
    }
    if (!words) throw std::runtime_error(path + ": the line of " + row.problem + " is too short");
    rows.push_back(row);
  }
  return rows;
}

Measured measure(const Comparison& comparison, const Row& row, double least_seconds) {
  const std::size_t at = row.problem.find('@');
  const std::string path = KITEOPT_ROOT "/problems/classic/" + row.problem.substr(0, at) + ".bch";
  auto problem = detail::minibex::read_file(detail::io::read_source(path));
  if (at != std::string::npos) {
    const double radius = std::stod(row.problem.substr(at + 1));
    problem.box = Box(problem.box.size(), {-radius, radius});
  }
  std::string first_line;
  std::getline(std::ifstream(path), first_line);
  Measured measured{.variables = static_cast<int>(problem.box.size()),
                    .unchecked = first_line.find("Not checked") != std::string::npos,
                    .outcomes = {}};
  Interval common = Interval::entire();
  for (const Variant& variant : comparison.variants) {
    const Outcome outcome = run(comparison.loop, problem.model, problem.box, variant.method,
                                row.tolerance, least_seconds);
    common = {std::max(common.lower(), outcome.minimum.lower()),
              std::min(common.upper(), outcome.minimum.upper())};
    if (common.is_empty())
      throw std::runtime_error(row.problem + ": " + variant.name + " finds another minimum");
    measured.outcomes.push_back(outcome);
  }
  return measured;
}

}  // namespace papers
