// What `kiteopt solve` and every specialized solver share: flags, the run, and the report.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "io/cli/flags.hpp"
#include "io/cli/program_limits.hpp"
#include "io/data/csv.hpp"
#include "io/fit/fit_problem.hpp"
#include "io/report/report_file.hpp"
#include "kiteopt/description.hpp"

namespace kiteopt::detail::io {

inline constexpr int exit_failure = 1;
inline constexpr int exit_bad_input = 2;

// As a tolerance of a request: its default follows from the problem. No flag can give this value.
inline constexpr double by_the_problem = -1;

// What the command line asks of a solver.
struct Request {
  Options options{.threads = 0};
  bool json = false;
  bool quiet = false;
  std::string parameter_file;
  std::vector<std::string> assignments;
  ReportFile::Wish report;
  // Where `options.data` is from.
  DataOrigin data{};
  // What the page calls the problem.
  std::string title{};
  // For a fit: the standard errors are not scaled to the residuals.
  bool absolute_sigma = false;
  // For a fit: the level of its profile intervals, or 0 for none.
  double confidence = 0;
  std::vector<GroupColumn> groups{};
  // A caller that has this gets the result in place of a report, and keeps its signals and its
  // `options.progress`. It may take the subject's rows.
  std::function<void(const Result&, Subject&)> take{};
  // Those of a program, which started before its input was read. A caller with `take` has none.
  ProgramLimits* limits = nullptr;
};

void add_parameter_flags(Flags& flags, Request& request);
// The threads, and the limits on time, memory and boxes.
void add_limit_flags(Flags& flags, Options& options);
// These include both.
void add_solve_flags(Flags& flags, Request& request);

// For all but a fit, which has standard errors anyway.
void add_likelihood_flag(Flags& flags, Request& request);

// Reads a solver's own command line. False if it asks for no solve.
bool read_flags(Request& request, bool has_data, int argc, const char* const* argv,
                void (*add_own_flags)(Flags&, Request&) = add_likelihood_flag);

// The first `needed` columns of the request's data file, as Description::columns names them.
CsvColumns read_data(const Request& request, const std::vector<std::string>& names,
                     std::size_t needed);
// Makes them the rows to sum over.
void use_data(Request& request, CsvColumns table);

// The request's options, with the values of all `count` parameters.
Options options_for(const Request& request, int count, const Description& description);

using SolveFunction = std::function<Result(const Box&, const Options&)>;

// Stands in for the solver where a limit was reached before the search.
SolveFunction no_search(Reason why);

// Runs a step before the search under the request's limits. Returns the limit that ended it, or
// Reason::none.
Reason prepare_within_limits(const Request& request, const std::function<void()>& step);

// Gets the result, and the options of its solve with their rows.
using Examine = std::function<FitFindings(const Result&, Options&)>;

// Solves with progress and signals, prints the report, and returns the exit code. With `examine`,
// the report is that of a fit.
int solve_and_report(const SolveFunction& solve, const Box& box, int parameters,
                     const Description& description, Request request, const Examine& examine = {});

// The same for a problem whose limits ran out before its search.
int report_unsearched(const Box& box, bool maximize, const Description& description,
                      const Request& request, Reason why);

// Only that one prints. Without mpirun it is the only one.
bool is_first_rank();

// Throws std::runtime_error if the text does not arrive, as on a full disk.
void write_output(const std::string& text);
void write_message(const std::string& line);

// Runs a program that solves once. Under mpirun, the first rank prints, and the others help it.
int on_all_ranks(const std::function<int()>& program);

// Turns an exception into a message and an exit code.
int guarded(const std::function<int()>& program);

}  // namespace kiteopt::detail::io
