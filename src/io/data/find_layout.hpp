// Chooses the separator under which the start of a file makes a table.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "io/data/layout.hpp"
#include "io/text/source.hpp"

namespace kiteopt::detail::io {

// The arguments are those of read_csv. Throws std::invalid_argument.
TableLayout find_layout(const Source& source, const std::vector<std::string>& names,
                        std::size_t count);

}  // namespace kiteopt::detail::io
