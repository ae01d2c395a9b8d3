// The page of --report. It has no script, and loads nothing.
#pragma once

#include <string>
#include <vector>

#include "kiteopt/result.hpp"
#include "kiteopt/solver/search_trace.hpp"

namespace kiteopt::detail::page {

// `summary` is the report as text, and `names` has one name for each variable. `more` is markup
// to follow the summary.
std::string html(const Result& result, const std::string& summary,
                 const std::vector<std::string>& names, const SearchTrace& trace,
                 const std::string& more = "");

// The figures, in SVG. A tile of step k has the class "s<k>".
std::string bounds_figure(const Result& result, std::vector<Progress> history);
std::string boxes_figure(const Result& result, const std::vector<std::string>& names,
                         const SearchTrace& trace);

}  // namespace kiteopt::detail::page
