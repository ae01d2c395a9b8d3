// The linear program of the width-optimal preconditioner, for Clp.
//
// The weight of row m is p − q with p, q ≥ 0, so the ends of each combined coefficient are linear.
// Minimize Σ radius j · t j, where t j is at least the upper end and the negated lower end of
// coefficient j, and the lower end of coefficient i is at least 1.

#include <stdexcept>

#include "kiteopt/solver/steps/preconditioner.hpp"

#ifdef KITEOPT_CLP_LIBRARY

#include <Clp_C_Interface.h>
#include <dlfcn.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

namespace kiteopt::detail {
namespace {

// Loaded on first use: Clp brings LAPACK with it, which would slow the start of every solver.
class Clp {
  static void* open() {
    for (const char* name : {KITEOPT_CLP_LIBRARY, "libClp.so.1"}) {
      if (void* const library = dlopen(name, RTLD_NOW | RTLD_LOCAL)) return library;
    }
    throw std::invalid_argument(
        "the preconditioner \"optimal\" needs Clp, and its library could not be loaded. Choose "
        "\"none\" or \"inverse-midpoint\", or install Clp");
  }

  template <class Function>
  Function* find(const char* name) const {
    if (void* const address = dlsym(library_, name)) return reinterpret_cast<Function*>(address);
    throw std::invalid_argument(std::string("the installed Clp has no function ") + name);
  }

  void* library_ = open();

 public:
#define KITEOPT_LOAD(member, name) decltype(name)* member = find<decltype(name)>(#name)
  KITEOPT_LOAD(new_model, Clp_newModel);
  KITEOPT_LOAD(delete_model, Clp_deleteModel);
  KITEOPT_LOAD(set_log_level, Clp_setLogLevel);
  KITEOPT_LOAD(load_problem, Clp_loadProblem);
  KITEOPT_LOAD(set_most_iterations, Clp_setMaximumIterations);
  KITEOPT_LOAD(dual_simplex, Clp_dual);
  KITEOPT_LOAD(is_optimal, Clp_isProvenOptimal);
  KITEOPT_LOAD(solution, Clp_getColSolution);
#undef KITEOPT_LOAD
};

const Clp& clp() {
  static const Clp loaded = with_nearest_rounding([] { return Clp(); });
  return loaded;
}

double size_of(Interval entry) { return std::max(-entry.lower(), entry.upper()); }

// Constraints 2j and 2j + 1 belong to coefficient j. All variables are at least 0.
class LinearProgram {
 public:
  void add(int constraint, double entry) {
    if (std::abs(entry) < 1e-12) return;
    constraints_.push_back(constraint);
    entries_.push_back(entry);
  }

  void end_variable(double cost) {
    costs_.push_back(cost);
    starts_.push_back(static_cast<CoinBigIndex>(entries_.size()));
  }

  // Each constraint's sum is to be at least its entry of `least`. Empty if that cannot be.
  [[nodiscard]] std::vector<double> solve(const std::vector<double>& least) const {
    // Clp does not promise that two models can be solved at once.
    static std::mutex turn;
    const std::scoped_lock lock(turn);
    const std::unique_ptr<Clp_Simplex, decltype(Clp::delete_model)> model(clp().new_model(),
                                                                          clp().delete_model);
    const auto variables = static_cast<int>(costs_.size());
    clp().set_log_level(model.get(), 0);
    clp().load_problem(model.get(), variables, static_cast<int>(least.size()), starts_.data(),
                       constraints_.data(), entries_.data(), nullptr, nullptr, costs_.data(),
                       least.data(), nullptr);
    clp().set_most_iterations(model.get(), 20 * variables);
    clp().dual_simplex(model.get(), 0);
    if (clp().is_optimal(model.get()) == 0) return {};
    const double* const solution = clp().solution(model.get());
    return {solution, solution + variables};
  }

 private:
  std::vector<CoinBigIndex> starts_{0};
  std::vector<int> constraints_;
  std::vector<double> entries_;
  std::vector<double> costs_;
};

// The variable of a row's weight, if that is positive, or of its negation. Clp wants entries
// near 1.
void add_weight(LinearProgram& program, const Interval* row, int n, int i, double scale) {
  for (int j = 0; j < n && scale != 0; ++j) {
    const double first = scale * row[j].lower();
    const double second = scale * row[j].upper();
    program.add(2 * j, std::min(first, second));
    if (j != i) program.add(2 * j + 1, -std::max(first, second));
  }
  program.end_variable(0);
}

bool find_weights(const Interval* rows, const double* radii, int n, int i, double* weights) {
  double widest = smallest_normal;
  for (int j = 0; j < n; ++j) widest = std::max(widest, j == i ? 0 : radii[j]);
  // Until the program is solved, the weights are the rows' scales.
  bool feasible = false;
  for (int m = 0; m < n; ++m) {
    const Interval* const row = rows + m * n;
    const double size = size_of(*std::ranges::max_element(row, row + n, {}, size_of));
    weights[m] = size > smallest_normal ? 1 / size : 0;
    feasible = feasible || (weights[m] > 0 && !row[i].contains(0.0));
  }
  if (!feasible || widest == infinity) return false;

  LinearProgram program;
  for (int m = 0; m < n; ++m) {
    add_weight(program, rows + m * n, n, i, weights[m]);
    add_weight(program, rows + m * n, n, i, -weights[m]);
  }
  for (int j = 0; j < n; ++j) {
    if (j == i) continue;
    program.add(2 * j, 1);
    program.add(2 * j + 1, 1);
    program.end_variable(radii[j] / widest);
  }
  std::vector<double> least(2 * static_cast<std::size_t>(n));
  least[2 * static_cast<std::size_t>(i)] = 1;
  const std::vector<double> solution = program.solve(least);
  if (solution.empty()) return false;
  for (std::size_t m = 0; m < static_cast<std::size_t>(n); ++m)
    weights[m] *= solution[2 * m] - solution[2 * m + 1];
  return true;
}

}  // namespace

bool find_optimal_weights(const Interval* rows, const double* radii, int n, int i,
                          double* weights) {
  return with_nearest_rounding([&] { return find_weights(rows, radii, n, i, weights); });
}

void require_optimal_weights() { clp(); }

}  // namespace kiteopt::detail

#else

namespace kiteopt::detail {

bool find_optimal_weights(const Interval* /*rows*/, const double* /*radii*/, int /*n*/, int /*i*/,
                          double* /*weights*/) {
  require_optimal_weights();
  return false;
}

void require_optimal_weights() {
  throw std::invalid_argument(
      "the preconditioner \"optimal\" needs Clp, and this kiteopt was built without it. Choose "
      "\"none\" or \"inverse-midpoint\", or install Clp and build kiteopt again");
}

}  // namespace kiteopt::detail

#endif
