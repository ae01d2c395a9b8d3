// The file of --report.
#pragma once

#include <string>
#include <vector>

#include "io/report/report.hpp"
#include "kiteopt/solver/search_trace.hpp"

namespace kiteopt::detail::io {

class ReportFile {
 public:
  struct Wish {
    std::string path;
    // The variables to draw, by name or index. Empty for the first ones.
    std::string across, up;
  };

  // Throws std::invalid_argument if the wish cannot be met, so that this shows before the search.
  ReportFile(const Wish& wish, const Box& box, const std::vector<std::string>& names);

  SearchTrace& trace() { return trace_; }

  // Throws std::runtime_error if the page does not arrive.
  void write(const Result& result, const Subject& subject) const;

 private:
  std::string path_;
  Box box_;
  SearchTrace trace_;
};

}  // namespace kiteopt::detail::io
