#include "certificate/certificate.hpp"

#include <cmath>
#include <new>

#include "certificate/search.hpp"
#include "core/limits.hpp"
#include "core/numbers.hpp"

namespace kiteopt::detail::certificate {
namespace {

std::string ended_by(Reason reason) {
  const char* const limit = reason == Reason::time     ? "the time limit"
                            : reason == Reason::memory ? "the memory limit"
                            : reason == Reason::boxes  ? "the limit on boxes"
                                                       : "an interrupt";
  return std::string(limit) + " has ended the search for it";
}

// Writes the claim and its point. Returns the claimed bounds, and adds the denial of the other one
// to the conditions.
Interval claim_optimum(const Task& task, const Result& result, const Statement& statement,
                       Script& script, std::vector<Restriction>& conditions) {
  // All but the last lines are for the function that is minimized.
  const auto signed_as = [&](Interval range) { return statement.sense > 0 ? range : -range; };
  const Interval solved = signed_as(result.minimum);
  const bool is_as_aimed = solved.lower() >= task.gap.threshold(solved.upper());
  const auto threshold = [&](double best) {
    return is_as_aimed ? task.gap.threshold(best) : task.gap.accepted_threshold(best);
  };
  const double gap = solved.upper() - threshold(solved.upper());
  const std::optional<FeasiblePoint> point =
      feasible_point_near(statement, result.best_point, solved.upper() + 0.01 * gap, task.limits);
  if (const Reason reason = task.after_box(); reason != Reason::none) throw LimitReached(reason);
  const double upper = point ? signed_as(lane(point->value, 0)).upper() : infinity;
  if (!(upper <= solved.upper() + gap))
    throw Unwritable("the checker's rule proves no feasible point near the best one");
  // The gap is left a little narrower, as both bounds are rounded outward in print.
  const double lower = std::min(threshold(upper) + 0.001 * gap, std::nextafter(upper, -infinity));
  const Interval optimum = signed_as({lower, upper});
  script.claim(optimum);
  script.point(*point);
  const auto up_to = [&](double end) { return broadcast<double>(signed_as({-infinity, end})); };
  conditions.push_back(
      {statement.objective, up_to(lower), up_to(std::nextafter(lower, -infinity))});
  return optimum;
}

Result::Certificate write_or_throw(const Task& task, const Result& result) {
  constexpr std::size_t piece = 1U << 16U;
  if (result.status == Status::limit || result.status == Status::stalled)
    throw Unwritable("the solve itself has not closed the gap");
  CertificateFile file(task.options.certificate);
  const Statement statement = statement_of(task.prepared, task.input);
  Script script(statement);
  script.problem(task.options.certificate_names);
  Result::Certificate written{.file = task.options.certificate, .error = {}};
  std::vector<Restriction> conditions = statement.constraints;
  std::span<const double> best;
  if (result.status == Status::solved) {
    written.minimum = claim_optimum(task, result, statement, script, conditions);
    best = result.best_point;
  } else {
    script.claim(Interval::empty());
  }
  const auto flush = [&] {
    written.steps += static_cast<std::uint64_t>(std::ranges::count(script.text, '\n'));
    file.write(script.text);
    script.text.clear();
  };
  file.write(std::exchange(script.text, {}));
  refute(statement, conditions, best, script, [&] {
    if (const Reason reason = task.after_box(); reason != Reason::none) throw LimitReached(reason);
    if (script.text.size() >= piece) flush();
  });
  flush();
  script.end();
  file.write(script.text);
  file.commit();
  written.bytes = file.bytes();
  return written;
}

}  // namespace

Result::Certificate write_certificate(const Task& task, const Result& result) {
  const Stopwatch clock;
  Result::Certificate outcome;
  try {
    outcome = write_or_throw(task, result);
  } catch (const Unwritable& why) {
    outcome = no_certificate(task.options.certificate, why.what());
  } catch (const LimitReached& reached) {
    outcome = no_certificate(task.options.certificate, ended_by(reached.reason));
  } catch (const std::bad_alloc&) {
    outcome = no_certificate(task.options.certificate, ended_by(Reason::memory));
  }
  outcome.seconds = clock.seconds();
  return outcome;
}

}  // namespace kiteopt::detail::certificate
