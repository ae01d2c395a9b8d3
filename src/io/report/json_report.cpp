// Written directly, since a JSON library would round each bound to nearest.
#include <cmath>
#include <cstdint>
#include <string_view>

#include "core/losses.hpp"
#include "core/numbers.hpp"
#include "io/report/claim_report.hpp"
#include "io/report/report.hpp"
#include "io/text/source.hpp"

namespace kiteopt::detail::io {
namespace {

std::string string(std::string_view text) {
  constexpr std::string_view hexadecimal = "0123456789abcdef";
  std::string json = "\"";
  for (const char c : valid_utf8(text)) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte < ' ') {
      json += {'\\', 'u', '0', '0', hexadecimal[byte / 16], hexadecimal[byte % 16]};
      continue;
    }
    if (c == '"' || c == '\\') json += '\\';
    json += c;
  }
  return json + '"';
}

std::string number(const std::string& text) { return text.ends_with("inf") ? string(text) : text; }
std::string truth(bool value) { return value ? "true" : "false"; }

std::string interval(Interval value) {
  std::string json = "[";
  json.append(number(print_lower(value.lower()))).append(", ");
  json.append(number(print_upper(value.upper()))) += ']';
  return json;
}

std::string certificate(const Result::Certificate& proof) {
  const auto text = [](const std::string& value) { return value.empty() ? "null" : string(value); };
  return "{\"file\": " + text(proof.file) + ", \"error\": " + text(proof.error) +
         ", \"minimum\": " + (proof.minimum.is_empty() ? "null" : interval(proof.minimum)) +
         ", \"steps\": " + std::to_string(proof.steps) +
         ", \"bytes\": " + std::to_string(proof.bytes) +
         ", \"seconds\": " + print_roughly(proof.seconds, 6) + '}';
}

template <class Values, class Print>
std::string array(const Values& values, Print print, std::string_view separator = ", ") {
  return '[' + joined(values, print, separator) + ']';
}

std::string count(std::string_view key, std::uint64_t value) {
  return string(key) + ": " + std::to_string(value);
}

template <class Values, class Print>
void write_array(const TextSink& out, const Values& values, Print print) {
  constexpr std::size_t longest_piece = 4096;
  std::string piece = "[";
  for (std::size_t k = 0; k < values.size(); ++k) {
    piece.append(k == 0 ? "" : ", ").append(print(values[k]));
    if (piece.size() < longest_piece) continue;
    out(piece);
    piece.clear();
  }
  out(piece + ']');
}

void write_minimizers(const TextSink& out, const std::vector<Minimizer>& clusters) {
  out("[");
  for (const Minimizer& cluster : clusters) {
    out(&cluster == clusters.data() ? "{\"box\": " : ",\n                {\"box\": ");
    write_array(out, cluster.box, interval);
    out(", \"unique\": " + truth(cluster.unique) + ", \"exists\": " + truth(cluster.exists) + '}');
  }
  out("]");
}

void write_parameters(const TextSink& out, const Subject& subject) {
  out("[");
  for (std::size_t k = 0; k < subject.parameters.size(); ++k) {
    out((k == 0 ? "{\"name\": " : ",\n                {\"name\": ") +
        string(subject.parameters[k]) + ", \"value\": " + interval(subject.options.parameters[k]) +
        '}');
  }
  out("]");
}

void write_constraints(const TextSink& out, const Result& result, const Subject& subject) {
  out("[");
  for (std::size_t j = 0; j < result.constraints.size(); ++j) {
    const auto& [value, active, undecided, violation] = result.constraints[j];
    out((j == 0 ? "{\"name\": " : ",\n                 {\"name\": ") +
        string(constraint_name(subject, j)) + ", \"value\": " + interval(value) +
        ", \"active\": " + truth(active) + ", \"undecided\": " + truth(undecided) +
        ", \"violation\": " + number(print_upper(violation)) + '}');
  }
  out("]");
}

std::string step(const StepStats& stats) {
  return "{\"name\": " + string(stats.name) + ", " + count("boxes", stats.boxes) + ", " +
         count("removed", stats.removed) + ", " + count("shrunk", stats.shrunk) + '}';
}

std::string statistics(const Stats& stats) {
  return '{' + count("boxes", stats.boxes) + ", " + count("function", stats.function) + ", " +
         count("gradient", stats.gradient) + ", " + count("hessian", stats.hessian) + ", " +
         count("max_list", stats.max_list) + ", \"seconds\": " + print_double(stats.seconds) +
         ",\n           \"steps\": " + array(stats.steps, step, ",\n                     ") + '}';
}

std::string rows_used(const Subject& subject) {
  return count("rows", subject.options.data.rows) + ", " +
         count("skipped_rows", subject.data.skipped_rows);
}

std::string real(double value) { return number(print_double(value)); }

std::string estimate(const std::optional<double>& value) {
  return value && !std::isnan(*value) ? real(*value) : "null";
}

std::string matrix(const std::vector<std::vector<double>>& rows) {
  return array(rows, [](const std::vector<double>& row) { return array(row, estimate); });
}

// What is proved for all of a box stays true if that is rounded inward. A side that is too narrow
// for that reads back as it is.
std::string inward_box(const std::vector<Interval>& box) {
  if (box.empty()) return "null";
  return array(box, [](Interval side) {
    if (is_point(side)) return '[' + real(side.lower()) + ", " + real(side.upper()) + ']';
    return '[' + print_upper(side.lower()) + ", " + print_lower(side.upper()) + ']';
  });
}

