#include <algorithm>
#include <array>

#include "core/numbers.hpp"
#include "io/report/report.hpp"
#include "io/text/source.hpp"

namespace kiteopt::detail::io {
namespace {

using TableRow = std::array<std::string, 4>;

std::string aligned_rows(const std::vector<TableRow>& rows) {
  std::array<std::size_t, 4> widths{};
  for (const TableRow& row : rows) {
    for (std::size_t k = 0; k < row.size(); ++k)
      widths[k] = std::max(widths[k], characters(row[k]));
  }
  std::string text;
  for (const TableRow& row : rows) {
    for (std::size_t k = 0; k < row.size(); ++k)
      text.append(row[k]).append(widths[k] + 2 - characters(row[k]), ' ');
    text.erase(text.find_last_not_of(' ') + 1) += '\n';
  }
  return text;
}

// Over all boxes, so that it holds for every best fit.
std::string enclosure_of(std::size_t unknown, const std::vector<Minimizer>& boxes) {
  if (boxes.empty()) return "";
  double lower = boxes.front().box[unknown].lower();
  double upper = lower;
  for (const Minimizer& cluster : boxes) {
    lower = std::min(lower, cluster.box[unknown].lower());
    upper = std::max(upper, cluster.box[unknown].upper());
  }
  return print_interval({lower, upper});
}

}  // namespace

std::string fit_verdict(const Result& result) {
  if (result.best_point.empty()) return "none was found";
  if (result.status != Status::solved) return "not proved best: it is the best that was found";
  const bool only = result.minimizers.size() == 1 && result.minimizers[0].unique;
  return only ? "proved best within the ranges, and no other is as good"
              : "proved best within the ranges, up to the gap";
}

std::string fit_table(const Result& result, const Subject& subject) {
  if (result.best_point.empty() || !subject.fit) return "";
  const bool enclosed = !result.minimizers.empty();
  std::vector<TableRow> rows{{"unknown", "value", "standard error", enclosed ? "enclosure" : ""}};
  for (std::size_t i = 0; i < result.best_point.size(); ++i) {
    const std::optional<double> error = subject.fit->standard_errors[i];
    rows.push_back({subject.variables[i], print_double(result.best_point[i]),
                    error ? print_roughly(*error, 6) : "none", enclosure_of(i, result.minimizers)});
  }
  return '\n' + aligned_rows(rows) + '\n' +
         (enclosed ? "The enclosures are proved to hold every best fit to these data.\n" : "") +
         "Standard errors are statistics, and no part of the proof.\n";
}

}  // namespace kiteopt::detail::io
