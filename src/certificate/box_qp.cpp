#include "certificate/box_qp.hpp"

#include <cmath>

namespace kiteopt::detail::certificate {
namespace {

double half_gradient(const BoxQp& program, const std::vector<double>& x, int i) {
  double sum = 0.5 * program.linear[i];
  for (int j = 0; j < program.matrix.rows(); ++j) sum += program.matrix[i][j] * x[j];
  return sum;
}

// Newton's step in the free variables. A pivot that vanishes gives a long step, which a bound ends.
std::vector<double> newton_step(const BoxQp& program, const std::vector<double>& x,
                                const std::vector<int>& free) {
  const int n = static_cast<int>(free.size());
  algebra::Dense<double> a(n, n);
  std::vector<double> step(n);
  for (int i = 0; i < n; ++i) {
    step[i] = -half_gradient(program, x, free[i]);
    for (int j = i; j < n; ++j) a[i][j] = program.matrix[free[i]][free[j]];
  }
  for (int p = 0; p < n; ++p) {
    a[p][p] = std::max(a[p][p], 1e-14 * program.matrix[free[p]][free[p]] + 1e-100);
    for (int i = p + 1; i < n; ++i) {
      const double factor = a[p][i] / a[p][p];
      for (int j = i; j < n && factor != 0; ++j) a[i][j] -= factor * a[p][j];
      step[i] -= factor * step[p];
    }
  }
  for (int p = n - 1; p >= 0; --p) {
    for (int j = p + 1; j < n; ++j) step[p] -= a[p][j] * step[j];
    step[p] /= a[p][p];
  }
  return step;
}

// Goes along the step, and returns the variable whose bound ends it early, or −1.
int advance(const BoxQp& program, const std::vector<int>& free, std::vector<double>& x) {
  const std::vector<double> step = newton_step(program, x, free);
  double length = 1;
  int blocking = -1;
  double end = 0;
  for (std::size_t e = 0; e < free.size(); ++e) {
    const double bound = step[e] > 0 ? program.upper[free[e]] : program.lower[free[e]];
    if (step[e] == 0 || !((bound - x[free[e]]) / step[e] < length)) continue;
    length = std::max((bound - x[free[e]]) / step[e], 0.0);
    blocking = free[e];
    end = bound;
  }
  for (std::size_t e = 0; e < free.size(); ++e) x[free[e]] += length * step[e];
  if (blocking >= 0) x[blocking] = end;
  return blocking;
}

}  // namespace

std::vector<double> BoxQp::minimize() const {
  const int n = matrix.rows();
  std::vector<double> x(n);
  std::vector<int> free;
  std::vector<int> held;
  for (int i = 0; i < n; ++i) {
    x[i] = std::min(std::max(0.0, lower[i]), upper[i]);
    if (lower[i] < upper[i]) free.push_back(i);
  }
  const auto pull_inward = [&](int i) {
    return (x[i] == lower[i] ? -1 : 1) * half_gradient(*this, x, i) * (upper[i] - lower[i]);
  };
  for (int left = 3 * n + 5; left > 0; --left) {
    if (const int blocking = advance(*this, free, x); blocking >= 0) {
      std::erase(free, blocking);
      held.push_back(blocking);
      continue;
    }
    const auto released = std::ranges::max_element(held, {}, pull_inward);
    if (released == held.end() || !(pull_inward(*released) > 0)) break;
    free.push_back(*released);
    held.erase(released);
  }
  return x;
}

}  // namespace kiteopt::detail::certificate
