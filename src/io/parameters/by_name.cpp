// Tables and lists in which names place the values.
#include <algorithm>
#include <optional>
#include <stdexcept>
#include <unordered_set>
#include <utility>

#include "io/parameters/layouts.hpp"

namespace kiteopt::detail::io {
namespace {

// A column under its title, or a line after its name.
struct Labelled {
  std::string_view label;
  Cells cells{};
  std::optional<Named> named{};
};

std::string count_of_values(std::size_t count) {
  return std::to_string(count) + (count == 1 ? " value" : " values");
}

// For each parameter, the one that names it most closely, or null. So a column T does not compete
// with a column t.
std::vector<const Labelled*> closest_labels(const ParameterText& text, const ParameterNames& names,
                                            const std::vector<Labelled>& all) {
  std::vector<const Labelled*> named;
  for (const Labelled& one : all) {
    if (one.named) named.push_back(&one);
  }
  std::ranges::sort(named, {},
                    [](const Labelled* one) { return std::pair(one->named->likeness, one); });
  std::vector<const Labelled*> owners(names.size());
  for (const Labelled* one : named) {
    if (!one->named->rival.empty()) continue;
    for (std::size_t i = one->named->first; one->named->holds(i); ++i) {
      if (owners[i] == nullptr) owners[i] = one;
      const Named& owner = *owners[i]->named;
      if (owners[i] == one) continue;
      if (owner.name == one->named->name && owner.likeness < one->named->likeness) break;
      text.fail(one->label, quote(names.all()[i]) + " is named twice; remove or rename one");
    }
  }
  return owners;
}

// `kind` is "column" or "line".
void refuse_unnamed(const ParameterText& text, const ParameterNames& names,
                    const std::vector<Labelled>& all, const std::string& missing,
                    const std::string& kind) {
  const std::string lack = "no " + kind + " is named " + quote(missing);
  for (const Labelled& one : all) {
    if (one.named && !one.named->rival.empty()) text.fail(one.label, one.named->ambiguity());
  }
  for (const Labelled& one : all) {
    const std::vector<std::string> hints = names.hints(one.label);
    if (one.named || std::ranges::find(hints, stem_of(missing)) == hints.end()) continue;
    text.fail(one.label, quote(one.label) + " is no parameter, and " + lack +
                             "; write the name as the problem does" + names.nearest(one.label));
  }
  text.fail(all.front().label, lack + "; add one, as the file must give every parameter");
}

// "rate (error)" beside "best rate" is not the rate with its unit.
void refuse_doubtful_units(const ParameterText& text, const ParameterNames& names,
                           const std::vector<Labelled>& all,
                           const std::vector<const Labelled*>& owners) {
  std::unordered_map<std::string, const Labelled*> with_unit;
  for (const Labelled* owner : owners) {
    if (owner->named->likeness == Likeness::with_unit) with_unit[stem_of(owner->label)] = owner;
  }
  for (const Labelled& other : all) {
    if (other.named || with_unit.empty()) continue;
    for (const std::string& hint : names.hints(other.label)) {
      const auto one = with_unit.find(hint);
      if (one == with_unit.end()) continue;
      text.fail(one->second->label, "this or " + quote(other.label) + " may be the parameter " +
                                        quote(one->second->named->name) +
                                        "; give the right one just that name");
    }
  }
}

Parameters place_values(const ParameterText& text, const ParameterNames& names,
                        std::vector<Labelled> all, const std::string& kind) {
  for (Labelled& one : all) one.named = names.find(one.label);
  const std::vector<const Labelled*> owners = closest_labels(text, names, all);
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (owners[i] == nullptr) refuse_unnamed(text, names, all, names.all()[i], kind);
  }
  refuse_doubtful_units(text, names, all, owners);
  Parameters values;
  while (values.size() < names.size()) {
    const auto& [label, cells, named] = *owners[values.size()];
    Parameters own;
    for (const std::string_view cell : cells) {
      if (cell.empty()) text.fail(cell, "a value is missing here");
      own.push_back(text.value(cell));
    }
    // Beside the columns of vectors, a scalar may be repeated in each row.
    const bool repeated = kind == "column" && named->count == 1 && !cells.empty() &&
                          std::ranges::count(cells, cells[0]) == std::ssize(cells);
    if (own.size() != named->count && !repeated) {
      text.fail(label, "this " + kind + " has " + count_of_values(own.size()) + ", but " +
                           quote(named->name) + " takes " + count_of_values(named->count) +
                           "; give it just that many, with a point for decimals");
    }
    own.resize(named->count, own[0]);
    values.insert(values.end(), own.begin(), own.end());
  }
  return values;
}

void drop_empty_end(Cells& cells) {
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

template <class Split>
Parameters read_columns(const ParameterText& text, const ParameterNames& names, Cells titles,
                        Split cells_in) {
  drop_empty_end(titles);
  std::vector<Labelled> columns;
  for (const std::string_view title : titles) columns.push_back({title});
  // A short row may have lost any of its cells. That shows in the lengths of the columns, unless
  // some are skipped.
  const bool all_checked =
      std::ranges::all_of(titles, [&](auto title) { return names.find(title).has_value(); });
  std::size_t width = titles.size();
  for (const std::string_view row : text.rows) {
    Cells cells = cells_in(row);
    const bool is_short = cells.size() < titles.size();
    drop_empty_end(cells);
    if (cells.size() > titles.size() || (is_short && !all_checked)) {
      text.fail(row, "this row has " + count_of_values(cells.size()) + ", but the header names " +
                         std::to_string(titles.size()) +
                         "; give each column one name, and write a point for a decimal comma");
    }
    for (std::size_t k = 0; k < cells.size(); ++k) {
      columns[k].cells.push_back(cells[k]);
    }
    // An empty cell marks where a column breaks off, in case it goes on below.
    for (std::size_t k = cells.size(); k < width; ++k) {
      columns[k].cells.push_back(row.substr(row.size()));
    }
    width = cells.size();
  }
  for (Labelled& column : columns) drop_empty_end(column.cells);
  return place_values(text, names, std::move(columns), "column");
}

// The name that starts a line, and all that follows its separator.
struct ListEntry {
  std::string_view label, rest;
  char separator = 0;
};

ListEntry list_entry(std::string_view line) {
  line = without_blanks(line);
  for (std::size_t at = 0;; ++at) {
    const std::size_t step = find_separator(line.substr(at), ",;\t=: ");
    if (step == std::string_view::npos) return {without_quotes(line), line.substr(line.size())};
    at += step;
    const std::size_t next = line.find_first_not_of(" \t", at);
    const bool marked = std::string_view(",;=:").find(line[next]) != std::string_view::npos;
    if (marked || line[at] == '\t' || starts_as_number(line.substr(next, 2))) {
      return {without_quotes(line.substr(0, at)), line.substr(marked ? next + 1 : next),
              line[marked ? next : at]};
    }
    at = next - 1;
  }
}

Cells all_lines(const ParameterText& text) {
  Cells lines = text.headings;
  lines.insert(lines.end(), text.rows.begin(), text.rows.end());
  return lines;
}

// The first line that gives a parameter a number.
Cells::const_iterator list_start(const Cells& lines, const ParameterNames& names) {
  return std::ranges::find_if(lines, [&](std::string_view line) {
    const ListEntry entry = list_entry(line);
    return starts_as_number(entry.rest) && names.find(entry.label);
  });
}

// Under a header with the title "value", the names may be in any column, among any others. Empty
// for a file of another form.
std::vector<Labelled> entries_under_value(const ParameterText& text, const ParameterNames& names) {
  const auto is_value = [](std::string_view title) { return lower_case(title) == "value"; };
  const auto header = std::ranges::find_if(text.headings, [&](std::string_view line) {
    return std::ranges::any_of(cells_of(line, ",;\t"), is_value);
  });
  if (header == text.headings.end()) return {};
  const std::size_t at = find_separator(*header, ",;\t");
  if (at == std::string_view::npos) return {};
  const Cells titles = cells_of(*header, header->substr(at, 1));
  if (std::ranges::count_if(titles, is_value) != 1) return {};
  const auto value = std::ranges::find_if(titles, is_value) - titles.begin();

  const Cells lines = all_lines(text);
  std::vector<Cells> rows;
  std::vector<std::size_t> names_in(titles.size());
  for (auto line = lines.begin() + (header - text.headings.begin()) + 1; line != lines.end();
       ++line) {
    const Cells& cells = rows.emplace_back(cells_of(*line, header->substr(at, 1)));
    if (cells.size() != titles.size()) return {};
    for (std::size_t k = 0; k < cells.size(); ++k) names_in[k] += names.find(cells[k]) ? 1 : 0;
  }
  const auto most = std::ranges::max_element(names_in);
  if (*most == 0) return {};
  std::vector<Labelled> entries;
  entries.reserve(rows.size());
  for (const Cells& row : rows) entries.push_back({row[most - names_in.begin()], {row[value]}});
  return entries;
}

}  // namespace

Parameters read_by_columns(const ParameterText& text, const ParameterNames& names,
                           std::string_view header) {
  // The separator of the header also tells empty cells, and text with blanks in it.
  std::optional<std::invalid_argument> fault;
  if (const std::size_t at = find_separator(header, ",;\t"); at != std::string_view::npos) {
    const auto cells_in = [&](std::string_view row) { return cells_of(row, header.substr(at, 1)); };
    try {
      return read_columns(text, names, cells_in(header), cells_in);
    } catch (const std::invalid_argument& error) {
      fault = error;
    }
  }
  // A file that was typed may mix its separators.
  for (const char* const separators : {",;\t", ",;\t "}) {
    const Cells titles = words_of(header, separators);
    const bool is_whole = titles.size() == 1 && !names.find(titles[0]);
    if (is_whole && words_of(header).size() > 1) continue;
    try {
      return read_columns(text, names, titles, [&](auto row) { return text.fields(row); });
    } catch (const std::invalid_argument& error) {
      if (!fault) fault = error;
    }
  }
  throw std::invalid_argument(*fault);
}

std::optional<Parameters> read_name_list(const ParameterText& text, const ParameterNames& names) {
  std::vector<Labelled> entries = entries_under_value(text, names);
  if (!entries.empty()) return place_values(text, names, std::move(entries), "line");

  const Cells lines = all_lines(text);
  // A title such as "rate 2" may stand above plain numbers.
  if (lines.empty() || starts_as_number(lines.back())) return std::nullopt;
  const auto start = list_start(lines, names);
  if (start == lines.end()) return std::nullopt;
  std::unordered_set<std::string> listed;
  for (auto line = start; line != lines.end(); ++line) {
    if (const auto named = names.find(list_entry(*line).label)) listed.insert(named->name);
  }
  for (auto line = lines.begin(); line != lines.end(); ++line) {
    const auto [label, rest, separator] = list_entry(*line);
    const std::optional<Named> named = names.find(label);
    // A line above the start is a title, unless it has a number or is all that its parameter has.
    const bool is_title = named ? listed.contains(named->name) : !starts_as_number(rest);
    if (line < start && is_title) continue;
    if (line > start && starts_as_number(label)) {
      text.fail(label, "this line has no name, but others do; start each with its parameter");
    }
    entries.push_back({label});
    if (!named) continue;
    if (separator != ',' && rest.find('.') == std::string_view::npos) text.refuse_tight_comma(rest);
    entries.back().cells = text.fields(rest);
  }
  return place_values(text, names, std::move(entries), "line");
}

}  // namespace kiteopt::detail::io
