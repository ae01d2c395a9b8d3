#include "io/cli/driver.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <iostream>
#include <new>
#include <optional>
#include <span>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "coordinator/parallel/ranks.hpp"
#include "core/limits.hpp"
#include "io/parameters/parameters.hpp"
#include "io/report/report.hpp"
#include "io/text/read_number.hpp"

namespace kiteopt::detail::io {
namespace {

Flags::Handler amount(double& target) { return store_number(target, 0, "a number, 0 or more"); }

// Unlike the other tolerances it is part of the problem, so the decimal is not rounded.
Flags::Handler constraint_tolerance(double& nearest, WrittenBound& written, const char* allowed) {
  return [&nearest, &written, allowed](const std::string& value) {
    store_number(nearest, 0, allowed)(value);
    written = {};
    if (!(nearest > 0 && nearest < HUGE_VAL)) return;
    written =
        decimal_constant(decode(std::string_view(value).substr(value.starts_with('+') ? 1 : 0)));
  };
}

Flags::Handler feasibility_tolerance(Options& options) {
  return [&options](const std::string& value) {
    options.feasibility_tol = Options::automatic;
    if (lower_case(value) == "auto") return;
    constraint_tolerance(options.feasibility_tol, options.written_feasibility_tol,
                         "a number, 0 or more, or auto")(value);
  };
}

struct Unit {
  std::string_view name;
  double size;
};

constexpr auto seconds = std::to_array<Unit>({{"", 1},
                                              {"ms", 1e-3},
                                              {"s", 1},
                                              {"sec", 1},
                                              {"m", 60},
                                              {"min", 60},
                                              {"h", 3600},
                                              {"d", 86'400}});
constexpr auto megabytes = std::to_array<Unit>({{"", 1},
                                                {"k", 1e-3},
                                                {"kb", 1e-3},
                                                {"m", 1},
                                                {"mb", 1},
                                                {"g", 1e3},
                                                {"gb", 1e3},
                                                {"t", 1e6},
                                                {"tb", 1e6},
                                                {"kib", 0x1p10 / 1e6},
                                                {"mib", 0x1p20 / 1e6},
                                                {"gib", 0x1p30 / 1e6},
                                                {"tib", 0x1p40 / 1e6}});

Flags::Handler amount(double& target, std::span<const Unit> units, const char* allowed) {
  return [&target, units, allowed](const std::string& value) {
    const std::size_t digits = value.find_last_of("0123456789.");
    const std::size_t end = digits == std::string::npos ? value.size() : digits + 1;
    const std::size_t start = std::min(value.find_first_not_of(' ', end), value.size());
    const std::string name = lower_case(value.substr(start));
    const auto unit = std::ranges::find(units, name, &Unit::name);
    if (unit == units.end()) throw std::invalid_argument(allowed);
    target = unit->size * read_number(value.substr(0, end), 0.0, allowed);
  };
}

Flags::Handler duration(double& target) {
  return amount(target, seconds, "a number, 0 or more, of seconds or with ms, s, m, h or d");
}

void write_report(const Result& result, const Subject& subject, bool json) {
  constexpr std::size_t piece = 1U << 16U;
  std::string pending;
  (json ? write_json_report : write_text_report)(result, subject, [&](std::string_view text) {
    pending += text;
    if (pending.size() < piece) return;
    write_output(pending);
    pending.clear();
  });
  write_output(pending);
}

}  // namespace

bool is_first_rank() {
  return coordinator::Ranks::current() == nullptr || coordinator::Ranks::current()->is_first();
}

void add_parameter_flags(Flags& flags, Request& request) {
  flags.group("Parameters");
  flags.option("--param", "I=V", "One parameter, by its index from 0 or by its name",
               [&request](const std::string& value) { request.assignments.push_back(value); });
  flags.option("--params", "FILE", "All parameters, from a file of numbers",
               request.parameter_file);
}

void add_limit_flags(Flags& flags, Options& options) {
  flags.option("--threads", "N", "Threads (all cores)",
               store_number(options.threads, 0, "a whole number, or 0 for all cores"));
  flags.option("--time-limit", "S", "Stop with valid bounds after S seconds, or 10s, 5m, 2h (none)",
               [&options](const std::string& value) {
                 duration(options.time_limit)(value);
                 // The first rank counts on the others until it dismisses them.
                 if (!is_first_rank()) options.time_limit = HUGE_VAL;
               });
  flags.option(
      "--memory-limit", "MB", "Stop with valid bounds at this size, or 2G (half the RAM)",
      amount(options.memory_limit, megabytes, "a number, 0 or more, of MB or with K, M, G or T"));
  flags.option("--box-limit", "N", "Stop with valid bounds after N boxes (none)",
               store_number(options.box_limit, 0, "a whole number"));
}

void add_solve_flags(Flags& flags, Request& request) {
  Options& options = request.options;
  flags.group("Output");
  flags.flag("--json", request.json, "Print the result as JSON");
  flags.flag("--quiet", request.quiet, "Show no progress");
  flags.option("--report", "FILE.html", "Also write a page with the answer and its pictures",
               request.report.path);
  flags.option("--report-x", "VARIABLE", "The variable across, by name or index (the first)",
               request.report.across);
  flags.option("--report-y", "VARIABLE", "The variable up (the second)", request.report.up);
  flags.option("--certificate", "FILE", "Also write a proof that kiteopt-check can verify",
               options.certificate);
  flags.group("Accuracy");
  const bool scaled = options.abs_tol == by_the_problem;
  flags.option("--abs-tol", "T",
               scaled ? "Stop at this gap (by the data)" : "Stop at this gap (1e-8)",
               amount(options.abs_tol));
  flags.option("--rel-tol", "T", "Or at this relative gap (1e-8)", amount(options.rel_tol));
  flags.option("--x-tol", "T",
               scaled ? "Narrow the enclosures to this (by the ranges)"
                      : "Narrow the minimizers' boxes to this (1e-6)",
               amount(options.x_tol));
  flags.option("--equality-tol", "E", "Relax each equation to |a - b| <= E (0)",
               constraint_tolerance(options.equality_tol, options.written_equality_tol,
                                    "a number, 0 or more"));
  flags.option("--feasibility-tol", "E",
               "Let each constraint be off by E, or choose E with auto (0)",
               feasibility_tolerance(options));
  flags.flag("--value-only", options.value_only, "Close the gap, and list no minimizers");
  add_parameter_flags(flags, request);
  flags.group("The run");
  flags.option("--start", "V,V,...", "A point to try first", [&options](const std::string& value) {
    options.start.clear();
    for (const std::string_view field : split(value, ",")) {
      options.start.push_back(read_number(field, -HUGE_VAL, "numbers with commas between them"));
    }
  });
  add_limit_flags(flags, options);
  flags.option("--checkpoint", "FILE", "Save the search there, and resume if it exists",
               options.checkpoint);
  flags.option("--checkpoint-interval", "S", "Seconds between two saves (60)",
               duration(options.checkpoint_interval));
}

void add_likelihood_flag(Flags& flags, Request& request) {
  flags.group("Uncertainty");
  flags.flag("--standard-errors", request.options.standard_errors,
             "Estimate them, for a log-likelihood");
}

// A small solve is mostly the first touch of its pages. It reuses those that the parser has freed.
bool read_flags(Request& request, bool has_data, int argc, const char* const* argv,
                void (*add_own_flags)(Flags&, Request&)) {
  request.title = argv[0];
  Flags flags(argv[0], "Proves the global optimum of one objective.");
  add_solve_flags(flags, request);
  add_own_flags(flags, request);
  if (has_data) {
    flags.group("Data");
    flags.option("--data", "FILE.csv", "The rows to sum over", request.data.file);
  }
  return flags.parse(argc, argv);
}

CsvColumns read_data(const Request& request, const std::vector<std::string>& names,
                     std::size_t needed) {
  if (request.data.file.empty())
    throw std::invalid_argument("kiteopt: this solver sums over rows, so it needs --data FILE.csv");
  if (!names.empty() && names.size() < needed) {
    throw std::invalid_argument("kiteopt: the objective reads row[" + std::to_string(needed - 1) +
                                "], which the Description's columns do not name");
  }
  const Source source = read_source(request.data.file);
  // A column that the objective does not read must not cost a row.
  const std::vector<std::string> wanted(
      names.begin(), names.begin() + static_cast<std::ptrdiff_t>(names.empty() ? 0 : needed));
  CsvColumns table = read_csv(source, wanted, needed);
  if (!table.skipped_lines.empty()) write_message(skipped_rows_message(source, table));
  return table;
}

void use_data(Request& request, CsvColumns table) {
  request.data.columns = std::move(table.header);
  request.data.skipped_rows = table.skipped_lines.size();
  DataRows& data = request.options.data;
  data.rows = table.rows;
  data.width = table.cells.size() / table.rows;
  data.cells = std::move(table.cells);
}

Options options_for(const Request& request, int count, const Description& description) {
  Options options = request.options;
  options.parameters =
      choose_parameters(entry_names(description.parameters, static_cast<std::size_t>(count), 'p'),
                        description.defaults, request.parameter_file, request.assignments);
  return options;
}

SolveFunction no_search(Reason why) {
  return [why](const Box& box, const Options& options) {
    return unsearched(box, options, false, why);
  };
}

Reason prepare_within_limits(const Request& request, const std::function<void()>& step) {
  try {
    const LimitsInForce checked(request.limits != nullptr ? request.limits : limits_in_force);
    step();
    return Reason::none;
  } catch (const LimitReached& reached) {
    return reached.reason;
  }
}

int solve_and_report(const SolveFunction& solve, const Box& box, int parameters,
                     const Description& description, Request request, const Examine& examine) {
  // The rows may take most of the memory, so they are moved and not copied.
  DataRows rows = std::exchange(request.options.data, {});
  // The brackets of a fit's unknown hold a label, and no length.
  Subject subject{
      examine ? description.variables : entry_names(description.variables, box.size(), 'x'),
      entry_names(description.parameters, static_cast<std::size_t>(parameters), 'p'),
      options_for(request, parameters, description), request.data};
  subject.options.data = std::move(rows);
  subject.constraints = description.constraints;
  subject.title = request.title;
  Options& options = subject.options;
  const std::vector<std::string>& names = subject.variables;
  if (!options.certificate.empty()) options.certificate_names = names;
  std::optional<ReportFile> page;
  if (!request.report.path.empty()) {
    if (is_first_rank()) options.trace = &page.emplace(request.report, box, names).trace();
    // A fit has figures of its own.
    if (page) page->trace().wants_plot_data = !examine;
  } else if (!request.report.across.empty() || !request.report.up.empty()) {
    throw std::invalid_argument("kiteopt: --report-x and --report-y need --report FILE.html");
  }
  ProgramLimits* const limits = request.limits;
  if (limits != nullptr) limits->begin_search(options);
  const Result result = solve(box, options);
  if (limits != nullptr) limits->end_search();
  if (examine && is_first_rank()) {
    const LimitsInForce checked(limits != nullptr ? limits : limits_in_force);
    subject.fit = examine(result, options);
  }
  if (limits != nullptr) limits->release_signals();
  const LimitsInForce unchecked(nullptr);
  // Neither is lost because the other cannot be written.
  try {
    if (request.take) {
      request.take(result, subject);
    } else {
      write_report(result, subject, request.json);
    }
  } catch (const std::runtime_error&) {
    if (page) page->write(result, subject);
    throw;
  }
  if (page) page->write(result, subject);
  const bool is_unfinished = result.status == Status::limit || result.status == Status::stalled;
  const bool lacks_proof = !result.certificate.error.empty() && !is_unfinished;
  if (result.checkpoint_error.empty()) return lacks_proof ? exit_failure : exit_code(result.status);
  if (!request.take) write_message(result.checkpoint_error);
  return exit_failure;
}

int report_unsearched(const Box& box, bool maximize, const Description& description,
                      const Request& request, Reason why) {
  if (request.limits != nullptr) request.limits->release_signals();
  const Subject subject{entry_names(description.variables, box.size(), 'x'), {}, request.options};
  write_report(unsearched(box, request.options, maximize, why), subject, request.json);
  if (!request.report.path.empty())
    write_message("kiteopt: there was no search, so no page is written");
  return exit_code(Status::limit);
}

void write_output(const std::string& text) {
  if (!is_first_rank()) return;
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::runtime_error("kiteopt: cannot write the output: " +
                             std::generic_category().message(errno));
  }
}

void write_message(const std::string& line) {
  if (is_first_rank()) std::fprintf(stderr, "%s\n", line.c_str());
}

int guarded(const std::function<int()>& program) {
  try {
    return program();
  } catch (const std::invalid_argument& error) {
    write_message(error.what());
    return exit_bad_input;
  } catch (const std::bad_alloc&) {
    write_message("kiteopt: out of memory");
  } catch (const std::exception& error) {
    write_message(error.what());
  }
  return exit_failure;
}

int on_all_ranks(const std::function<int()>& program) {
  return coordinator::Ranks::run([&] {
    // The help of the flags goes there.
    if (!is_first_rank()) std::cout.setstate(std::ios::failbit);
    return program();
  });
}

}  // namespace kiteopt::detail::io

namespace kiteopt::detail {

int drive(Result (*solve)(const Box&, const Options&), const Box& box, int parameters, int columns,
          const Description& description, int argc, const char* const* argv, bool maximize) {
  const auto program = [&] {
    io::Request request;
    if (argc > 0 && !io::read_flags(request, columns > 0, argc, argv)) return 0;
    if (request.options.start.empty()) request.options.start = description.start;
    io::ProgramLimits limits(request.options, request.quiet);
    request.limits = &limits;
    try {
      const LimitsInForce checked(&limits);
      io::Request with_data = request;
      if (columns > 0) {
        io::use_data(with_data, io::read_data(request, description.columns,
                                              static_cast<std::size_t>(columns)));
      }
      return io::solve_and_report(solve, box, parameters, description, std::move(with_data));
    } catch (const LimitReached& reached) {
      return io::report_unsearched(box, maximize, description, request, reached.reason);
    }
  };
  return io::guarded([&] { return io::on_all_ranks(program); });
}

}  // namespace kiteopt::detail
