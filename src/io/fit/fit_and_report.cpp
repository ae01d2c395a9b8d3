#include "io/fit/fit_and_report.hpp"

#include <stdexcept>
#include <utility>

#include "coordinator/parallel/ranks.hpp"
#include "io/fit/confidence.hpp"
#include "io/fit/findings.hpp"
#include "io/text/read_number.hpp"

namespace kiteopt::detail::io {

Request fit_request() {
  Request request;
  request.options.abs_tol = request.options.x_tol = by_the_problem;
  request.options.all_digits = true;
  return request;
}

void add_statistics_flags(Flags& flags, Request& request) {
  flags.group("Uncertainty");
  flags.flag("--absolute-sigma", request.absolute_sigma,
             "Take sigma as it is, not scaled to the residuals");
  flags.option("--confidence", "LEVEL", "Prove profile intervals at this level, such as 0.95",
               [&request](const std::string& value) {
                 constexpr const char* allowed = "a number above 0 and below 1, such as 0.95";
                 request.confidence = read_number(value, 0.0, allowed);
                 if (!(request.confidence > 0 && request.confidence < 1))
                   throw std::invalid_argument(allowed);
                 if (coordinator::Ranks::current() != nullptr)
                   throw std::invalid_argument("left out under mpirun; use --threads");
               });
}

int fit_and_report(const SolveFunction& solve, const FitFormula& formula, const Box& box,
                   const Description& description, Request request, Reason stopped) {
  Options& options = request.options;
  const bool absolute_sigma = request.absolute_sigma;
  const bool has_page = !request.report.path.empty();
  if (stopped == Reason::none) {
    stopped = prepare_within_limits(request, [&] {
      const FitProblem problem{formula, box, description, options.data, absolute_sigma};
      check_loss(problem);
      if (options.abs_tol == by_the_problem) options.abs_tol = default_abs_tol(problem);
      if (options.x_tol == by_the_problem) options.x_tol = default_x_tol(box);
      if (const std::string warning = request.quiet ? "" : warning_before_search(problem);
          !warning.empty())
        write_message(warning);
    });
  }
  const auto examine = [&, level = request.confidence, limits = request.limits,
                        groups = request.groups](const Result& result, Options& used) {
    const FitProblem problem{formula, box, description, used.data, absolute_sigma, groups};
    FitFindings findings = findings_of(problem, result);
    if (level > 0 && !result.best_point.empty()) try {
        if (limits != nullptr) limits->resume_search(used);
        findings.intervals = profile_intervals(solve, box, used, result, findings, level);
        if (limits != nullptr) limits->end_search();
      } catch (const std::invalid_argument&) {
        findings.warnings.emplace_back(
            "There are no confidence intervals, as they need more rows than unknowns.");
      }
    if (has_page && !result.best_point.empty())
      findings.figures = fit_figures(problem, result.best_point, findings);
    return findings;
  };
  return solve_and_report(stopped == Reason::none ? solve : no_search(stopped), box, 0, description,
                          std::move(request), examine);
}

}  // namespace kiteopt::detail::io

namespace kiteopt::detail {

int drive_fit(Result (*solve)(const Box&, const Options&), const FitFormula& formula,
              const Box& box, const Description& description, int argc, const char* const* argv) {
  const auto program = [&] {
    io::Request request = io::fit_request();
    if (argc > 0 && !io::read_flags(request, true, argc, argv, io::add_statistics_flags)) return 0;
    io::ProgramLimits limits(request.options, request.quiet);
    request.limits = &limits;
    const Reason stopped = io::prepare_within_limits(request, [&] {
      io::use_data(request,
                   io::read_data(request, description.columns, description.columns.size()));
    });
    return io::fit_and_report(solve, formula, box, description, std::move(request), stopped);
  };
  return io::guarded([&] { return io::on_all_ranks(program); });
}

}  // namespace kiteopt::detail
