// The proofs of feasibility and uniqueness, at points that nearly deserve them.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "coordinator/generic.hpp"
#include "coordinator/stages.hpp"
#include "core/limits.hpp"
#include "core/solver/sides.hpp"
#include "kiteopt/kiteopt.hpp"
#include "minibex/reader.hpp"
#include "points/verify/feasibility.hpp"
#include "points/verify/uniqueness.hpp"

namespace kiteopt::detail {
namespace {

template <class Work>
bool with_functions(const std::string& objective, const std::string& conditions, Work work) {
  const minibex::File file =
      minibex::read_file({"test", "variables x in [-2,2]; y in [-2,2]; minimize " + objective +
                                      "; constraints " + conditions + "; end"});
  const auto code = coordinator::GenericCode::of(file.model, {});
  const StoredModel written(file.model);
  const PreparedModel prepared = code->prepared(written.view());
  const Options options;
  Limits limits(options);
  return with_upward_rounding([&] {
    const SearchInput input = coordinator::make_input(prepared, file.box, options);
    const std::unique_ptr<Worker> worker = prepared.make_worker(prepared.code, input);
    points::Functions functions(prepared, input, *worker, limits);
    return work(functions);
  });
}

bool is_proved_feasible(const std::string& conditions, double x, double y) {
  return with_functions("x", conditions, [&](points::Functions& functions) {
    return points::prove_feasible(functions, {x, y}).has_value();
  });
}

bool is_proved_unique(const std::string& objective, const std::string& conditions, double x,
                      double y) {
  return with_functions(objective, conditions, [&](points::Functions& functions) {
    const Interval near(-1e-7, 1e-7);
    const Interval side(-2, 2);
    Minimizer cluster{{x + near, y + near}};
    for (Interval& own : cluster.box)
      own = {std::max(own.lower(), side.lower()), std::min(own.upper(), side.upper())};
    points::prove_unique(functions, cluster);
    return cluster.unique;
  });
}

TEST_CASE("feasibility is proved for redundant and doubled equations, and on bounds") {
  CHECK(is_proved_feasible("x^2 + y^2 = 1.3", 0.7, 0.9));
  CHECK(is_proved_feasible("x^2 + y^2 = 1.3; 0.1*x^2 + y^2/10 = 0.13", 0.7, 0.9));
  CHECK(is_proved_feasible("exp(x) + y <= 3; 3*exp(x) >= 9 - 3*y", 0.7, 1));
  CHECK(is_proved_feasible("x*y = 1.1; x >= 2", 2, 0.5));
  CHECK(is_proved_feasible("integer(x^2 + y^2); x = 0.3", 0.3, 0.9));
}

TEST_CASE("it is not proved where the constraints miss by less than rounding") {
  CHECK(!is_proved_feasible("x + y = 0.3; x + y = 0.300000000000000001", 0.1, 0.2));
  CHECK(!is_proved_feasible("x + y <= 0.3; x + y >= 0.300000000000000001", 0.1, 0.2));
  CHECK(!is_proved_feasible("(x - 0.3)^2 = -1e-40", 0.3, 0));
  CHECK(!is_proved_feasible("x^2 - 0.6*x + 0.09000000000000000001 = 0", 0.3 + 1e-9, 0));
  CHECK(!is_proved_feasible("3*x = 6.00000000000000000001", 2, 0));
  CHECK(!is_proved_feasible("x + y = 4.0000000000000000001", 2 - 1e-15, 2 - 1e-15));
  CHECK(
      !is_proved_feasible("x + 1e-17*sign(x - 0.3) + 1e-17*sign(x - 0.3)^2 = 0.3 + 1e-17", 0.3, 0));
  CHECK(!is_proved_feasible("x = 0.3; 0*sqrt(0.29999999999999999999 - x) <= 1", 0.3, 0));
}

TEST_CASE("only a local minimizer is unique") {
  CHECK(is_proved_unique("x", "x^2 + y^2 <= 1", -1, 0));
  CHECK(is_proved_unique("x", "x^2 + y^2 = 1", -1, 0));
  CHECK(is_proved_unique("y + 2*x", "x + y >= -1", -2, 1));
  // A maximizer, a multiplier of the wrong sign, a saddle, and a bound that f leads away from.
  CHECK(!is_proved_unique("x", "x^2 + y^2 = 1", 1, 0));
  CHECK(!is_proved_unique("y^2 - x", "x >= 1", 1, 0));
  CHECK(!is_proved_unique("x - y^2", "x >= 1", 1, 0));
  CHECK(!is_proved_unique("y - x", "x + y >= -1", -2, 1));
  // A point that is not stationary, and a curve of minimizers.
  CHECK(!is_proved_unique("x", "x^2 + y^2 = 1", -0.8, 0.6));
  CHECK(!is_proved_unique("x + y", "x + y >= 1", 0.5, 0.5));
  // Points that are only near a minimizer.
  CHECK(!is_proved_unique("x", "x + y = 1; x - y = 0.1", 0.5, 0.5));
  CHECK(!is_proved_unique("(x - 0.1)^2 + y", "y >= 1", 0, 1));
}

TEST_CASE("an integer does not slide to an end that may be outside its bounds") {
  const Interval about_three(3.0, std::nextafter(3.0, 4.0));
  const Formula problem = subject_to(x[0] + sqr(x[1]), sqr(x[1]) >= 1, integer(x[0]));
  const Result result = minimize(problem, {{about_three, 9}, {-2, 2}});
  CHECK(result.minimum.contains(Interval(4, 5)));
  CHECK(std::ranges::any_of(result.minimizers,
                            [](const Minimizer& own) { return own.box[0].contains(4.0); }));
}

}  // namespace
}  // namespace kiteopt::detail
