// sum_over_rows, as a user calls it.
#include <doctest/doctest.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

#include "kiteopt/kiteopt.hpp"

namespace kiteopt::testing {
namespace {

using Points = std::vector<std::array<double, 2>>;

constexpr auto misfit =
    sum_over_rows([](auto row) { return sqr(row[1] - x[0] * exp(-x[1] * row[0])); });
const Box region{{0, 5}, {0, 2}};

Points noisy(int rows) {
  Points points;
  points.reserve(static_cast<std::size_t>(rows));
  for (int j = 0; j < rows; ++j) {
    const double t = 4.0 * j / rows;
    points.push_back({t, 2 * std::exp(-0.75 * t) + 0.1 * std::sin(j * 1.7)});
  }
  return points;
}

bool overlap(Interval a, Interval b) { return (a - b).contains(0.0); }

template <class Work>
std::string complaint(Work work) {
  try {
    work();
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
  return "none";
}

TEST_CASE("one compiled solver fits data of any length, as the sum written out does") {
  for (const int rows : {2, 3, 50, detail::block_rows, 2 * detail::block_rows + 1,
                         detail::most_contracted_rows + 1}) {
    CAPTURE(rows);
    const Points points = noisy(rows);
    const Result compiled = minimize<misfit>(region, {.data = points});
    const Result generic = minimize(misfit, region, {.data = points});
    REQUIRE(compiled.status == Status::solved);
    CHECK(detail::same(compiled.minimum, generic.minimum));
    CHECK(compiled.stats.boxes == generic.stats.boxes);
    CHECK(compiled.notes.empty() == (rows <= detail::most_contracted_rows));

    Formula written;
    for (const auto& [t, y] : points) written += sqr(y - x[0] * exp(-x[1] * t));
    Method plain;
    plain.least_squares = false;
    const Result expected = minimize(written, region, {}, plain);
    CHECK(overlap(compiled.minimum, expected.minimum));
    REQUIRE(compiled.minimizers.size() == 1);
    for (const std::size_t i : {0U, 1U})
      CHECK(overlap(compiled.minimizers[0].box[i], expected.minimizers.at(0).box[i]));
  }
}

TEST_CASE("the rows of every block count in the least-squares bound") {
  // Alone, the first block would be fitted by 0, and the last by 3. The mean is 1.
  constexpr int rows = 3 * detail::block_rows;
  std::vector<std::array<int, 1>> values(rows);
  for (std::size_t j = 2 * detail::block_rows; j < rows; ++j) values[j] = {3};
  Method method = methods::bisection;
  method.least_squares = true;
  const auto f = sum_over_rows([](auto row) { return sqr(row[0] - x[0]); }) + sqr(x[0] - 1);
  const Result result = minimize(f, {{-4, 7}}, {.data = values}, method);
  CHECK(result.status == Status::solved);
  CHECK(result.minimum.contains(2 * rows));
  CHECK(result.minimizers.at(0).box[0].contains(1));
}

TEST_CASE("more rows than the bound for fits can keep give the fit that few of them give") {
  const Points few = noisy(50);
  Points many;
  constexpr int copies = 2000;
  for (int copy = 0; copy < copies; ++copy) many.insert(many.end(), few.begin(), few.end());
  const Result expected = minimize<misfit>(region, {.data = few});
  const Result result = minimize<misfit>(region, {.data = many});
  CHECK(result.status == Status::solved);
  CHECK(result.stats.boxes < 10 * expected.stats.boxes);
  CHECK(overlap(result.minimum, expected.minimum * Interval(copies)));
  for (const std::size_t i : {0U, 1U})
    CHECK(overlap(result.minimizers.at(0).box[i], expected.minimizers.at(0).box[i]));
}

TEST_CASE("rows are given as a list, with enclosures and with columns to spare") {
  const Result result = minimize<misfit>(region, {.data = {{0, 2.0, 9}, {1, 0.2_d * 10, 9}}});
  CHECK(result.minimum.contains(0));
  CHECK(result.minimizers.at(0).box[0].contains(2));
  CHECK(result.minimizers.at(0).box[1].contains(0));
}

TEST_CASE("the sum may stand anywhere, also within another") {
  const auto count = sum_over_rows([](auto /*row*/) { return 1; });
  const auto mean = sum_over_rows([](auto row) { return sqr(row[0] - x[0]); }) / count;
  const auto spread = sum_over_rows([mean](auto row) { return sqr(sqr(row[0] - x[0]) - mean); });
  // At 2 the squares are 1, 1, 1, 1, and their mean too.
  const Options options{.data = {{1}, {3}, {1}, {3}}};
  const Result result = maximize(exp(-spread) / mean, {{0, 5}}, options);
  CHECK(result.status == Status::solved);
  CHECK(result.minimum.contains(1));
  CHECK(result.minimizers.at(0).box[0].contains(2));
}

TEST_CASE("one row outside the domain takes a point out of the problem") {
  const auto f = sum_over_rows([](auto row) { return sqrt(x[0] - row[0]); });
  CHECK(minimize(f, {{0, 9}}, {.data = {{1}, {5}, {4}}}).minimum.contains(3));
  CHECK(minimize(f, {{0, 9}}, {.data = {{1}, {10}}}).status == Status::undefined);
  const auto g = x[0] + sum_over_rows([](auto row) { return log(row[0]); });
  CHECK(minimize(g, {{0, 9}}, {.data = {{1}, {-1}}}).status == Status::undefined);
}

TEST_CASE("a pole in one row is named") {
  const auto f = sum_over_rows([](auto row) { return 1 / (x[0] - row[0]); });
  const Result result = minimize(f, {{0, 4}}, {.data = {{7}, {3}}});
  CHECK(result.reason == Reason::unbounded);
  CHECK(result.notes.at(0).find("x[0] near 3") != std::string::npos);
}

TEST_CASE("bad data is refused by name") {
  const auto with = [](const Options& options) {
    return complaint([&] { minimize<misfit>(region, options); });
  };
  CHECK(with({}).find("data has no rows") != std::string::npos);
  CHECK(with({.data = {{1}, {2}}}).find("reads row[1]") != std::string::npos);
  CHECK(with({.data = {{1, 2}, {1, 2}, {3}}}).find("data[2] does not have 2") != std::string::npos);
  CHECK(with({.data = {{1, 2}, {1, std::nan("")}}}).find("data[1][1] is") != std::string::npos);
  CHECK(complaint([] { minimize(x[0], {{0, 1}}, {.data = {{1}}}); }).find("no sum_over_rows") !=
        std::string::npos);
}

TEST_CASE("a row belongs to its own sum") {
  const auto refused = [](auto make) {
    return complaint([&] {
             minimize(make(), {{0, 1}}, {.data = {{1}}});
           }).find("its own sum_over_rows") != std::string::npos;
  };
  CHECK(refused([] {
    return sum_over_rows(
        [](auto a) { return sum_over_rows([a](auto b) { return a[0] * b[0] * x[0]; }); });
  }));
  CHECK(refused([] {
    return sum_over_rows([](auto a) {
      return sum_over_rows([outer = Formula(a[0])](auto /*b*/) { return outer * x[0]; });
    });
  }));
  CHECK(refused([] {
    Formula escaped;
    const Formula f = sum_over_rows([&escaped](auto row) { return escaped = row[0] * x[0]; });
    return f + escaped;
  }));
}

TEST_CASE("a checkpoint knows its data") {
  const auto path =
      std::filesystem::temp_directory_path() / ("kiteopt-rows-" + std::to_string(getpid()));
  Points points = noisy(30);
  const Result first = minimize<misfit>(region, {.checkpoint = path, .data = points});
  const Result again = minimize(misfit, region, {.checkpoint = path, .data = points});
  CHECK(overlap(first.minimum, again.minimum));
  CHECK(again.stats.boxes < first.stats.boxes);
  const auto resumed = [&] { minimize<misfit>(region, {.checkpoint = path, .data = points}); };
  points[17][1] += 1e-9;
  CHECK(complaint(resumed) != "none");
  points = noisy(30);
  points.push_back({0, 0});
  CHECK(complaint(resumed) != "none");
  std::filesystem::remove(path);
}

}  // namespace
}  // namespace kiteopt::testing
