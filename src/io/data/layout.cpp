#include "io/data/layout.hpp"

#include <algorithm>
#include <span>

#include "io/data/cell.hpp"

namespace kiteopt::detail::io {
namespace {

std::vector<CellSpan> spans_of(const CsvRecord& record) {
  std::vector<CellSpan> spans;
  const char* counted = record.text.data();
  std::size_t end = 0;
  for (const std::string_view cell : record.cells) {
    const std::size_t first = end + characters({counted, cell.data()});
    end = first + characters(cell);
    counted = cell.data() + cell.size();
    spans.push_back({first, end});
  }
  return spans;
}

// Blanks cannot show an empty cell, unless each of the others stands under a heading of its own.
bool take_aligned(const TableLayout& layout, const CsvRecord& row, Cells& taken) {
  if (layout.spans.empty() || row.text.find_first_of("\t\n") != row.text.npos) return false;
  std::vector<std::size_t> places;
  for (const CellSpan cell : spans_of(row)) {
    const auto from = std::ranges::upper_bound(layout.spans, cell.first, {}, &CellSpan::end);
    const auto to = std::ranges::lower_bound(layout.spans, cell.end, {}, &CellSpan::first);
    const auto place = static_cast<std::size_t>(from - layout.spans.begin());
    if (to - from != 1 || (!places.empty() && places.back() == place)) return false;
    places.push_back(place);
  }
  for (std::size_t k = 0; k < taken.size(); ++k) {
    const auto found = std::ranges::lower_bound(places, layout.columns[k]);
    const bool is_there = found != places.end() && *found == layout.columns[k];
    taken[k] = is_there ? row.cells[static_cast<std::size_t>(found - places.begin())]
                        : row.text.substr(row.text.size());
  }
  return true;
}

// A separator within a cell, as in 1,234.5, moves all later cells to the right. So cells beyond the
// last column are harmless only where no number can have been moved.
bool is_harmless_excess(const TableLayout& layout, const Cells& cells) {
  const std::span<const std::string_view> all(cells);
  const std::string_view last = cells[layout.width - 1];
  const auto excess = all.subspan(layout.width);
  const bool takes_last = layout.takes(layout.width - 1);
  if (std::ranges::all_of(excess, &std::string_view::empty)) {
    return layout.separator != ',' || takes_last || cells.size() <= layout.padded_width ||
           !is_number(last);
  }
  // A label may hold the separator, and would be cut short.
  const auto labels = std::span(layout.columns).last(layout.labels);
  if (std::ranges::find(labels, layout.width - 1) != labels.end()) return false;
  if (takes_last) return is_text(excess.front());
  // The words of a remark in the last column.
  return is_by_blanks(layout.separator) && is_text(last) &&
         std::ranges::none_of(all.first(layout.width - 1), is_text);
}

}  // namespace

void TableLayout::set_header(const CsvRecord& header) {
  headings = header.cells;
  width = padded_width = headings.size();
  const bool is_aligned = is_by_blanks(separator) && header.text.find("  ") != header.text.npos &&
                          header.text.find_first_of("\t\n") == header.text.npos;
  spans = is_aligned ? spans_of(header) : std::vector<CellSpan>();
}

bool TableLayout::takes(std::size_t column) const {
  return std::ranges::find(columns, column) != columns.end();
}

bool TableLayout::take(const CsvRecord& row, Cells& taken) const {
  const Cells& cells = row.cells;
  taken.resize(columns.size());
  for (std::size_t k = 0; k < columns.size(); ++k) {
    taken[k] = columns[k] < cells.size() ? cells[columns[k]] : row.text.substr(row.text.size());
  }
  if (cells.size() > width) return is_harmless_excess(*this, cells);
  if (cells.size() == width || !is_by_blanks(separator)) return true;
  // If too few cells are left for the wanted columns, it does not matter which one is missing.
  return take_aligned(*this, row, taken) || cells.size() < columns.size();
}

RowKind TableLayout::kind_of(const CsvRecord& row) const {
  Cells taken;
  if (!take(row, taken)) return RowKind::bad;
  RowKind kind = RowKind::complete;
  taken.resize(taken.size() - labels);
  for (const std::string_view cell : taken) {
    const CellKind form = form_of(cell).kind;
    if (form == CellKind::text) return RowKind::bad;
    if (form == CellKind::missing) kind = RowKind::incomplete;
  }
  return kind;
}

bool TableLayout::may_be_row(const CsvRecord& comment) const {
  const std::string_view text = without_blanks(comment.text);
  return text.starts_with('#') && comment.cells.front().data() == text.data() + 1 && !takes(0) &&
         comment.cells.size() >= width && kind_of(comment) != RowKind::bad;
}

}  // namespace kiteopt::detail::io
