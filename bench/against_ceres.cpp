// Times the fit of examples/many_fits.cpp in turns: our proof of the best fit, and Ceres' local fit
// from the middle of the same box. Ceres gets no bounds, which would slow it, and only its `Solve`
// is timed.

#include <ceres/ceres.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <kiteopt/solver.hpp>
#include <random>
#include <vector>

namespace {

using kiteopt::p;
using kiteopt::x;
using Clock = std::chrono::steady_clock;
using Microseconds = std::chrono::duration<double, std::micro>;

constexpr std::array times{0.0, 0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0};
using Values = std::array<double, times.size()>;

constexpr auto misfit = kiteopt::sum(
    0, times.size(), [](int i) { return sqr(p[i] - (x[0] * exp(-x[1] * times[i]) + x[2])); });

struct Residuals {
  const Values* values;

  template <class T>
  bool operator()(const T* v, T* residuals) const {
    using std::exp;
    for (std::size_t i = 0; i < times.size(); ++i)
      residuals[i] = (*values)[i] - (v[0] * exp(-v[1] * times[i]) + v[2]);
    return true;
  }
};

std::vector<Values> decays(std::mt19937_64& random) {
  std::uniform_real_distribution<double> share;
  std::vector<Values> sets(1000);
  for (Values& values : sets) {
    const std::array truth{1 + 3 * share(random), 0.3 + 1.7 * share(random), share(random) - 0.5};
    std::ranges::transform(times, values.begin(), [&](double t) {
      return truth[0] * std::exp(-truth[1] * t) + truth[2] + 0.1 * (share(random) - 0.5);
    });
  }
  return sets;
}

// Returns the sum of squares, and adds the time of `Solve`.
double local_fit(const Values& values, ceres::LinearSolverType kind, Microseconds& taken) {
  std::array v{2.5, 1.5, 0.0};
  ceres::Problem problem;
  problem.AddResidualBlock(
      new ceres::AutoDiffCostFunction<Residuals, times.size(), 3>(new Residuals{&values}), nullptr,
      v.data());
  ceres::Solver::Options options;
  options.linear_solver_type = kind;
  options.logging_type = ceres::SILENT;
  ceres::Solver::Summary summary;
  const auto start = Clock::now();
  ceres::Solve(options, &problem, &summary);
  taken += Clock::now() - start;
  return 2 * summary.final_cost;
}

}  // namespace

int main() {
  kiteopt::Solver<misfit> solver({{0, 5}, {0, 3}, {-1, 1}}, {.value_only = true});
  std::mt19937_64 random(1);
  Microseconds ours{};
  Microseconds by_qr{};
  Microseconds by_cholesky{};
  int solves = 0;
  int wrong = 0;
  for (int round = 0; round < 20; ++round) {
    const std::vector<Values> sets = decays(random);
    std::vector<double> bounds;
    const auto start = Clock::now();
    for (const Values& values : sets) {
      const kiteopt::Result& result = solver.solve(values);
      wrong += result.status != kiteopt::Status::solved ? 1 : 0;
      bounds.push_back(result.minimum.upper());
    }
    ours += Clock::now() - start;
    for (const Values& values : sets) local_fit(values, ceres::DENSE_NORMAL_CHOLESKY, by_cholesky);
    for (std::size_t k = 0; k < sets.size(); ++k, ++solves)
      wrong += local_fit(sets[k], ceres::DENSE_QR, by_qr) < bounds[k] - 1e-6 ? 1 : 0;
  }
  std::printf("Microseconds for each of %d fits: kiteopt's proof %.1f; ", solves,
              ours.count() / solves);
  std::printf("Ceres' Solve %.1f by QR, and %.1f by Cholesky.\n", by_qr.count() / solves,
              by_cholesky.count() / solves);
  if (wrong > 0) std::printf("%d were not proved, or Ceres found a better fit.\n", wrong);
  return wrong > 0 ? 1 : 0;
}
