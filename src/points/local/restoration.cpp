#include <algorithm>
#include <cmath>

#include "points/local/kkt_system.hpp"

namespace kiteopt::detail::points {
namespace {

double excess_of(const NonlinearProgram& program, std::size_t row) {
  const double value = program.constraints[row];
  return program.rows[row].is_equation ? value : std::max(value, 0.0);
}

double excess_norm(const NonlinearProgram& program) {
  double squares = 0;
  for (std::size_t r = 0; r < program.rows.size(); ++r)
    squares += excess_of(program, r) * excess_of(program, r);
  return std::sqrt(squares);
}

// A variable moves the less, the nearer it is to the bound that descent takes it to (Coleman and Li
// 1996). An inequality that holds with little room is kept where it is.
std::vector<double> damped_step(const NonlinearProgram& program, KktSystem& system,
                                std::span<const double> x, double damping, double norm) {
  const int n = program.size();
  std::vector<double> step(system.diagonal.size());
  std::vector<double> gradient(n);
  for (int r = 0; r < std::ssize(program.rows); ++r) {
    const double excess = excess_of(program, r);
    program.for_each_derivative(
        r, [&](int i, double derivative) { gradient[i] += excess * derivative; });
    step[n + r] = -excess;
    const double room = (excess - program.constraints[r]) / norm;
    system.diagonal[n + r] = -std::min(1 + 1e4 * room * room, 1e12);
  }
  for (int i = 0; i < n; ++i) {
    const double unit = std::max(program.units[i], std::abs(x[i]));
    const double ahead = gradient[i] > 0 ? x[i] - program.lower[i] : program.upper[i] - x[i];
    const double nearest = std::min({x[i] - program.lower[i], program.upper[i] - x[i], unit});
    system.diagonal[i] = std::min(
        damping / (unit * (nearest + norm * unit)) + std::abs(gradient[i]) / (ahead + 1e-100),
        1e40);
  }
  if (!system.factor() || !(system.solve(step) < 1)) step.clear();
  return step;
}

}  // namespace

double restore_feasibility(NonlinearProgram& program, KktSystem& system, std::vector<double>& x,
                           double share, double enough) {
  if (!system.evaluate(x)) return 1;
  const double first = excess_norm(program);
  double norm = first;
  double damping = 1e-2;
  std::vector<double> trial(x.size());
  for (int idle = 0, steps = 0; idle < 6 && steps < 60 && norm > share * first &&
                                program.violation() > enough && system.may_go_on();
       ++steps) {
    program.differentiate();
    system.linearize(nullptr);
    const std::vector<double> step =
        damped_step(program, system, x, std::max(damping * std::min(norm, 1.0), 1e-12), norm);
    double reached = infinity;
    int cuts = 0;
    for (double length = 1; !step.empty() && cuts < 5 && !(reached < norm); length *= 0.3, ++cuts) {
      for (std::size_t i = 0; i < x.size(); ++i)
        trial[i] = std::clamp(x[i] + length * step[i], x[i] - 0.99 * (x[i] - program.lower[i]),
                              x[i] + 0.99 * (program.upper[i] - x[i]));
      reached = system.evaluate(trial) ? excess_norm(program) : infinity;
    }
    idle = reached < 0.97 * norm ? 0 : idle + 1;
    damping *= cuts == 1 && reached < norm ? 0.2 : 10;
    if (reached < norm) {
      x = trial;
      norm = reached;
    } else {
      system.evaluate(x);
    }
  }
  return first > 0 ? norm / first : 0;
}

}  // namespace kiteopt::detail::points
