// `kiteopt fit`.
#include <algorithm>
#include <optional>
#include <stdexcept>
#include <utility>

#include "commands/commands.hpp"
#include "commands/method_flags.hpp"
#include "compile/compiler.hpp"
#include "core/limits.hpp"
#include "core/losses.hpp"
#include "core/numbers.hpp"
#include "emit/fit_solver.hpp"
#include "io/data/header.hpp"
#include "io/fit/fit_and_report.hpp"
#include "kiteopt/solver/generic.hpp"

namespace kiteopt::detail {
namespace {

// A name that is no column may be misspelt, or an unknown that lacks its range.
io::CsvColumns columns_for(const minibex::Fit& fit, const io::Source& file) {
  const auto names_of = [](const std::vector<minibex::Mention>& mentions) {
    std::vector<std::string> names(mentions.size());
    std::ranges::transform(mentions, names.begin(), &minibex::Mention::name);
    return names;
  };
  const std::size_t count = fit.columns.size();
  try {
    return io::read_csv(file, names_of(fit.columns), count, names_of(fit.group_columns));
  } catch (const io::MissingColumn& missing) {
    const bool is_in_brackets = missing.index >= count;
    const minibex::Mention& use =
        is_in_brackets ? fit.group_columns[missing.index - count] : fit.columns[missing.index];
    const std::string as_unknown =
        "; as an unknown it needs " + use.name + "=LOW:HIGH, or --free " + use.name;
    use.fail(io::quote(use.name) + " is no column of " + io::quote(file.name) + ", which has " +
             io::quote_all(missing.headings) + (is_in_brackets ? "" : as_unknown) +
             io::suggestion(use.name, missing.headings));
  }
}

// The words say which columns to look for, and only the header that is found with them can overrule
// what they seem to say. Then `fit` is read again.
io::CsvColumns read_table(const minibex::FitWords& words, const std::string& path,
                          minibex::Fit& fit) {
  const io::Source file = io::read_source(path);
  io::CsvColumns table = columns_for(fit, file);
  const auto is_heading = [&table](const std::string& name) {
    return std::ranges::find(table.all_headings, name) != table.all_headings.end();
  };
  if (std::ranges::any_of(fit.constants, is_heading)) {
    fit = minibex::read_fit(words, {table.all_headings, {}});
    table = columns_for(fit, file);
  }
  if (!table.labels.empty()) fit = minibex::read_fit(words, {table.all_headings, table.labels});
  for (const minibex::Mention& unknown : fit.unknowns) {
    if (!is_heading(unknown.name)) continue;
    unknown.fail(io::quote(unknown.name) + " is a column of " + io::quote(path) +
                 ", so it takes no range; give the unknown another name");
  }
  if (fit.unknowns.empty())
    throw std::invalid_argument("kiteopt: every name is a column, so there is nothing to fit");
  for (const std::string& warning : fit.problem.warnings.messages) io::write_message(warning);
  if (!table.skipped_lines.empty()) io::write_message(io::skipped_rows_message(file, table));
  return table;
}

// It is part of the problem, so the decimal is enclosed.
Interval read_scale(const std::string& value) {
  const std::optional<Interval> scale = read_enclosure(value);
  if (!scale || !Interval(1e-100, 1e100).contains(*scale))
    throw std::invalid_argument("a number from 1e-100 to 1e100");
  return *scale;
}

// A formula such as -ln(y) ~ a*x would be taken for a flag, but not with a space before it.
bool parse_with_formula(io::Flags& flags, int argc, const char* const* argv, std::string& formula) {
  std::vector<const char*> arguments(argv, argv + argc);
  const auto signed_formula = std::ranges::find_if(arguments, [](std::string_view word) {
    return word.starts_with('-') && !word.starts_with("--") && word.find('~') != word.npos;
  });
  std::string padded;
  if (signed_formula != arguments.end())
    *signed_formula = padded.append(" ").append(*signed_formula).c_str();
  if (!flags.parse(argc, arguments.data())) return false;
  if (formula == padded) formula.erase(0, 1);
  return true;
}

}  // namespace

int fit_command(int argc, const char* const* argv) {
  io::Request request = io::fit_request();
  minibex::FitWords words;
  std::string output;
  io::Flags flags("kiteopt fit",
                  "Proves the best fit of a formula to data, as in\n"
                  "  kiteopt fit decay.csv 'signal ~ a*exp(-k*time)' a=0:100 k=0:5");
  flags.file(request.data.file, "A CSV file with a header");
  flags.word("FORMULA", words.formula, "LEFT ~ RIGHT, in columns and unknowns");
  flags.words("RANGE", words.ranges, "NAME=LOW:HIGH, for each unknown");
  flags.group("The fit");
  flags.option("--sigma", "EXPR", "Divide each residual by this", words.sigma);
  flags.option("--free", "NAME,...", "Unknowns that have no bounds",
               [&words](const std::string& list) { words.free.push_back(list); });
  flags.option("--where", "'A <= B'", "A constraint on the unknowns; it may be repeated",
               [&words](const std::string& text) { words.conditions.push_back(text); });
  flags.option("--loss", "NAME", "linear, soft_l1, huber, cauchy, arctan or poisson (linear)",
               [&words](const std::string& name) { words.loss = loss_named(name); });
  flags.option("--loss-scale", "S", "The residual at which a robust loss sets in (1)",
               [&words](const std::string& value) { words.loss_scale = read_scale(value); });
  flags.option("--build", "SOLVER", "Only compile it, for any file with these columns", output);
  io::add_statistics_flags(flags, request);
  io::add_solve_flags(flags, request);
  MethodFlags choice(flags);
  if (!parse_with_formula(flags, argc, argv, words.formula)) return 0;
  if (!output.empty()) check_program_name(request.data.file, output);
  request.title = request.data.file;

  if (!output.empty()) {
    minibex::Fit fit = minibex::read_fit(words);
    if (!fit.group_columns.empty()) {
      fit.group_columns.front().fail(
          "--build makes a solver for any file, and so cannot know the labels of this column");
    }
    read_table(words, request.data.file, fit);
    if (io::is_first_rank()) build_text(emit_fit_solver(fit, choice.method()), output);
    return 0;
  }

  io::ProgramLimits limits(request.options, request.quiet);
  request.limits = &limits;
  minibex::Fit fit;
  std::optional<GenericSolver> solver;
  const Reason stopped = io::prepare_within_limits(request, [&] {
    fit = minibex::read_fit(words);
    io::CsvColumns table = read_table(words, request.data.file, fit);
    for (std::size_t k = 0; k < table.labels.size(); ++k)
      request.groups.push_back({fit.columns.size() + k, table.labels[k]});
    io::use_data(request, std::move(table));
    solver.emplace(std::move(fit.problem.model), choice.method());
  });
  const auto solve = [&](const Box& box, const Options& options) {
    try {
      const LimitsInForce checked(&limits.for_search());
      return solver->solve(box, options, limits.for_search());
    } catch (const LimitReached& reached) {
      return unsearched(box, options, false, reached.reason);
    }
  };
  return io::fit_and_report(solve, fit.formula(), fit.problem.box, fit.problem.description,
                            std::move(request), stopped);
}

}  // namespace kiteopt::detail
