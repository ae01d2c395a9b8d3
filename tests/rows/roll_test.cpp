// Which sums become loops. tests/graph holds their tapes against MPFR.
#include "kiteopt/graph/roll.hpp"

#include <doctest/doctest.h>

#include <vector>

#include "kiteopt/formula.hpp"

namespace kiteopt::testing {
namespace {

using Rows = std::vector<int>;

// The rows of each table.
Rows tables_of(const Formula& f) {
  detail::Model model = detail::to_model(f);
  detail::roll_sums(model);
  Rows rows;
  for (const detail::TableShape table : model.tables) rows.push_back(table.rows);
  return rows;
}

constexpr auto decay = sum(0, 20, [](int i) { return sqr(i * i - x[0] * exp(-x[1] * (i - 1))); });

// The compiler finds them too, and the size of the graph does not depend on the rows.
static_assert(detail::rolled_and_simplified(detail::to_model(decay)).tables[0].rows == 20);
static_assert(detail::rolled_and_simplified(detail::to_model(decay)).root < 16);

TEST_CASE("a 0, a 1, a sign or a parameter in some rows does not split the shape") {
  CHECK(tables_of(decay) == Rows{20});
  CHECK(tables_of(decay + sqr(p[0] - x[0] * exp(-x[1] * 0.5))) == Rows{21});
  CHECK(tables_of(sum(0, 20, [](int i) { return pow(x[0], 0.5 * i); })) == Rows{20});
}

TEST_CASE("sums of one length share a table, wherever they stand") {
  const auto weights = [](int rows) { return sum(0, rows, [](int i) { return cos(x[0] * i); }); };
  CHECK(tables_of(log(decay) / weights(20)) == Rows{20});
  CHECK(tables_of(decay - weights(9)) == Rows{20, 9});
}

TEST_CASE("short sums, polynomials and terms in different variables stay as they are") {
  CHECK(tables_of(sum(0, 7, [](int i) { return cos(x[0] * i); })).empty());
  CHECK(tables_of(sum(0, 20, [](int i) { return i * pow(x[0], i); })).empty());
  CHECK(tables_of(sum(0, 20, [](int i) { return sqr(x[i] - i); })).empty());
}

TEST_CASE("repeated measurements are one row") {
  const auto f = sum(0, 100, [](int i) { return sqr(i % 7 - x[0] * exp(x[1] * (i / 10))); });
  CHECK(tables_of(f) == Rows{10});
}

TEST_CASE("squares that share an unknown number are not joined") {
  const Formula c = exp(Formula(Interval(1, 2)));
  Formula f = 0;
  for (int i = 1; i <= 8; ++i) f += sqr(c * i - x[0]);
  // 204 e² is 1507.37.
  CHECK(minimize(f, {{0, 0}}).minimum.lower() > 1507);
}

TEST_CASE("only the outer ones of deeply nested sums are loops") {
  Formula f = x[0];
  for (int depth = 0; depth < 24; ++depth) {
    Formula outer = 0;
    for (int i = 1; i <= 8; ++i) outer += sin(f * i) / 64;
    f = outer;
  }
  detail::Model model = detail::to_model(f);
  detail::roll_sums(model);
  int totals = 0;
  for (detail::NodeId id = 0; id <= model.root; ++id)
    totals += model.graph[id].op == detail::Op::total ? 1 : 0;
  REQUIRE(totals == 3);
  CHECK(minimize(f, {{0, 0.125}}).minimum.contains(0));
}

TEST_CASE("an exponent that may be an integer is allowed where each row has a positive base") {
  const auto f = sum(1, 9, [](int i) { return pow(sqr(x[0]) - (-i), 0.1_d * 20); });
  CHECK(minimize(f, {{-1, 1}}).minimum.contains(204));
}

TEST_CASE("a power means in a row what it means alone") {
  const auto with_exponents = [](double last) {
    Formula f = pow(x[0], last);
    for (int i = 65; i < 75; ++i) f += pow(x[0], i);
    return f;
  };
  REQUIRE(tables_of(with_exponents(75)) == Rows{11});
  CHECK(minimize(with_exponents(75), {{-1, -1}}).minimum.contains(-1));
  CHECK(minimize(with_exponents(0), {{0, 0}}).minimum.contains(1));
  CHECK(minimize(with_exponents(0.5), {{-1, -1}}).status == Status::undefined);
  const auto ten = sum(0, 10, [](int i) { return abs(Constant(i % 2 == 0 ? 1 : -1)); });
  CHECK(minimize(pow(x[0], ten), {{-2, -2}}).minimum.contains(1024));
}

TEST_CASE("a row in which a root is constant leaves the sum smooth") {
  const auto f = sum(0, 12, [](int i) { return sqr(sqrt(x[0] * i) - 2 * sqrt(Constant(i))); });
  const Result result = minimize(f, {{1, 9}});
  REQUIRE(result.minimizers.size() == 1);
  CHECK(result.minimizers[0].unique);
  CHECK(result.minimizers[0].box[0].contains(4));
}

}  // namespace
}  // namespace kiteopt::testing
