#include "io/page/scatter.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "io/page/plot.hpp"
#include "kiteopt/interval/limit_check.hpp"

namespace kiteopt::detail::io::page {
namespace {

// Of the points in one small square, only the first is drawn.
std::string dots(const Series& across, const Series& up, const Scale& x, const Scale& y,
                 int height) {
  constexpr int square = 4;
  constexpr std::size_t most_large = 300;
  std::set<std::pair<int, int>> taken;
  std::string path;
  for (std::size_t k = 0; k < across.values.size(); ++k) {
    check_limits_at(static_cast<int>(k));
    const double right = x.share(across.values[k]);
    const double above = y.share(up.values[k]);
    if (!(right >= 0 && right <= 1 && above >= 0 && above <= 1)) continue;
    const auto column = static_cast<int>(std::lround(Plot::width * right));
    const auto row = static_cast<int>(std::lround(height * (1 - above)));
    if (taken.emplace(column / square, row / square).second)
      path += path_step('M', column, row) + "h0";
  }
  return element("path",
                 {{"class", taken.size() > most_large ? "dots dense" : "dots"}, {"d", path}});
}

}  // namespace

std::string scatter_figure(const Series& across, const Series& up,
                           const std::function<double(double)>& curve, int height) {
  const Scale x = Scale::around(across.values, true);
  std::vector<double> heights;
  heights.reserve(up.values.size() + across.values.size());
  heights = up.values;
  for (const double at : across.values) heights.push_back(curve(at));
  const Scale y = Scale::around(std::move(heights), false);
  Plot plot(height);
  plot.add(dots(across, up, x, y, height));
  plot.add_path("curve", curve_steps(plot, Plot::width + 1, [&](int k) {
                  return y.share(curve(x.value(1.0 * k / Plot::width)));
                }));
  plot.add_ticks(x.ticks(8), y.ticks(height / 55));
  return plot.svg(across.title, up.title);
}

}  // namespace kiteopt::detail::io::page
