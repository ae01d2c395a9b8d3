// The lines and lists of which the text reports are made.
#pragma once

#include <algorithm>
#include <span>

#include "io/report/report.hpp"
#include "io/text/source.hpp"

namespace kiteopt::detail::io {

// A longer list is cut short, and only the JSON has all of it.
inline constexpr std::size_t most_listed = 20;

// The text in a column after its label.
std::string line(std::string label, const std::string& text);
// The words of a text, on lines that fit a terminal.
std::string paragraph(const std::string& label, std::string_view text);

// Such as "1 box" and "2 boxes".
std::string boxes_text(std::uint64_t count);
// Empty unless a certificate was asked for.
std::string certificate_lines(const Result::Certificate& proof);

// One line for each of the first `count` names, in a column.
template <class Print>
void write_by_name(const TextSink& out, const std::vector<std::string>& names, std::size_t count,
                   Print print) {
  std::size_t width = 0;
  for (std::size_t i = 0; i < count; ++i) width = std::max(width, characters(names[i]));
  for (std::size_t i = 0; i < count; ++i)
    out("  " + names[i] + std::string(width - characters(names[i]), ' ') + print(i) + '\n');
}

void write_point(const TextSink& out, const std::string& title, const std::vector<double>& point,
                 const Subject& subject);
void write_box(const TextSink& out, const std::vector<std::string>& names,
               std::span<const Interval> box);
void mention_the_rest(const TextSink& out, std::size_t count, std::size_t shown);

}  // namespace kiteopt::detail::io
