#include "io/report/text_layout.hpp"

#include "core/numbers.hpp"

namespace kiteopt::detail::io {
namespace {

constexpr std::size_t label_width = 12;

}  // namespace

std::string line(std::string label, const std::string& text) {
  label.resize(std::max<std::size_t>(label.size() + 1, label_width), ' ');
  return label + text + '\n';
}

std::string paragraph(const std::string& label, std::string_view text) {
  constexpr std::size_t room = 100 - label_width;
  std::string lines;
  while (!text.empty()) {
    const std::size_t space = text.size() <= room ? text.size() : text.rfind(' ', room);
    const std::size_t end = space == std::string_view::npos ? text.size() : space;
    lines += line(lines.empty() ? label : "", std::string(text.substr(0, end)));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return lines;
}

std::string boxes_text(std::uint64_t count) {
  return std::to_string(count) + (count == 1 ? " box" : " boxes");
}

std::string certificate_lines(const Result::Certificate& proof) {
  if (!proof.error.empty()) return paragraph("certificate", "none, as " + proof.error);
  if (proof.file.empty()) return "";
  return line("certificate", proof.file + ", " + std::to_string(proof.bytes) + " bytes in " +
                                 print_roughly(proof.seconds, 3) + " s");
}

void write_box(const TextSink& out, const std::vector<std::string>& names,
               std::span<const Interval> box) {
  write_by_name(out, names, box.size(),
                [&](std::size_t i) { return " in " + print_interval(box[i]); });
}

void mention_the_rest(const TextSink& out, std::size_t count, std::size_t shown) {
  if (count > shown) out("and " + std::to_string(count - shown) + " more, which --json lists\n");
}

void write_point(const TextSink& out, const std::string& title, const std::vector<double>& point,
                 const Subject& subject) {
  out('\n' + title + '\n');
  write_by_name(out, subject.variables, point.size(),
                [&](std::size_t i) { return " = " + print_double(point[i]); });
}

}  // namespace kiteopt::detail::io
