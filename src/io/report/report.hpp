// A Result for people, and for programs. Both round bounds outward.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "kiteopt/fit/loss.hpp"
#include "kiteopt/options.hpp"
#include "kiteopt/result.hpp"

namespace kiteopt::detail::io {

struct DataOrigin {
  std::string file;
  // The headings of the columns that were taken. Empty if the file has none.
  std::vector<std::string> columns;
  std::size_t skipped_rows = 0;
};

// How well a fit does. Each is as lmfit defines it.
struct FitStatistics {
  // The rows less the unknowns that are not held.
  std::size_t freedom = 0;
  // Whether the spread of the data is given, and not estimated from the residuals.
  bool has_known_variance = false;
  std::optional<double> reduced_chi_square{};
  // Akaike's and the Bayesian information criterion. A robust loss has none.
  std::optional<double> aic{};
  std::optional<double> bic{};
};

// See io/fit/confidence.hpp.
struct ProfileIntervals {
  double level = 0;
  double threshold = 0;
  // For each unknown.
  std::vector<Interval> lower_ends{};
  std::vector<Interval> upper_ends{};
  // For the lower and the upper end of each: whether it is enclosed to three digits of its
  // distance from the fit, or the profile stays below the threshold as far as it was followed.
  std::vector<std::array<bool, 2>> is_settled{};
  // If infinite ranges were in the way: the finite box whose points are spoken of.
  std::vector<Interval> within{};
};

// What the report of a fit adds to the result. Nothing in it is proved but the intervals' ends.
struct FitFindings {
  std::string formula;
  Loss loss = Loss::linear;
  // For each unknown, if there is a best point.
  std::vector<std::optional<double>> standard_errors{};
  std::vector<std::string> warnings{};
  // Whether the minimizers' boxes are those of different fits.
  bool tied = false;
  // Markup for the page.
  std::string figures{};
  // Between the estimates of each two unknowns, if there are standard errors.
  std::vector<std::vector<double>> correlations{};
  std::optional<FitStatistics> statistics{};
  std::optional<ProfileIntervals> intervals{};
};

// Those of a fit's result that are of use: where it is proved on a finite box only, that box's.
inline const std::vector<Minimizer>& best_fits(const Result& result) {
  return result.proved_within.empty() ? result.minimizers : result.minimizers_within;
}

// What a report says of the problem.
struct Subject {
  // One name for each variable, and for each parameter of the options.
  std::vector<std::string> variables;
  std::vector<std::string> parameters;
  Options options;
  DataOrigin data{};
  std::optional<FitFindings> fit{};
  // Names for the first constraints, or for none.
  std::vector<std::string> constraints{};
  // The name of its file or program, or none.
  std::string title{};
};

// A report comes in pieces: that of a million variables would not fit in every memory limit.
using TextSink = std::function<void(std::string_view)>;

void write_text_report(const Result& result, const Subject& subject, const TextSink& out);
void write_json_report(const Result& result, const Subject& subject, const TextSink& out);

// Parts of the report of a fit. A table has its headings in its first row.
using Table = std::vector<std::vector<std::string>>;
std::string aligned(const Table& table);
// Whether it is proved best.
std::string fit_verdict(const Result& result);
// Its unknowns with their uncertainties, in the digits that those leave of use.
Table estimates_table(const Result& result, const Subject& subject);
// The same with all digits, and with what is proved of them.
Table enclosures_table(const Result& result, const Subject& subject);
// These three are empty if there is nothing to say.
std::string statistics_text(const FitFindings& fit);
std::string correlations_text(const Subject& subject);
std::string what_is_proved(const Result& result, const Subject& subject);

// Such as "a in [-1, 3], k in [0, 8]", rounded inward, but not past the point.
std::string box_text(const std::vector<Interval>& box, const std::vector<double>& point,
                     const std::vector<std::string>& names);

// The result's notes with the names of the variables, and what the tolerances leave unsaid.
std::vector<std::string> notes_of(const Result& result, const Subject& subject);

std::string constraint_name(const Subject& subject, std::size_t index);
const char* status_name(Status status);
// Empty for Reason::none.
const char* reason_name(Reason reason);
// For a limit or an interrupt, such as "the time limit ended the run".
std::string what_ended(Reason limit);
// What the status means, as the rest of a sentence.
std::string explanation(const Result& result);
int exit_code(Status status);

}  // namespace kiteopt::detail::io
