// Shows the progress of a search that takes long.
#pragma once

#include <functional>
#include <string>

#include "kiteopt/options.hpp"

namespace kiteopt::detail::io {

// On a terminal one line is overwritten. Elsewhere the lines come ever more rarely.
class ProgressLine {
 public:
  ProgressLine(bool quiet, bool terminal, std::function<void(const std::string&)> write);

  void update(const Progress& progress);
  // Erases the line.
  void close();

 private:
  bool quiet_;
  bool terminal_;
  std::function<void(const std::string&)> write_;
  // The time of the next line, in seconds of the search.
  double due_;
  bool is_open_ = false;
};

}  // namespace kiteopt::detail::io
