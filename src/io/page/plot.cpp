#include "io/page/plot.hpp"

#include <algorithm>

#include "core/numbers.hpp"

namespace kiteopt::detail::io::page {

void Plot::add_path(const char* style, const std::string& steps) {
  if (!steps.empty()) add(element("path", {{"class", style}, {"d", steps}}));
}

void Plot::add_ring(double across, double up) {
  if (!(std::min(across, up) >= -0.01 && across <= 1.01 && up <= 1.01)) return;
  for (const char* style : {"halo", "ring"})
    add(element("circle", {{"class", style}, {"cx", x(across)}, {"cy", y(up)}, {"r", 13}}));
}

// A narrow page has larger letters, and room for only some of the labels.
void Plot::add_ticks(const std::vector<Tick>& below, const std::vector<Tick>& left) {
  std::size_t letters = 0;
  for (const Tick& tick : below) letters = std::max(letters, tick.label.size() + 1);
  const std::size_t wide = 1 + letters * below.size() / 75;
  const std::size_t narrow = wide * (1 + letters * below.size() / (45 * wide));
  for (std::size_t k = 0; k < below.size(); ++k) {
    const double at = x(below[k].share);
    add(element("line", {{"x1", at}, {"x2", at}, {"y1", height_}, {"y2", height_ + 8}}));
    if (k % wide != 0) continue;
    add(element("text",
                {{"class", k % narrow == 0 ? "below" : "below spare"},
                 {"x", at},
                 {"y", height_ + 10},
                 {"dy", "1em"}},
                below[k].label));
  }
  for (const Tick& tick : left) {
    const double at = y(tick.share);
    add(element("line", {{"x1", -8}, {"x2", 0}, {"y1", at}, {"y2", at}}));
    add(element("text", {{"class", "left"}, {"x", -14}, {"y", at}, {"dy", ".35em"}}, tick.label));
  }
}

std::string Plot::svg(const std::string& below, const std::string& left) const {
  const std::string frame =
      element("rect", {{"class", "frame"}, {"width", width}, {"height", height_}}) +
      element("text",
              {{"class", "below title"}, {"x", width / 2}, {"y", height_ + 14}, {"dy", "2.3em"}},
              escape(below)) +
      element("text", {{"class", "title"}, {"y", -20}}, escape(left));
  return element("svg",
                 {{"viewBox", "-160 -60 1220 " + std::to_string(height_ + 175)},
                  {"role", "img"},
                  {"aria-label", left + " against " + below}},
                 markup_ + frame);
}

std::string curve_steps(const Plot& plot, int points, const std::function<double(int)>& height) {
  std::string steps;
  bool joined = false;
  for (int k = 0; k < points; ++k) {
    const double share = height(k);
    const bool inside = share >= 0 && share <= 1;
    if (inside) steps += path_step(joined ? 'L' : 'M', Plot::x(k / (points - 1.0)), plot.y(share));
    joined = inside;
  }
  return steps;
}

std::string path_step(char command, double x, double y) {
  return command + print_roughly(x, 5) + ' ' + print_roughly(y, 5);
}

}  // namespace kiteopt::detail::io::page
