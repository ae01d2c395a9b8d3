// Compiles one solver, and proves the best fit to each of thousands of data sets.
//
//   many_fits [COUNT]
//
// The measurements are parameters p[i], so they need not be known when the solver is compiled.

#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <kiteopt/solver.hpp>
#include <random>
#include <vector>

using namespace kiteopt;

namespace {

constexpr std::array times{0.0, 0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0};

// A decay to a baseline: amplitude, rate and offset.
constexpr auto misfit =
    sum(0, times.size(), [](int i) { return sqr(p[i] - (x[0] * exp(-x[1] * times[i]) + x[2])); });

struct DataSet {
  std::array<double, times.size()> values{};
  // The misfit of the curve that the values were made from.
  double noise = 0;
};

std::vector<DataSet> simulate(int count) {
  std::mt19937_64 random(1);
  const auto uniform = [&](double lower, double upper) {
    return std::uniform_real_distribution(lower, upper)(random);
  };
  std::vector<DataSet> sets(count);
  for (DataSet& set : sets) {
    const double amplitude = uniform(1, 4);
    const double rate = uniform(0.3, 2);
    const double offset = uniform(-0.5, 0.5);
    for (std::size_t i = 0; i < times.size(); ++i) {
      const double error = uniform(-0.05, 0.05);
      set.values[i] = amplitude * std::exp(-rate * times[i]) + offset + error;
      set.noise += error * error;
    }
  }
  return sets;
}

}  // namespace

int main(int argc, char** argv) {
  const int count = argc > 1 ? std::atoi(argv[1]) : 10'000;
  if (count < 1 || count > 10'000'000) {
    std::fputs("usage: many_fits [COUNT], with a count from 1 to 10000000\n", stderr);
    return 2;
  }
  const std::vector<DataSet> sets = simulate(count);
  Solver<misfit> solver({{0, 5}, {0, 3}, {-1, 1}}, {.value_only = true});

  int proved = 0;
  const auto start = std::chrono::steady_clock::now();
  for (const DataSet& set : sets) {
    const Result& result = solver.solve(set.values);
    // The best fit cannot be worse than the true curve.
    if (result.status == Status::solved && result.minimum.lower() <= set.noise) ++proved;
  }
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;

  std::printf("Proved the best 3-parameter fit to %d of %d data sets of %zu points: ", proved,
              count, times.size());
  std::printf("%.0f solves a second on one thread.\n", count / taken.count());
  return proved == count ? 0 : 1;
}
