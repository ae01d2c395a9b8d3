// The status and the reason of a result, in words and as an exit code.
#include "io/report/report.hpp"
#include "io/report/solutions.hpp"

namespace kiteopt::detail::io {

std::string what_ended(Reason limit) {
  if (limit == Reason::interrupt) return "the run was interrupted";
  if (limit == Reason::boxes) return "the limit on boxes ended the run";
  return std::string("the ") + reason_name(limit) + " limit ended the run";
}

std::string explanation(const Result& result) {
  if (!result.has_objective) return system_explanation(result);
  if (result.status == Status::undefined) return "the objective is defined nowhere in the box";
  if (result.status == Status::infeasible)
    return "it is proved that no point of the box meets the constraints";
  const std::string unbounded =
      std::string("no finite ") + (result.maximized ? "upper" : "lower") + " bound was proved";
  const double far_end = result.maximized ? result.minimum.upper() : result.minimum.lower();
  switch (result.reason) {
    case Reason::time:
    case Reason::memory:
    case Reason::boxes:
    case Reason::interrupt: return what_ended(result.reason) + "; the bounds hold";
    case Reason::precision:
      if (!directed::is_finite(far_end)) return unbounded + "; the bounds hold";
      return (result.obstacle.empty() ? "the gap stays open"
                                      : result.obstacle + " keeps the gap open") +
             "; the bounds hold";
    case Reason::unbounded:
      return unbounded + ", and the objective keeps " + (result.maximized ? "rising" : "falling") +
             " towards the best point";
    case Reason::feasibility:
      return "no point near the bound is proved feasible or infeasible; the bounds hold";
    case Reason::ray:
      return std::string("it is proved that the objective ") +
             (result.maximized ? "rises" : "falls") + " without end along a feasible ray";
    case Reason::none: break;
  }
  return result.status == Status::solved ? "the gap is closed" : "the gap is open";
}

const char* status_name(Status status) {
  switch (status) {
    case Status::solved: return "solved";
    case Status::limit: return "limit";
    case Status::stalled: return "stalled";
    case Status::undefined: return "undefined";
    case Status::infeasible: return "infeasible";
    case Status::unverified: break;
  }
  return "unverified";
}

int exit_code(Status status) {
  if (status == Status::limit || status == Status::stalled) return 3;
  return status == Status::undefined || status == Status::infeasible ? 4 : 0;
}

const char* reason_name(Reason reason) {
  switch (reason) {
    case Reason::time: return "time";
    case Reason::memory: return "memory";
    case Reason::interrupt: return "interrupt";
    case Reason::precision: return "precision";
    case Reason::unbounded: return "unbounded";
    case Reason::feasibility: return "feasibility";
    case Reason::boxes: return "boxes";
    case Reason::ray: return "ray";
    case Reason::none: break;
  }
  return "";
}

}  // namespace kiteopt::detail::io
