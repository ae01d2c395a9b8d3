// The cells of a column that names groups.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "io/text/source.hpp"

namespace kiteopt::detail::io {

// In one column.
inline constexpr std::size_t most_labels = 1000;

// Words such as "none" and "-" are no gaps here, as they name a group just as often.
bool is_missing_label(std::string_view cell);

// Its place among the known ones, to which a new one is added. Throws std::invalid_argument.
std::size_t number_of_label(const Source& source, std::string_view cell,
                            std::vector<std::string>& known);

// Two that may be one label, typed in two ways: they differ only in case, blanks, points at their
// ends, the width of their letters, or their accents and how those are stored.
std::optional<std::pair<std::string, std::string>> similar_labels(
    const std::vector<std::string>& labels);

}  // namespace kiteopt::detail::io