std::string field(std::string_view key, const std::string& value) {
  return ",\n         " + string(key) + ": " + value;
}

std::string profile(const ProfileIntervals& found) {
  std::vector<Interval> hulls(found.lower_ends.size());
  for (std::size_t i = 0; i < hulls.size(); ++i)
    hulls[i] = {found.lower_ends[i].lower(), found.upper_ends[i].upper()};
  return "{\"level\": " + real(found.level) + field("threshold", real(found.threshold)) +
         field("intervals", array(hulls, interval)) +
         field("lower_ends", array(found.lower_ends, interval)) +
         field("upper_ends", array(found.upper_ends, interval)) +
         field("settled", array(found.is_settled, [](auto both) { return array(both, truth); })) +
         field("within", inward_box(found.within)) + '}';
}

std::string findings(const FitFindings& fit, const Subject& subject) {
  const FitStatistics figures = fit.statistics.value_or(FitStatistics());
  return '{' + rows_used(subject) + field("standard_errors", array(fit.standard_errors, estimate)) +
         field("correlation", matrix(fit.correlations)) +
         field("loss", string(loss_name(fit.loss))) +
         field("degrees_of_freedom", fit.statistics ? std::to_string(figures.freedom) : "null") +
         field("reduced_chi_square", estimate(figures.reduced_chi_square)) +
         field("aic", estimate(figures.aic)) + field("bic", estimate(figures.bic)) +
         field("tied", truth(fit.tied)) +
         field("confidence", fit.intervals ? profile(*fit.intervals) : "null") + '}';
}

}  // namespace

void write_json_report(const Result& result, const Subject& subject, const TextSink& out) {
  const auto add = [&out](std::string_view key, const std::string& value = "") {
    out(",\n " + string(key) + ": " + value);
  };
  out("{\"format\": 1");
  add("status", string(status_name(result.status)));
  add("reason", result.reason == Reason::none ? "null" : string(reason_name(result.reason)));
  add("sense", string(result.maximized ? "maximize" : "minimize"));
  add("minimum", result.minimum.is_empty() ? "null" : interval(result.minimum));
  add("variables");
  write_array(out, subject.variables, string);
  add("best_point");
  write_array(out, result.best_point, real);
  add("minimizers");
  write_minimizers(out, result.minimizers);
  add("narrowed", truth(result.narrowed));
  add("structure", result.structure.empty() ? "null" : string(result.structure));
  add("stats", statistics(result.stats));
  add("parameters");
  write_parameters(out, subject);
  std::vector<std::string> notes = notes_of(result, subject);
  const std::optional<FitFindings>& fit = subject.fit;
  if (fit) notes.insert(notes.end(), fit->warnings.begin(), fit->warnings.end());
  add("notes", array(notes, string, ",\n           "));
  add("data", subject.options.data.rows == 0 ? "null"
                                             : '{' + rows_used(subject) + ", \"columns\": " +
                                                   array(subject.data.columns, string) + '}');
  add("best_box");
  write_array(out, result.best_box, interval);
  add("constraints");
  write_constraints(out, result, subject);
  add("equality_tol", print_double(result.equality_tol));
  add("nearly_feasible_point");
  write_array(out, result.nearly_feasible_point, real);
  add("proved_within", inward_box(result.proved_within));
  add("minimizers_within");
  write_minimizers(out, result.minimizers_within);
  add("feasibility_tol", print_double(result.feasibility_tol));
  add("multipliers");
  write_array(out, result.multipliers, real);
  add("multiplier_enclosures");
  write_array(out, result.multiplier_enclosures, interval);
  add("conflict");
  write_array(out, result.conflict,
              [&](std::size_t j) { return string(constraint_name(subject, j)); });
  add("ray");
  write_array(out, result.ray, real);
  add("has_objective", truth(result.has_objective));
  add("paving");
  write_array(out, result.paving,
              [](const std::vector<Interval>& box) { return "\n  " + array(box, interval); });
  if (subject.options.standard_errors)
    add("covariance", result.covariance.empty() ? "null" : matrix(result.covariance));
  if (fit) add("fit", findings(*fit, subject));
  if (!subject.options.certificate.empty()) add("certificate", certificate(result.certificate));
  out("}\n");
}

void write_claim_json(const claims::Verdict& verdict, const Subject& subject, const TextSink& out) {
  const auto add = [&out](std::string_view key, const std::string& value) {
    out(",\n " + string(key) + ": " + value);
  };
  const std::string reason = reason_name(verdict);
  out("{\"format\": 1");
  add("status", string(status_name(verdict.truth)));
  add("reason", reason.empty() ? "null" : string(reason));
  add("message", string(explanation(verdict)));
  add("claim", string(subject.title));
  add("variables", array(subject.variables, string));
  add("point", array(verdict.place.point, real));
  add("exact_point", array(verdict.place.exact_point, string));
  add("box", array(verdict.place.box, interval));
  add("margin", verdict.margin.is_empty() ? "null" : interval(verdict.margin));
  add("stats", '{' + count("searches", verdict.searches) + ", " + count("boxes", verdict.boxes) +
                   ", \"seconds\": " + print_double(verdict.seconds) + '}');
  if (!subject.options.certificate.empty()) add("certificate", certificate(verdict.certificate));
  out("}\n");
}

}  // namespace kiteopt::detail::io
