#include "ampl/solution.hpp"

#include <cmath>
#include <vector>

#include "core/numbers.hpp"

namespace kiteopt::detail::ampl {
namespace {

struct Outcome {
  int code;
  const char* words;
};

// Clients take each code below 200 for solved, and those in the 300s for a proof that there is no
// bound. So every open gap is in the 400s.
Outcome outcome_of(const Result& result) {
  if (result.status == Status::solved) return {0, "global optimum, proved"};
  if (result.status == Status::infeasible) return {200, "infeasible, proved"};
  if (result.status == Status::undefined) return {201, "infeasible, proved: defined nowhere"};
  switch (result.reason) {
    case Reason::time: return {400, "time limit"};
    case Reason::memory: return {401, "memory limit"};
    case Reason::interrupt: return {402, "interrupted"};
    case Reason::unbounded: return {411, "stalled without a finite bound"};
    case Reason::feasibility: return {412, "stalled, as feasibility cannot be decided"};
    default: return {410, "stalled at the precision of doubles"};
  }
}

std::string message_of(const Result& result, Outcome outcome) {
  std::string text = outcome.words;
  // JuMP looks for "time limit, feasible solution".
  if (outcome.code >= 400)
    text += result.best_point.empty() ? ", no feasible point found" : ", feasible solution";
  if (!result.minimum.is_empty()) {
    text += result.maximized ? "; the maximum is in " : "; the minimum is in ";
    text += print_interval(result.minimum);
  }
  if (result.equality_tol > 0)
    text += "; equations are relaxed by " + print_double(result.equality_tol);
  return text;
}

}  // namespace

std::string solution_text(const std::string& solver, const Header& header, const Result& result) {
  const Outcome outcome = outcome_of(result);
  std::string text = solver + ": " + message_of(result, outcome) + "\n\nOptions\n";
  const auto line = [&text](auto number) { text += std::to_string(number) + '\n'; };
  // Clients want at least three.
  std::vector<int> options = header.options;
  if (options.size() < 3) options.resize(3);
  line(options.size() + (header.has_bound_tolerance() ? 2 : 0));
  for (const int option : options) line(option);
  for (const int size : {header.constraints, 0, header.variables}) line(size);
  line(result.best_point.size());
  if (header.has_bound_tolerance()) text += print_double(header.bound_tolerance) + '\n';
  for (const double coordinate : result.best_point) text += print_double(coordinate) + '\n';
  text += "objno 0 " + std::to_string(outcome.code) + '\n';
  const double bound = result.maximized ? result.minimum.upper() : result.minimum.lower();
  if (header.objectives > 0 && !result.minimum.is_empty() && std::isfinite(bound))
    text += "suffix 6 1 10 0 0\nbestbound\n0 " + print_double(bound) + '\n';
  return text;
}

}  // namespace kiteopt::detail::ampl
