#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <tuple>

#include "core/losses.hpp"
#include "core/numbers.hpp"
#include "io/report/report.hpp"
#include "io/text/source.hpp"

namespace kiteopt::detail::io {
namespace {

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

// The power of ten of its first digit.
int magnitude_of(double value) { return static_cast<int>(std::floor(std::log10(std::abs(value)))); }

// How many digits the value has down to the power of ten `last`.
int digits_down_to(double value, int last) {
  const bool is_plain = value != 0 && std::isfinite(value);
  return is_plain ? std::clamp(magnitude_of(value) - last + 1, 1, 17) : 1;
}

// With the zeros at its end, which tell how well it is known.
std::string rounded_at(double value, int last) {
  std::array<char, 64> text{};
  if (last <= 0 && last >= -7 && std::abs(value) < 1e9) {
    std::snprintf(text.data(), text.size(), "%.*f", -last, value);
  } else if (last > 0 && std::abs(value) < 1e7) {
    const double unit = std::pow(10.0, last);
    std::snprintf(text.data(), text.size(), "%.0f", std::round(value / unit) * unit + 0.0);
  } else {
    std::snprintf(text.data(), text.size(), "%.*e", digits_down_to(value, last) - 1, value);
  }
  // A caller's locale may have a decimal comma.
  std::ranges::replace(text, ',', '.');
  return text.data();
}

// A decimal of these many digits that is not below the value, or else not above it.
std::string rounded_towards(bool upward, double value, int digits) {
  const std::string both = print_interval(value, static_cast<std::size_t>(digits));
  const std::size_t comma = both.find(',');
  return upward ? both.substr(comma + 2, both.size() - comma - 3) : both.substr(1, comma - 1);
}

// Rounded outward, and written as the value is. One that is not settled has a question mark.
std::string end_text(const ProfileIntervals& intervals, std::size_t i, bool is_upper, int last) {
  const double end = is_upper ? intervals.upper_ends[i].upper() : intervals.lower_ends[i].lower();
  const int digits = digits_down_to(end, last);
  std::string text = rounded_towards(is_upper, end, digits);
  const std::optional<Interval> read = read_enclosure(text);
  if (read && digits < 16 && std::abs(end) >= std::pow(10.0, last))
    text = rounded_at(read->lower(), last);
  return intervals.is_settled[i][is_upper ? 1 : 0] ? text : text + '?';
}

std::string inward_text(Interval side, double inside) {
  const auto end = [inside](bool upward, double value) {
    for (int digits = 3; digits < 17; ++digits) {
      const std::optional<Interval> read = read_enclosure(rounded_towards(upward, value, digits));
      // Between its two ends, a best point that is not at one of them has some room.
      const double limit = 0.875 * value + 0.125 * inside;
      if (read && (upward ? read->lower() <= limit : read->upper() >= limit))
        return print_roughly(read->lower(), std::max(digits, 6));
    }
    return print_double(value);
  };
  return '[' + end(true, side.lower()) + ", " + end(false, side.upper()) + ']';
}

}  // namespace

std::string aligned(const Table& table) {
  std::vector<std::size_t> widths(table.empty() ? 0 : table.front().size());
  for (const auto& row : table) {
    for (std::size_t k = 0; k < row.size(); ++k)
      widths[k] = std::max(widths[k], characters(row[k]));
  }
  std::string text;
  for (const auto& row : table) {
    for (std::size_t k = 0; k < row.size(); ++k)
      text.append(row[k]).append(widths[k] + 2 - characters(row[k]), ' ');
    text.erase(text.find_last_not_of(' ') + 1) += '\n';
  }
  return text;
}

std::string fit_verdict(const Result& result) {
  if (result.best_point.empty()) return "none was found";
  if (result.status != Status::solved && result.proved_within.empty())
    return "not proved best: it is the best that was found";
  const std::vector<Minimizer>& boxes = best_fits(result);
  const bool is_whole = result.proved_within.empty();
  const std::string verdict =
      is_whole ? "proved best within the ranges" : "proved best within a finite box";
  if (boxes.size() != 1 || !boxes[0].unique) return verdict + ", up to the gap";
  return verdict + (is_whole ? ", and no other is as good" : ", and no other there is as good");
}

Table estimates_table(const Result& result, const Subject& subject) {
  if (result.best_point.empty() || !subject.fit) return {};
  const std::optional<ProfileIntervals>& intervals = subject.fit->intervals;
  Table table{{"unknown", "value", "standard error"}};
  if (intervals) table[0].push_back(print_roughly(100 * intervals->level, 10) + "% interval");
  for (std::size_t i = 0; i < result.best_point.size(); ++i) {
    const double value = result.best_point[i];
    const double error = subject.fit->standard_errors[i].value_or(0);
    const int sixth_digit = value == 0 ? 0 : magnitude_of(value) - 5;
    const int last = error > 0 ? std::max(magnitude_of(error) - 1, sixth_digit - 9) : sixth_digit;
    table.push_back({subject.variables[i],
                     error > 0 ? rounded_at(value, last) : print_roughly(value, 6),
                     !subject.fit->standard_errors[i] ? "none"
                     : error > 0                      ? rounded_at(error, magnitude_of(error) - 1)
                                                      : "0"});
    if (intervals)
      table.back().push_back(end_text(*intervals, i, false, last) + " to " +
                             end_text(*intervals, i, true, last));
  }
  return table;
}

Table enclosures_table(const Result& result, const Subject& subject) {
  if (result.best_point.empty()) return {};
  Table table{{"unknown", "best point", best_fits(result).empty() ? "" : "enclosure"}};
  for (std::size_t i = 0; i < result.best_point.size(); ++i) {
    table.push_back({subject.variables[i], print_double(result.best_point[i]),
                     enclosure_of(i, best_fits(result))});
  }
  return table;
}

std::string statistics_text(const FitFindings& fit) {
  if (!fit.statistics) return "";
  const auto& [freedom, is_known, reduced, aic, bic] = *fit.statistics;
  std::string text =
      std::to_string(freedom) + (freedom == 1 ? " degree" : " degrees") + " of freedom";
  if (reduced) text += ", reduced chi-square " + print_roughly(*reduced, 4);
  if (aic && bic) text += ", AIC " + rounded_at(*aic, -1) + ", BIC " + rounded_at(*bic, -1);
  return text;
}

std::string correlations_text(const Subject& subject) {
  constexpr double least_shown = 0.5;
  constexpr std::size_t most_shown = 6;
  if (!subject.fit) return "";
  const FitFindings& fit = *subject.fit;
  std::vector<std::tuple<double, std::size_t, std::size_t>> pairs;
  for (std::size_t i = 0; i < fit.correlations.size(); ++i) {
    for (std::size_t j = i + 1; j < fit.correlations.size(); ++j) {
      const double size = std::abs(fit.correlations[i][j]);
      if (size >= least_shown && fit.standard_errors[i] && fit.standard_errors[j])
        pairs.emplace_back(-size, i, j);
    }
  }
  std::ranges::sort(pairs);
  const auto print = [&](const auto& pair) {
    const auto [size, i, j] = pair;
    return subject.variables[i] + " and " + subject.variables[j] + ' ' +
           rounded_at(fit.correlations[i][j], size < -0.99 ? -4 : -2);
  };
  return joined(pairs, print, ", ", most_shown);
}

std::string what_is_proved(const Result& result, const Subject& subject) {
  if (result.best_point.empty() || !subject.fit) return "";
  std::string text;
  if (!best_fits(result).empty()) {
    text = result.proved_within.empty()
               ? "The enclosures are proved to hold every best fit to these data. "
               : "The enclosures are proved to hold every best fit within the finite box. ";
  }
  if (const std::optional<ProfileIntervals>& intervals = subject.fit->intervals) {
    const double threshold = intervals->threshold;
    const double rise = threshold - result.minimum.upper();
    const int digits = rise > 0 ? digits_down_to(threshold, magnitude_of(rise) - 3) : 17;
    text += "The intervals are proved to hold every fit whose " +
            std::string(sum_in_words(subject.fit->loss)) + " is at most " +
            rounded_towards(false, threshold, digits) +
            (intervals->within.empty()
                 ? ". "
                 : ", with " + box_text(intervals->within, result.best_point, subject.variables) +
                       ". ");
    if (std::ranges::any_of(intervals->is_settled, [](auto both) { return !both[0] || !both[1]; }))
      text += "An end with a question mark may be further in. ";
    text += "That threshold is a statistic. ";
  }
  return text + "Standard errors and correlations are statistics, and no part of the proof.";
}

std::string box_text(const std::vector<Interval>& box, const std::vector<double>& point,
                     const std::vector<std::string>& names) {
  constexpr std::size_t most_shown = 20;
  std::size_t next = 0;
  const auto print = [&](Interval side) {
    const std::size_t i = next++;
    return names[i] + " in " + inward_text(side, point[i]);
  };
  return joined(box, print, ", ", most_shown);
}

}  // namespace kiteopt::detail::io
