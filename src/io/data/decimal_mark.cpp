#include "io/data/decimal_mark.hpp"

#include <algorithm>
#include <string>

namespace kiteopt::detail::io {
namespace {

constexpr std::size_t index_of_mark(char mark) { return mark == '.' ? 0 : 1; }

constexpr bool shows_mark(CellForm form) {
  return form.kind == CellKind::decimal || form.kind == CellKind::grouped;
}

std::string name_of_mark(char mark) { return mark == '.' ? "point" : "comma"; }

}  // namespace

void DecimalMark::note(std::size_t k, std::string_view cell, CellForm form) {
  Column& column = columns_[k];
  if (form.kind == CellKind::ambiguous) {
    std::string_view& first = column.ambiguous[index_of_mark(form.mark)];
    if (first.empty()) first = cell;
  } else if (!shows_mark(form)) {
    const std::string_view digits = cell.substr(is_digit(cell.front()) ? 0 : 1);
    column.has_hundreds |= digits.size() == 3 && std::ranges::all_of(digits, is_digit);
  } else {
    if (witness_.empty()) {
      witness_ = cell;
      mark_ = form.mark;
    }
    if (form.mark != mark_) {
      const auto line = std::count(source_->text.data(), witness_.data(), '\n') + 1;
      fail_at(*source_, cell,
              quote(cell) + " needs a decimal " + name_of_mark(form.mark) + ", but " +
                  quote(witness_) + " on line " + std::to_string(line) + " needs a decimal " +
                  name_of_mark(mark_) + "; write all numbers with the same mark");
    }
    column.has_decimals = true;
    has_groups_ |= form.kind == CellKind::grouped;
  }
}

char DecimalMark::decide() const {
  const bool is_shown = !witness_.empty();
  bool is_decided = is_shown;
  char decided = mark_;
  for (const char mark : {'.', ','}) {
    for (const Column& column : columns_) {
      const std::string_view cell = column.ambiguous[index_of_mark(mark)];
      if (cell.empty()) continue;
      if (!is_decided) {
        if (!is_decimal(column, mark) && !other_columns_show(mark)) refuse(cell, mark);
        is_decided = true;
        decided = mark;
      }
      if (mark != decided && !(is_shown && is_thousands(column, mark))) refuse(cell, mark);
    }
  }
  return decided;
}

// With no other evidence a point is a decimal point, unless the file hints at a country that
// writes it between thousands. Those are the countries that separate with semicolons.
bool DecimalMark::is_decimal(const Column& column, char mark) const {
  const char separator = layout_->separator;
  return mark == '.' && separator != ';' && (separator == ',' || !column.has_hundreds);
}

// That other cells have the other mark is not enough, as the marks may be mixed by mistake.
bool DecimalMark::is_thousands(const Column& column, char mark) const {
  return has_groups_ ||
         (!column.has_decimals && (column.has_hundreds || mark == layout_->separator));
}

bool DecimalMark::other_columns_show(char mark) const {
  bool shown = false;
  RecordReader reader = layout_->rows();
  for (CsvRecord row; reader.next(row);) {
    if (row.is_comment) continue;
    for (const std::string_view cell : row.cells) {
      const CellForm form = form_of(cell);
      if (shows_mark(form) && form.mark != mark) return false;
      shown = shown || shows_mark(form);
    }
  }
  return shown;
}

void DecimalMark::refuse(std::string_view cell, char mark) const {
  std::string whole(cell);
  std::erase(whole, mark);
  std::string decimal(cell);
  if (!witness_.empty()) std::ranges::replace(decimal, mark, mark_);
  fail_at(*source_, cell,
          "the " + name_of_mark(mark) + " in " + quote(cell) +
              " may mark decimals or thousands; write " + decimal + "0 for a decimal, or " + whole +
              " and all other numbers with nothing between thousands");
}

}  // namespace kiteopt::detail::io
