// The page of --report. It has no script, and loads nothing.
#pragma once

#include <string>
#include <vector>

#include "kiteopt/box.hpp"
#include "kiteopt/result.hpp"
#include "kiteopt/solver/search_trace.hpp"

namespace kiteopt::detail::io::page {

// All but the figures is plain text.
struct Words {
  std::string title;
  std::string problem;
  // A sentence, and what qualifies it.
  std::string answer;
  std::vector<std::string> remarks;
  // The whole report.
  std::string report;
  // Markup, in place of the objective's picture.
  std::string figures{};
  // For a fit: the table that the page leads with, under its headings.
  std::vector<std::vector<std::string>> estimates{};
};

// There is a name for each variable.
std::string html(const Words& words, const Result& result, const Box& box,
                 const std::vector<std::string>& names, const SearchTrace& trace);

}  // namespace kiteopt::detail::io::page
