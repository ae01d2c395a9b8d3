#include "io/parameters/parameters.hpp"

#include <algorithm>
#include <optional>
#include <stdexcept>

#include "core/numbers.hpp"
#include "io/parameters/layouts.hpp"
#include "io/text/read_number.hpp"
#include "kiteopt/interval/limit_check.hpp"

namespace kiteopt::detail::io {
namespace {

// The last heading that names a parameter, as a line of units may follow it. Or else a comment of
// nothing but names, which is how NumPy writes a header.
std::optional<std::string_view> naming_header(const ParameterText& text,
                                              const ParameterNames& names) {
  const auto is_name = [&](std::string_view word) { return names.find(word).has_value(); };
  for (auto line = text.headings.rbegin(); line != text.headings.rend(); ++line) {
    if (std::ranges::any_of(words_of(*line, ",;\t"), is_name) ||
        std::ranges::any_of(words_of(*line), is_name)) {
      return *line;
    }
  }
  for (auto line = text.comments.rbegin(); line != text.comments.rend(); ++line) {
    for (const Cells& words : {words_of(*line, ",;\t"), words_of(*line)}) {
      if (words.size() > 1 && std::ranges::all_of(words, is_name)) return *line;
    }
  }
  return std::nullopt;
}

// Which message helps more, when a file can be read neither by name nor in order.
bool is_meant_by_name(const ParameterText& text, const ParameterNames& names,
                      std::string_view header) {
  const auto is_name = [&](std::string_view word) { return names.find(word).has_value(); };
  const Cells titles = words_of(header, ",;\t");
  if (std::ranges::all_of(titles, is_name) || std::ranges::all_of(words_of(header), is_name)) {
    return true;
  }
  const bool in_one_row = text.rows.size() == 1 && titles.size() == names.size();
  return !in_one_row && std::ranges::any_of(titles, is_name);
}

void assign(const std::string& assignment, const ParameterNames& names, Parameters& values) {
  const auto refuse = [&](const std::string& why) {
    return std::invalid_argument("kiteopt: --param " + quote(assignment) + ": " + why);
  };
  const std::string text = decode(assignment);
  const Cells sides = split(text, "=");
  if (sides.size() != 2) throw refuse("expected I=V or NAME=V, such as 0=1.5");
  if (names.size() == 0) throw refuse("the problem has no parameters");
  std::optional<std::size_t> index = parse_number<std::size_t>(sides[0]);
  const std::optional<Named> named = index ? std::nullopt : names.find(sides[0]);
  if (named && named->likeness != Likeness::with_unit) {
    if (!named->rival.empty()) throw refuse(named->ambiguity());
    if (named->count > 1) {
      throw refuse(quote(named->name) + " has " + std::to_string(named->count) +
                   " entries; name one, as " + quote(names.all()[named->first]) +
                   ", or give all with --params FILE");
    }
    index = named->first;
  }
  if (!index || *index >= names.size()) {
    throw refuse("the parameters are 0 to " + std::to_string(names.size() - 1) + ", or " +
                 names.all().front() + " to " + names.all().back() + names.nearest(sides[0]));
  }
  const std::optional<Interval> number = read_enclosure(sides[1]);
  if (!number || !is_bounded(*number)) {
    throw refuse("the value must be a finite number, with a point for decimals");
  }
  values[*index] = *number;
}

}  // namespace

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  Cells parts;
  while (true) {
    check_limits_now_and_then();
    const std::size_t end = text.find_first_of(separators);
    parts.push_back(without_blanks(text.substr(0, end)));
    if (end == std::string_view::npos) return parts;
    text.remove_prefix(end + 1);
  }
}

std::vector<std::string> entry_names(const std::vector<std::string>& declared, std::size_t count,
                                     char letter) {
  // A run that is past its limits needs the names for its report.
  const LimitsInForce unchecked(nullptr);
  std::vector<std::string> names;
  names.reserve(count);
  for (const std::string& name : declared) {
    // "m[2][3]" falls into "m", "2", "", "3" and "".
    const Cells parts = split(name, "[]");
    const std::size_t rows = parts.size() > 2 ? parse_number<std::size_t>(parts[1]).value_or(0) : 0;
    const std::size_t columns =
        parts.size() > 4 ? parse_number<std::size_t>(parts[3]).value_or(0) : 0;
    if (rows == 0) names.push_back(name);
    const std::size_t width = std::max<std::size_t>(columns, 1);
    for (std::size_t i = 0; i / width < rows && names.size() < count; ++i) {
      names.push_back(std::string(parts[0]) + '(' + std::to_string(i / width + 1) +
                      (columns > 0 ? ',' + std::to_string(i % width + 1) : "") + ')');
    }
  }
  while (names.size() < count) {
    names.push_back(std::string{letter, '['} + std::to_string(names.size()) + ']');
  }
  names.resize(count);
  return names;
}

Parameters read_parameters(const Source& source, const std::vector<std::string>& names) {
  const ParameterText text(source);
  const ParameterNames known(names);
  const std::optional<std::string_view> header = naming_header(text, known);
  std::optional<std::invalid_argument> by_columns;
  if (header && !text.rows.empty()) {
    try {
      return read_by_columns(text, known, *header);
    } catch (const std::invalid_argument& error) {
      by_columns = error;
    }
  }
  if (const std::optional<Parameters> listed = read_name_list(text, known)) return *listed;
  // Names that do not place every value are harmless where they agree with the order.
  try {
    Parameters values = read_in_order(text, known);
    if (header) check_order(text, known, *header);
    for (const std::string_view heading : text.headings) check_order(text, known, heading);
    return values;
  } catch (const std::invalid_argument&) {
    if (by_columns && is_meant_by_name(text, known, *header))
      throw std::invalid_argument(*by_columns);
    throw;
  }
}

Parameters choose_parameters(const std::vector<std::string>& names, const Parameters& defaults,
                             const std::string& file, const std::vector<std::string>& assignments) {
  Parameters values = file.empty() ? defaults : read_parameters(read_source(file), names);
  values.resize(names.size(), Interval::empty());
  if (!assignments.empty()) {
    const ParameterNames known(names);
    for (const std::string& assignment : assignments) assign(assignment, known, values);
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (!values[i].is_empty()) continue;
    throw std::invalid_argument("kiteopt: the parameter " + names[i] +
                                " has no value; give --param " + std::to_string(i) + "=V, or all " +
                                std::to_string(names.size()) + " with --params FILE");
  }
  return values;
}

}  // namespace kiteopt::detail::io
