#include "io/fit/fit_and_report.hpp"

#include <utility>

#include "io/fit/findings.hpp"

namespace kiteopt::detail::io {

Request fit_request() {
  Request request;
  request.options.abs_tol = request.options.x_tol = by_the_problem;
  request.options.all_digits = true;
  return request;
}

int fit_and_report(const SolveFunction& solve, const FitFormula& formula, const Box& box,
                   const Description& description, Request request, Reason stopped) {
  Options& options = request.options;
  const bool absolute_sigma = request.absolute_sigma;
  const bool has_page = !request.report.path.empty();
  if (stopped == Reason::none) {
    stopped = prepare_within_limits(request, [&] {
      const FitProblem problem{formula, box, description, options.data, absolute_sigma};
      if (options.abs_tol == by_the_problem) options.abs_tol = default_abs_tol(problem);
      if (options.x_tol == by_the_problem) options.x_tol = default_x_tol(box);
      if (const std::string warning = request.quiet ? "" : warning_before_search(problem);
          !warning.empty())
        write_message(warning);
    });
  }
  const auto examine = [&](const Result& result, const DataRows& rows) {
    const FitProblem problem{formula, box, description, rows, absolute_sigma};
    FitFindings findings = findings_of(problem, result);
    if (has_page && !result.best_point.empty())
      findings.figures = fit_figures(problem, result.best_point);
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
    if (argc > 0 && !io::read_flags(request, true, argc, argv)) return 0;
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
