// A Result for people, and for programs. Both round bounds outward.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "kiteopt/options.hpp"
#include "kiteopt/result.hpp"

namespace kiteopt::detail::io {

struct DataOrigin {
  std::string file;
  // The headings of the columns that were taken. Empty if the file has none.
  std::vector<std::string> columns;
  std::size_t skipped_rows = 0;
};

// What the report of a fit adds to the result. Nothing in it is proved.
struct FitFindings {
  std::string formula;
  // For each unknown, if there is a best point.
  std::vector<std::optional<double>> standard_errors{};
  std::vector<std::string> warnings{};
  // Whether the minimizers' boxes are those of different fits.
  bool tied = false;
  // Markup for the page.
  std::string figures{};
  // Between the estimates of each two unknowns, if there are standard errors.
  std::vector<std::vector<double>> correlations{};
};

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

// Parts of the text for a fit: whether it is proved best, and the table of its unknowns.
std::string fit_verdict(const Result& result);
std::string fit_table(const Result& result, const Subject& subject);

// The result's notes with the names of the variables, and what the tolerances leave unsaid.
std::vector<std::string> notes_of(const Result& result, const Subject& subject);

std::string constraint_name(const Subject& subject, std::size_t index);
const char* status_name(Status status);
// Empty for Reason::none.
const char* reason_name(Reason reason);
// What the status means, as the rest of a sentence.
std::string explanation(const Result& result);
int exit_code(Status status);

}  // namespace kiteopt::detail::io
