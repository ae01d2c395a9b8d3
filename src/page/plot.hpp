// The frame of a figure, with its ticks and titles.
#pragma once

#include <string>

#include "kiteopt/solver/search_trace.hpp"
#include "page/markup.hpp"

namespace kiteopt::detail::page {

// The plot's area is from (0, 0), at its top left, to (width, height).
class Plot {
 public:
  static constexpr int width = Axis::pixels;

  explicit Plot(int height) : height_(height) {}

  void add(const std::string& markup) { markup_ += markup; }

  void tick_below(double x, const std::string& label) {
    add(element("line", {{"x1", x}, {"x2", x}, {"y1", height_}, {"y2", height_ + 8}}));
    add(element("text", {{"x", x}, {"y", height_ + 32}, {"text-anchor", "middle"}}, label));
  }

  void tick_left(double y, const std::string& label) {
    add(element("line", {{"x1", -8}, {"x2", 0.0}, {"y1", y}, {"y2", y}}));
    add(element("text", {{"x", -14}, {"y", y + 6}, {"text-anchor", "end"}}, label));
  }

  [[nodiscard]] std::string svg(const std::string& below, const std::string& left) const {
    const std::string frame =
        element("rect", {{"class", "frame"}, {"width", width}, {"height", height_}}) +
        element("text", {{"x", width / 2.0}, {"y", height_ + 66}, {"text-anchor", "middle"}},
                escape(below)) +
        element("text",
                {{"x", -height_ / 2.0},
                 {"y", -115},
                 {"text-anchor", "middle"},
                 {"transform", "rotate(-90)"}},
                escape(left));
    return element("svg",
                   {{"viewBox", "-140 -20 1190 " + std::to_string(height_ + 100)},
                    {"role", "img"},
                    {"aria-label", left + " against " + below}},
                   markup_ + frame);
  }

 private:
  int height_;
  std::string markup_;
};

}  // namespace kiteopt::detail::page
