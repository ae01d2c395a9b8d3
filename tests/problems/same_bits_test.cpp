// On one thread, a specialized solver and the generic version run the very same search.

#include <doctest/doctest.h>

#include <sstream>
#include <string>

#include "classic.hpp"
#include "kiteopt/minimize.hpp"
#include "kiteopt/solver/generic.hpp"

namespace kiteopt {
namespace {

// All of a result but its times, with every bit of each number.
std::string transcript(const Result& result) {
  std::ostringstream text;
  text << std::hexfloat << static_cast<int>(result.status) << ' ' << result.minimum.lower() << ' '
       << result.minimum.upper() << '\n';
  for (const double coordinate : result.best_point) text << coordinate << ' ';
  for (const Minimizer& cluster : result.minimizers) {
    text << '\n' << cluster.unique;
    for (const Interval side : cluster.box) text << ' ' << side.lower() << ' ' << side.upper();
  }
  const Stats& stats = result.stats;
  text << '\n'
       << stats.boxes << ' ' << stats.function << ' ' << stats.gradient << ' ' << stats.hessian
       << ' ' << stats.max_list << '\n';
  for (const StepStats& step : stats.steps) {
    text << step.name << ' ' << step.boxes << ' ' << step.removed << ' ' << step.shrunk << '\n';
  }
  return text.str();
}

template <const auto& problem>
void check_same_search() {
  const detail::GenericSolver generic(detail::to_model(problem), {});
  for (const bool value_only : {false, true}) {
    const Options options{.value_only = value_only};
    const Result specialized = minimize<problem>(problem.box(), options);
    REQUIRE(specialized.status == Status::solved);
    CHECK(specialized.minimum.contains(problem.minimum));
    CHECK(transcript(specialized) == transcript(generic.solve(problem.box(), options)));
  }
}

TEST_CASE("a polynomial with decimal constants") { check_same_search<problems::shcb>(); }
TEST_CASE("sines and exponentials") { check_same_search<problems::r4>(); }
TEST_CASE("a fit, with constants that the prologue computes") {
  check_same_search<problems::ex2>();
}

}  // namespace
}  // namespace kiteopt
