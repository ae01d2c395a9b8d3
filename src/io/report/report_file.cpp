#include "io/report/report_file.hpp"

#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <stdexcept>

#include "io/report/page_words.hpp"
#include "io/text/source.hpp"

namespace kiteopt::detail::io {
namespace {

// The ending keeps a slip on the command line from overwriting a model.
std::string checked(const std::string& path) {
  const std::string ending = lower_case(std::filesystem::path(path).extension().string());
  if (ending != ".html" && ending != ".htm")
    throw std::invalid_argument("kiteopt: --report is " + quote(path) + ", but must end in .html");
  std::error_code ignored;
  const std::filesystem::path file = std::filesystem::absolute(path);
  const std::filesystem::path target = exists(file, ignored) ? file : file.parent_path() / "";
  if (is_directory(file, ignored) || access(target.c_str(), W_OK) != 0)
    throw std::invalid_argument("kiteopt: --report is " + quote(path) +
                                ", which cannot be written");
  return path;
}

// -1 if none is chosen.
int index_of(const std::string& chosen, const std::string& flag,
             const std::vector<std::string>& names) {
  if (chosen.empty()) return -1;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (chosen == names[i] || chosen == std::to_string(i)) return static_cast<int>(i);
  }
  throw std::invalid_argument("kiteopt: " + flag + " is " + quote(chosen) +
                              ", but must be a variable's name, or an index below " +
                              std::to_string(names.size()) + suggestion(chosen, names));
}

std::array<int, 2> drawn(const ReportFile::Wish& wish, const std::vector<std::string>& names) {
  int across = index_of(wish.across, "--report-x", names);
  int up = index_of(wish.up, "--report-y", names);
  const auto other_than = [&](int taken) { return taken == 0 && names.size() > 1 ? 1 : 0; };
  if (across < 0) across = other_than(up);
  if (up < 0) up = other_than(across);
  return {across, up};
}

}  // namespace

ReportFile::ReportFile(const Wish& wish, const Box& box, const std::vector<std::string>& names)
    : path_(checked(wish.path)), box_(box), trace_(box, drawn(wish, names)) {}

void ReportFile::write(const Result& result, const Subject& subject) const {
  write_file(path_, page::html(page_words(result, subject, trace_.plot_data.get()), result, box_,
                               subject.variables, trace_));
}

}  // namespace kiteopt::detail::io
