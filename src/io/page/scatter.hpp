// A figure of measurements, with a curve through them.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace kiteopt::detail::io::page {

struct Series {
  std::string title;
  // One that is not finite is not drawn.
  std::vector<double> values;
};

// In SVG, whose size does not grow with the number of points. The curve may be NaN in places.
std::string scatter_figure(const Series& across, const Series& up,
                           const std::function<double(double)>& curve, int height);

}  // namespace kiteopt::detail::io::page
