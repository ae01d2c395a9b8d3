// The generic version against the known solutions of the problems.

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "io/report/report.hpp"
#include "kiteopt/solver/generic.hpp"
#include "problems/references.hpp"

namespace kiteopt::testing {
namespace {

Result solve(const std::string& folder, const std::string& name, const Options& options) {
  const auto problem = read_problem(folder, name);
  return detail::GenericSolver(problem.model, {}).solve(problem.box, options);
}

void check_minimum(const Result& result, const Reference& reference) {
  const std::string status = detail::io::status_name(result.status);
  CAPTURE(status);
  CHECK(std::ranges::count(reference.statuses, status) == 1);
  if (reference.minimum) CHECK(meet(result.minimum, *reference.minimum));
  if (result.status != Status::solved) return;
  const double size = std::min(std::abs(result.minimum.lower()), std::abs(result.minimum.upper()));
  CHECK(result.minimum.width() <= 1.000001e-8 * std::max(1.0, size));
}

void check_minimizers(const Result& result, const Reference& reference) {
  for (const auto& point : reference.minimizers) {
    CHECK(std::ranges::any_of(result.minimizers, [&](const Minimizer& cluster) {
      return std::ranges::equal(cluster.box, point, meet);
    }));
  }
  if (result.status != Status::solved || !reference.isolated || reference.minimizers.empty())
    return;
  CHECK(result.minimizers.size() == reference.minimizers.size());
  for (const Minimizer& cluster : result.minimizers) {
    for (const Interval side : cluster.box) CHECK(side.width() <= 1e-2);
  }
}

void check_folder(const std::string& folder, std::size_t problems) {
  const std::vector<Reference> references = read_references(folder);
  REQUIRE(references.size() == problems);
  // The limit only keeps a fault from hanging the suite.
  constexpr double patience = 30;
  for (const Reference& reference : references) {
    CAPTURE(reference.name);
    const Result full = solve(folder, reference.name, {.time_limit = patience});
    check_minimum(full, reference);
    check_minimizers(full, reference);
    check_minimum(solve(folder, reference.name, {.value_only = true, .time_limit = patience}),
                  reference);
  }
}

TEST_CASE("the classic problems meet their references") { check_folder("classic", 57); }
TEST_CASE("the awkward problems meet their references") { check_folder("awkward", 25); }

TEST_CASE("the singular problems meet their references") { check_folder("singular", 26); }

TEST_CASE("the constrained problems meet their references") { check_folder("constrained", 23); }

}  // namespace
}  // namespace kiteopt::testing
