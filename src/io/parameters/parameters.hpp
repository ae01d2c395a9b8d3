// The values of parameters, from files and from the command line.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/source.hpp"
#include "kiteopt/options.hpp"

namespace kiteopt::detail::io {

// One name for each of `count` entries, from names as a Description has them. Entries beyond
// those are called letter[i].
std::vector<std::string> entry_names(const std::vector<std::string>& declared, std::size_t count,
                                     char letter);

// One value for each name: by the names in the file if they place all, and else in reading order.
// These functions throw std::invalid_argument.
Parameters read_parameters(const Source& source, const std::vector<std::string>& names);

// The defaults, then the file if there is one, then each "I=V" or "NAME=V".
Parameters choose_parameters(const std::vector<std::string>& names, const Parameters& defaults,
                             const std::string& file, const std::vector<std::string>& assignments);

// The parts between the separators, without blanks around them.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);

}  // namespace kiteopt::detail::io
