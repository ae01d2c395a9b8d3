// The frame of a figure, with its ticks and titles.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "io/page/markup.hpp"
#include "io/page/scale.hpp"
#include "kiteopt/solver/search_trace.hpp"

namespace kiteopt::detail::io::page {

// The plot's area is from (0, 0), at its top left, to (width, height).
class Plot {
 public:
  static constexpr int width = Axis::pixels;

  explicit Plot(int height) : height_(height) {}

  // Of shares of the axes.
  [[nodiscard]] static double x(double share) { return width * share; }
  [[nodiscard]] double y(double share) const { return height_ * (1 - share); }

  void add(const std::string& markup) { markup_ += markup; }
  void add_path(const char* style, const std::string& steps);
  // A ring around the point.
  void add_ring(double across, double up);
  void add_ticks(const std::vector<Tick>& below, const std::vector<Tick>& left);

  [[nodiscard]] std::string svg(const std::string& below, const std::string& left) const;

 private:
  int height_;
  std::string markup_;
};

// Through these many heights, as shares of the axis, at even distances across the plot. It is
// broken where they are undefined or leave the frame, as at a pole.
std::string curve_steps(const Plot& plot, int points, const std::function<double(int)>& height);

// Such as "L10 20".
std::string path_step(char command, double x, double y);

}  // namespace kiteopt::detail::io::page
