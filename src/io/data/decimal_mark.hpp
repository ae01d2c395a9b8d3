// Decides from all cells whether a table writes decimals with a point or with a comma.
#pragma once

#include <array>
#include <cstddef>
#include <string_view>
#include <vector>

#include "io/data/cell.hpp"
#include "io/data/layout.hpp"
#include "io/text/source.hpp"

namespace kiteopt::detail::io {

// What fails here throws std::invalid_argument. The source and the layout must outlive this.
class DecimalMark {
 public:
  DecimalMark(const Source& source, const TableLayout& layout)
      : source_(&source), layout_(&layout), columns_(layout.columns.size()) {}

  // For each number in the k-th wanted column. Fails if it contradicts an earlier one.
  void note(std::size_t k, std::string_view cell, CellForm form);

  // '.' or ','. Fails if a cell such as 1,234 is left in doubt.
  [[nodiscard]] char decide() const;

 private:
  struct Column {
    // The first ambiguous cell with a point, and with a comma.
    std::array<std::string_view, 2> ambiguous;
    bool has_decimals = false;
    // Whole numbers such as 987, beside which 1.234 is likely a whole number too.
    bool has_hundreds = false;
  };

  [[nodiscard]] bool is_decimal(const Column& column, char mark) const;
  [[nodiscard]] bool is_thousands(const Column& column, char mark) const;
  [[nodiscard]] bool other_columns_show(char mark) const;
  [[noreturn]] void refuse(std::string_view cell, char mark) const;

  const Source* source_;
  const TableLayout* layout_;
  std::vector<Column> columns_;
  // The first cell that shows the mark. Empty if none does.
  std::string_view witness_;
  char mark_ = '.';
  bool has_groups_ = false;
};

}  // namespace kiteopt::detail::io
