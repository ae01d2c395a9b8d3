// The words of a report on a problem without an objective, whose boxes hold its solutions.
#pragma once

#include "io/report/report.hpp"

namespace kiteopt::detail::io {

// What the status means, as the rest of a sentence.
std::string system_explanation(const Result& result);
// How many solutions are proved, and how many boxes are undecided, such as "2 proved, and there
// is no other".
std::string solutions_summary(const Result& result);
// The same as the sentence that the page leads with.
std::string solutions_answer(const Result& result);

void write_solutions(const TextSink& out, const Result& result, const Subject& subject);

}  // namespace kiteopt::detail::io
