#include "io/page/scatter.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "io/page/plot.hpp"
#include "kiteopt/interval/limit_check.hpp"

namespace kiteopt::detail::io::page {
namespace {

// Past these many, dots are small and have no error bars.
constexpr std::size_t most_large = 300;

// Of the points in one small square, only the first is drawn.
std::string dots(const Series& across, const Series& up, const Scale& x, const Scale& y,
                 int height) {
  constexpr int square = 4;
  std::set<std::pair<int, int>> taken;
  std::string path;
  std::string bars;
  for (std::size_t k = 0; k < across.values.size(); ++k) {
    check_limits_at(static_cast<int>(k));
    const double right = x.share(across.values[k]);
    const double above = y.share(up.values[k]);
    if (!(right >= 0 && right <= 1 && above >= 0 && above <= 1)) continue;
    const auto column = static_cast<int>(std::lround(Plot::width * right));
    const auto row = static_cast<int>(std::lround(height * (1 - above)));
    if (!taken.emplace(column / square, row / square).second) continue;
    path += path_step('M', column, row) + "h0";
    if (up.errors.empty() || !std::isfinite(up.errors[k]) || taken.size() > most_large) continue;
    for (const double sign : {-1.0, 1.0}) {
      const double end = std::clamp(y.share(up.values[k] + sign * up.errors[k]), 0.0, 1.0);
      bars += path_step(sign < 0 ? 'M' : 'L', column, height * (1 - end));
    }
  }
  const bool is_dense = taken.size() > most_large;
  // Among many dots, bars would hide the curve.
  return (is_dense || bars.empty() ? "" : element("path", {{"class", "bars"}, {"d", bars}})) +
         element("path", {{"class", is_dense ? "dots dense" : "dots"}, {"d", path}});
}

// One outline for each stretch on which the band is known.
std::string band_steps(const Plot& plot, const Scale& x, const Scale& y, const Curve& curve,
                       const Curve& band) {
  constexpr int points = 250;
  std::string steps;
  std::string way_back;
  for (int k = 0; k <= points + 1; ++k) {
    const double share = 1.0 * k / points;
    const double middle = k <= points ? curve(x.value(share)) : std::nan("");
    const double reach = std::isfinite(middle) ? band(x.value(share)) : middle;
    if (!std::isfinite(reach)) {
      if (!way_back.empty()) steps += std::exchange(way_back, "") + 'Z';
      continue;
    }
    const auto step = [&](char command, double value) {
      return path_step(command, Plot::x(share), plot.y(std::clamp(y.share(value), 0.0, 1.0)));
    };
    steps += step(way_back.empty() ? 'M' : 'L', middle + reach);
    way_back.insert(0, step('L', middle - reach));
  }
  return steps;
}

}  // namespace

std::string scatter_figure(const Series& across, const Series& up, const Curve& curve, int height,
                           const Curve& band) {
  const Scale x = Scale::around(across.values, true);
  std::vector<double> heights;
  heights.reserve(up.values.size() + across.values.size());
  heights = up.values;
  for (const double at : across.values) heights.push_back(curve(at));
  for (std::size_t k = 0; k < up.errors.size() && up.errors.size() <= most_large; ++k)
    heights.insert(heights.end(), {up.values[k] - up.errors[k], up.values[k] + up.errors[k]});
  const Scale y = Scale::around(std::move(heights), false);
  Plot plot(height);
  if (band) plot.add_path("band", band_steps(plot, x, y, curve, band));
  plot.add(dots(across, up, x, y, height));
  plot.add_path("curve", curve_steps(plot, Plot::width + 1, [&](int k) {
                  return y.share(curve(x.value(1.0 * k / Plot::width)));
                }));
  plot.add_ticks(x.ticks(8), y.ticks(height / 55));
  return plot.svg(across.title, up.title);
}

}  // namespace kiteopt::detail::io::page
