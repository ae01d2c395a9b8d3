#include <algorithm>
#include <cmath>
#include <cstddef>

#include "core/losses.hpp"
#include "core/numbers.hpp"
#include "io/report/report.hpp"
#include "io/report/solutions.hpp"
#include "io/report/text_layout.hpp"

namespace kiteopt::detail::io {
namespace {

// A decimal that was enclosed is shown as it was most likely written.
std::string parameter_value(Interval value) {
  const std::string brief = print_roughly(value.lower(), 15);
  const std::optional<Interval> enclosure = read_enclosure(brief);
  if (enclosure && same(*enclosure, value)) return " = " + brief;
  return is_point(value) ? " = " + print_double(value.lower()) : " in " + print_interval(value);
}

std::string data_used(const Subject& subject) {
  const std::size_t rows = subject.options.data.rows;
  std::string text = std::to_string(rows) + (rows == 1 ? " row" : " rows");
  if (!subject.data.columns.empty()) text += " of " + joined(subject.data.columns, quote);
  if (subject.data.skipped_rows > 0)
    text += ", without " + std::to_string(subject.data.skipped_rows) + " where a value is missing";
  return text;
}

void list_parameters(const TextSink& out, const Subject& subject) {
  constexpr std::size_t most_shown = 100;
  const std::size_t count = subject.parameters.size();
  out("\nparameters\n");
  write_by_name(out, subject.parameters, std::min(count, most_shown),
                [&](std::size_t i) { return parameter_value(subject.options.parameters[i]); });
  mention_the_rest(out, count, most_shown);
}

void list_minimizers(const TextSink& out, const Result& result, const std::vector<Minimizer>& boxes,
                     const std::vector<std::string>& names) {
  const std::string noun = result.maximized ? "maximizer" : "minimizer";
  const std::size_t count = boxes.size();
  out((&boxes == &result.minimizers ? "\nEvery global " + noun
                                    : "\nEvery " + noun + " of the finite box") +
      " lies in " + (count == 1 ? "this box" : "one of these " + std::to_string(count) + " boxes") +
      ".\n");
  if (!result.narrowed && result.status == Status::solved) {
    out("Some boxes are wider than --x-tol. The " + noun +
        "s may form a curve or a flat region.\n");
  }
  for (std::size_t k = 0; k < std::min(count, most_listed); ++k) {
    const Minimizer& cluster = boxes[k];
    out("box " + std::to_string(k + 1) +
        (cluster.unique ? ", proved to hold exactly one local " + noun : "") + '\n');
    write_box(out, names, cluster.box);
  }
  mention_the_rest(out, count, most_listed);
}

// The constraints for which `chosen` holds, each with its remark.
template <class Remark>
void list_constraints(const TextSink& out, const Result& result, const Subject& subject,
                      const std::string& title, bool Result::Constraint::* chosen, Remark remark) {
  const auto count = static_cast<std::size_t>(std::ranges::count(result.constraints, true, chosen));
  out('\n' + title + ": " + std::to_string(count) + " of " +
      std::to_string(result.constraints.size()) + '\n');
  for (std::size_t j = 0, shown = 0; j < result.constraints.size() && shown < most_listed; ++j) {
    if (!(result.constraints[j].*chosen)) continue;
    out("  " + printable(constraint_name(subject, j)) + remark(j) + '\n');
    ++shown;
  }
  mention_the_rest(out, count, most_listed);
}

std::string multiplier_text(const Result& result, std::size_t j) {
  if (result.multipliers.empty() || result.multipliers[j] == 0) return "";
  if (result.multiplier_enclosures.empty())
    return ", multiplier about " + print_roughly(result.multipliers[j], 6);
  return ", multiplier in " + print_interval(result.multiplier_enclosures[j]);
}

void write_conflict(const TextSink& out, const Result& result, const Subject& subject) {
  const std::size_t count = result.conflict.size();
  out("\nconstraints that leave no point by themselves: " + std::to_string(count) + " of " +
      std::to_string(result.constraints.size()) + '\n');
  for (std::size_t k = 0; k < std::min(count, most_listed); ++k)
    out("  " + printable(constraint_name(subject, result.conflict[k])) + '\n');
  mention_the_rest(out, count, most_listed);
}

void write_feasibility(const TextSink& out, const Result& result, const Subject& subject) {
  if (!result.best_point.empty() && result.has_objective) {
    double widest = 0;
    for (const Interval side : result.best_box) widest = std::max(widest, side.width());
    out(widest == 0 ? (subject.fit ? "\nThe best point is feasible.\n" : "It is feasible.\n")
                    : "A feasible point is proved to lie within " + print_roughly(1.1 * widest, 2) +
                          " of it.\n");
    list_constraints(out, result, subject, "active constraints", &Result::Constraint::active,
                     [&](std::size_t j) { return multiplier_text(result, j); });
  }
  if (!result.ray.empty()) write_point(out, "direction of the ray", result.ray, subject);
  if (!result.conflict.empty()) write_conflict(out, result, subject);
  if (result.reason != Reason::feasibility) return;
  write_point(out, "nearly feasible point", result.nearly_feasible_point, subject);
  list_constraints(out, result, subject, "constraints in the way", &Result::Constraint::undecided,
                   [&](std::size_t j) {
                     const Result::Constraint& each = result.constraints[j];
                     return each.violation == 0
                                ? ", met at that point"
                                : ", missed by up to " + print_roughly(each.violation, 2);
                   });
}

void write_fit(const TextSink& out, const Result& result, const Subject& subject,
               const FitFindings& fit) {
  if (!result.best_point.empty()) {
    out('\n' + aligned(enclosures_table(result, subject)) + '\n');
    out(paragraph("proof", what_is_proved(result, subject)));
  }
  if (!result.constraints.empty()) write_feasibility(out, result, subject);
  if (fit.tied) list_minimizers(out, result, best_fits(result), subject.variables);
}

// What a user of the fit reads first.
std::string summary_of_fit(const Result& result, const Subject& subject, const FitFindings& fit) {
  std::string text =
      result.best_point.empty() ? "" : aligned(estimates_table(result, subject)) + '\n';
  text += line("fit", fit_verdict(result));
  for (const std::string& warning : fit.warnings) text += paragraph("warning", warning);
  return text + paragraph("formula", fit.formula) + paragraph("statistics", statistics_text(fit)) +
         paragraph("correlated", correlations_text(subject));
}

void write_standard_errors(const TextSink& out, const Result& result, const Subject& subject) {
  out("\nstandard errors, if this is a log-likelihood; they are no part of the proof\n");
  write_by_name(out, subject.variables, result.covariance.size(), [&](std::size_t i) {
    return "  " + print_roughly(std::sqrt(result.covariance[i][i]), 3);
  });
}

}  // namespace

void write_text_report(const Result& result, const Subject& subject, const TextSink& out) {
  std::string text = subject.fit ? summary_of_fit(result, subject, *subject.fit) : "";
  text += line("status", status_name(result.status) + (": " + explanation(result)));
  if (!result.proved_within.empty())
    text += paragraph("closed for",
                      box_text(result.proved_within, result.best_point, subject.variables));
  if (!result.has_objective) {
    text += paragraph("solutions", solutions_summary(result));
  } else if (!result.minimum.is_empty()) {
    text += line(result.maximized ? "maximum" : "minimum",
                 print_interval(result.minimum) +
                     (subject.fit ? std::string(", the ") + sum_in_words(subject.fit->loss) : ""));
    text += line("gap", print_roughly(result.minimum.width(), 2));
  }
  if (!result.structure.empty()) text += line("structure", result.structure);
  if (subject.options.data.rows > 0) text += paragraph("data", data_used(subject));
  const Stats& stats = result.stats;
  text += line("search", boxes_text(stats.boxes) + " in " + print_roughly(stats.seconds, 3) +
                             " s, at most " + std::to_string(stats.max_list) + " open");
  text += line("evaluated", std::to_string(stats.function) + " values, " +
                                std::to_string(stats.gradient) + " gradients, " +
                                std::to_string(stats.hessian) + " Hessians");
  text += certificate_lines(result.certificate);
  for (const std::string& note : notes_of(result, subject)) text += paragraph("note", note);
  out(text);
  if (subject.fit) return write_fit(out, result, subject, *subject.fit);
  if (!subject.parameters.empty()) list_parameters(out, subject);
  if (!result.has_objective) {
    write_solutions(out, result, subject);
    return write_feasibility(out, result, subject);
  }
  if (!result.best_point.empty()) write_point(out, "best point", result.best_point, subject);
  if (!result.constraints.empty()) write_feasibility(out, result, subject);
  if (!result.covariance.empty()) write_standard_errors(out, result, subject);
  if (!result.minimizers.empty() && !subject.variables.empty())
    list_minimizers(out, result, result.minimizers, subject.variables);
}

}  // namespace kiteopt::detail::io
