// The ways in which a file gives each parameter its value. Each function that returns values gives
// one for each parameter, or throws std::invalid_argument.
#pragma once

#include <optional>
#include <string_view>

#include "io/parameters/names.hpp"
#include "io/parameters/text.hpp"
#include "kiteopt/options.hpp"

namespace kiteopt::detail::io {

// The header names a column for each parameter.
Parameters read_by_columns(const ParameterText& text, const ParameterNames& names,
                           std::string_view header);

// Each line has a name and its values. Nothing for a file of another form.
std::optional<Parameters> read_name_list(const ParameterText& text, const ParameterNames& names);

// Row by row, in the order of the parameters.
Parameters read_in_order(const ParameterText& text, const ParameterNames& names);

// Throws if the heading suggests another order for the values that read_in_order has read.
void check_order(const ParameterText& text, const ParameterNames& names, std::string_view heading);

}  // namespace kiteopt::detail::io
