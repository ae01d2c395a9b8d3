#include "ampl/solution.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/numbers.hpp"
#include "core/solver/outcome.hpp"

namespace kiteopt::detail::ampl {
namespace {

struct Outcome {
  int code;
  const char* words;
};

// Clients take each code below 200 for solved, and those in the 300s for a proof that there is no
// bound. So every open gap is in the 400s.
Outcome outcome_of(const Result& result) {
  if (result.status == Status::solved)
    return {result.feasibility_tol > 0 ? 1 : 0, "global optimum, proved"};
  if (result.status == Status::infeasible) return {200, "infeasible, proved"};
  if (result.status == Status::undefined) return {201, "infeasible, proved: defined nowhere"};
  switch (result.reason) {
    case Reason::ray: return {300, "unbounded, proved"};
    case Reason::time: return {400, "time limit"};
    case Reason::memory: return {401, "memory limit"};
    case Reason::interrupt: return {402, "interrupted"};
    case Reason::boxes: return {403, "limit on boxes"};
    case Reason::unbounded: return {411, "stalled without a finite bound"};
    case Reason::feasibility: return {412, "stalled, as feasibility cannot be decided"};
    default: return {410, "stalled at the precision of doubles"};
  }
}

std::string message_of(const Result& result, Outcome outcome, std::span<const std::string> names) {
  std::string text = outcome.words;
  // JuMP looks for "time limit, feasible solution".
  if (outcome.code >= 400)
    text += result.best_point.empty() ? ", no feasible point found" : ", feasible solution";
  if (!result.minimum.is_empty()) {
    text += result.maximized ? "; the maximum is in " : "; the minimum is in ";
    text += print_interval(result.minimum);
  }
  if (result.feasibility_tol > 0)
    text += "; each constraint may be off by " + print_double(result.feasibility_tol);
  if (result.equality_tol > result.feasibility_tol)
    text += "; equations are relaxed by " + print_double(result.equality_tol);
  if (result.feasibility_tol == 0 && may_need_a_tolerance(result))
    text += "; if the data are rounded, try the option feasibility_tol=auto";
  constexpr std::size_t most_named = 10;
  for (std::size_t k = 0; k < std::min(result.conflict.size(), most_named); ++k)
    text += (k == 0 ? "; in conflict: " : " | ") + names[result.conflict[k]];
  if (result.conflict.size() > most_named)
    text += " and " + std::to_string(result.conflict.size() - most_named) + " more";
  return text;
}

// A dual is the derivative of the optimum by the row's right-hand side.
std::vector<double> duals_of(const Header& header, const Result& result) {
  std::vector<double> duals(result.multipliers.empty() ? 0 : header.constraints);
  for (std::size_t j = 0; j < result.multipliers.size(); ++j) {
    const auto [row, sign] = header.origins[j];
    if (row >= 0) duals[row] += (result.maximized ? sign : -sign) * result.multipliers[j];
  }
  return duals;
}

}  // namespace

std::string solution_text(const std::string& solver, const Header& header, const Result& result,
                          std::span<const std::string> constraints) {
  const Outcome outcome = outcome_of(result);
  std::string text = solver + ": " + message_of(result, outcome, constraints) + "\n\nOptions\n";
  const auto line = [&text](auto number) { text += std::to_string(number) + '\n'; };
  // Clients want at least three.
  std::vector<int> options = header.options;
  if (options.size() < 3) options.resize(3);
  line(options.size() + (header.has_bound_tolerance() ? 2 : 0));
  for (const int option : options) line(option);
  const std::vector<double> duals = duals_of(header, result);
  // The reader may have added variables of its own.
  const auto point =
      std::span(result.best_point).first(result.best_point.empty() ? 0 : header.variables);
  line(header.constraints);
  line(duals.size());
  line(header.variables);
  line(point.size());
  if (header.has_bound_tolerance()) text += print_double(header.bound_tolerance) + '\n';
  for (const double dual : duals) text += print_double(dual + 0.0) + '\n';
  for (const double coordinate : point) text += print_double(coordinate) + '\n';
  text += "objno 0 " + std::to_string(outcome.code) + '\n';
  if (header.objectives == 0 || result.minimum.is_empty()) return text;
  // Real suffixes of the objective. Pyomo fills its own two bounds from no part of the file.
  const double lower = result.minimum.lower();
  const double upper = result.minimum.upper();
  for (const auto& [name, end] :
       {std::pair<std::string, double>("bestbound", result.maximized ? upper : lower),
        {"lower_bound", lower},
        {"upper_bound", upper}}) {
    if (std::isfinite(end))
      text += "suffix 6 1 " + std::to_string(name.size() + 1) + " 0 0\n" + name + "\n0 " +
              print_double(end) + '\n';
  }
  return text;
}

}  // namespace kiteopt::detail::ampl
