// The figures of the page, in SVG.
#pragma once

#include <string>
#include <vector>

#include "kiteopt/solver/search_trace.hpp"
#include "page/scatter.hpp"
#include "run/portrait.hpp"

namespace kiteopt::detail::page {

// The portrait has samples.
std::string function_figure(const Portrait& portrait, const Result& result,
                            const std::vector<std::string>& names);
std::string point_figure(const Result& result);

std::string bounds_figure(const Result& result, std::vector<Progress> history);
// A tile of step k has the class "s<k>".
std::string boxes_figure(const Result& result, const std::vector<std::string>& names,
                         const SearchTrace& trace);

}  // namespace kiteopt::detail::page
