// Walks over the rows of a table, and refuses those that may be something else.
#pragma once

#include <cstddef>
#include <optional>

#include "io/data/layout.hpp"
#include "io/data/records.hpp"
#include "io/text/source.hpp"

namespace kiteopt::detail::io {

// The source and the layout must outlive this.
class RowReader {
 public:
  RowReader(const Source& source, const TableLayout& layout)
      : source_(&source), layout_(&layout), records_(layout.rows()) {}

  // False at the end of the table. Throws std::invalid_argument.
  bool next();

  [[nodiscard]] const CsvRecord& record() const { return record_; }
  // One for each wanted column.
  [[nodiscard]] const Cells& cells() const { return taken_; }

 private:
  void check_comments();
  void check_line_breaks() const;
  void check_label() const;
  [[noreturn]] void refuse_width() const;

  const Source* source_;
  const TableLayout* layout_;
  RecordReader records_;
  CsvRecord record_;
  Cells taken_;
  // The first row that starts with #, and whether another does not.
  std::optional<std::string_view> hashed_;
  bool has_plain_ = false;
};

}  // namespace kiteopt::detail::io
