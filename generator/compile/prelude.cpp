#include "compile/prelude.hpp"

#include <algorithm>
#include <sstream>

namespace kiteopt::detail {
namespace {

constexpr std::string_view standard_headers =
    "<algorithm><array><chrono><cmath><cstddef><cstdint><cstdio><cstdlib><cstring><fstream>"
    "<functional><iomanip><iostream><limits><map><memory><numbers><numeric><optional><random>"
    "<span><sstream><stdexcept><string><string_view><tuple><utility><vector>";

std::string_view without_blanks(std::string_view line) {
  line.remove_prefix(std::min(line.size(), line.find_first_not_of(" \t\r")));
  return line.substr(0, line.find_last_not_of(" \t\r") + 1);
}

// "<name>" if the line includes that and holds nothing else.
std::string_view header_in(std::string_view line) {
  constexpr std::string_view directive = "#include ";
  if (!line.starts_with(directive)) return {};
  line.remove_prefix(directive.size());
  return line.starts_with('<') && line.find('>') == line.size() - 1 ? line : "";
}

}  // namespace

Prelude::Prelude(std::string_view source) {
  std::istringstream lines{std::string(source)};
  std::string read;
  bool is_open = true;
  is_all = true;
  for (std::string whole; std::getline(lines, whole);) {
    const std::string_view line = without_blanks(whole);
    const std::string_view header = header_in(line);
    const bool is_own = header.starts_with("<kiteopt/");
    const bool is_standard =
        !header.empty() && standard_headers.find(header) != std::string_view::npos;
    // A backslash or its trigraph joins the next line to a comment, and a carriage return ends one.
    const bool is_comment = line.starts_with("//") && !line.ends_with('\\') &&
                            !line.ends_with("?/") && line.find('\r') == std::string_view::npos;
    is_open = is_open && (is_own || is_standard || is_comment || line.empty());
    if (is_open && !header.empty()) read.append(line) += '\n';
    // Sources that differ only in later headers share a prelude.
    if (is_open && is_own) {
      includes = read;
      is_all = true;
    } else if (line.starts_with('#')) {
      is_all = false;
    }
  }
}

}  // namespace kiteopt::detail
