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
  // How far each value's error bar reaches to either side, or none.
  std::vector<double> errors{};
};

using Curve = std::function<double(double)>;

// In SVG, whose size does not grow with the number of points. `band` gives how far a band reaches
// to either side of the curve. Both may be NaN in places.
std::string scatter_figure(const Series& across, const Series& up, const Curve& curve, int height,
                           const Curve& band = {});

}  // namespace kiteopt::detail::io::page
