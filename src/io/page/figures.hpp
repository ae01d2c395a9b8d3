// The figures of the page, in SVG.
#pragma once

#include <string>
#include <vector>

#include "coordinator/plot_data.hpp"
#include "io/page/scatter.hpp"
#include "kiteopt/solver/search_trace.hpp"

namespace kiteopt::detail::io::page {

// The plot_data has samples.
std::string function_figure(const coordinator::PlotData& plot_data, const Result& result,
                            const std::vector<std::string>& names);
std::string point_figure(const Result& result);

std::string bounds_figure(const Result& result, std::vector<Progress> history);
// A tile of step k has the class "s<k>".
std::string boxes_figure(const Result& result, const std::vector<std::string>& names,
                         const SearchTrace& trace);

// The bands between contours. Band k, from the best, has the class "b<k>".
inline constexpr int bands = 12;

// The page's style sheet.
std::string style();

}  // namespace kiteopt::detail::io::page
