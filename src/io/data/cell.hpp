// What one cell holds, as far as the cell alone can tell.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "kiteopt/interval.hpp"

namespace kiteopt::detail::io {

enum class CellKind : std::uint8_t {
  text,
  missing,
  whole,      // 12 or 1 234, which need no decimal mark
  decimal,    // 1.5 or 0.123
  grouped,    // 1,234.5 or 1,234,567, which also show the mark between thousands
  ambiguous,  // 1.234 or 1,234
};

struct CellForm {
  CellKind kind = CellKind::text;
  // The decimal mark that the cell shows, or would show if an ambiguous one is a decimal.
  char mark = '.';
};

CellForm form_of(std::string_view cell);

bool is_number(std::string_view cell);
bool is_missing(std::string_view cell);
inline bool is_text(std::string_view cell) { return form_of(cell).kind == CellKind::text; }

// Such as #DIV/0!, in any language.
bool is_error_value(std::string_view cell);

// The enclosure of a cell that is a number with this decimal mark.
std::optional<Interval> enclose_cell(std::string_view cell, char mark);

constexpr char other_mark(char mark) { return mark == '.' ? ',' : '.'; }

}  // namespace kiteopt::detail::io
