#include "page/scatter.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "page/plot.hpp"
#include "text/numbers.hpp"

namespace kiteopt::detail::page {
namespace {

// Holds some values, with a margin.
class DataAxis {
 public:
  DataAxis(const std::vector<double>& values, bool may_be_logarithmic) {
    std::vector<double> sorted = values;
    std::erase_if(sorted, [](double value) { return !(std::abs(value) < 1e300); });
    if (sorted.empty()) return;
    std::ranges::sort(sorted);
    // A series of dilutions would else be drawn in one heap.
    logarithmic_ = may_be_logarithmic && sorted.front() > 0 &&
                   sorted.back() > 1000 * sorted.front() &&
                   sorted.back() > 10 * sorted[sorted.size() / 2];
    low_ = spread(sorted.front());
    high_ = spread(sorted.back());
    const double size = std::max({-low_, high_, 1e-280});
    const double margin = std::max(0.04 * (high_ - low_), (low_ < high_ ? 1e-14 : 0.1) * size);
    low_ -= margin;
    high_ += margin;
  }

  // From 0 to 1 along the axis, and back.
  [[nodiscard]] double share(double value) const { return (spread(value) - low_) / (high_ - low_); }
  [[nodiscard]] double value(double share) const { return unspread(low_ + share * (high_ - low_)); }

  // Round values, with their labels.
  [[nodiscard]] std::vector<std::pair<double, std::string>> ticks(int most) const {
    const double least_step = std::max((high_ - low_) / most, logarithmic_ ? 1.0 : 0.0);
    const double decade = std::pow(10, std::floor(std::log10(least_step)));
    double step = 10 * decade;
    for (const double digit : {5.0, 2.0, 1.0}) {
      if (digit * decade >= least_step) step = digit * decade;
    }
    const auto digits = static_cast<int>(std::log10(std::max({-low_, high_, step}) / decade)) + 1;
    std::vector<std::pair<double, std::string>> ticks;
    for (int k = 0; k <= most; ++k) {
      const double at = (std::ceil(low_ / step) + k) * step;
      if (at <= high_)
        ticks.emplace_back(unspread(at), print_roughly(unspread(at), std::max(digits, 5)));
    }
    return ticks;
  }

 private:
  [[nodiscard]] double spread(double value) const {
    return logarithmic_ ? std::log10(value) : value;
  }
  [[nodiscard]] double unspread(double at) const { return logarithmic_ ? std::pow(10, at) : at; }

  bool logarithmic_ = false;
  double low_ = -1;
  double high_ = 1;
};

bool is_inside(double share) { return share >= 0 && share <= 1; }

std::string path_step(char command, double x, double y) {
  return command + print_roughly(x, 5) + ' ' + print_roughly(y, 5);
}

// Of the points in one small square, only the first is drawn.
std::string dots(const Series& across, const Series& up, const DataAxis& x, const DataAxis& y,
                 int height) {
  constexpr int square = 4;
  constexpr std::size_t most_large = 300;
  std::set<std::pair<int, int>> taken;
  std::string path;
  for (std::size_t k = 0; k < across.values.size(); ++k) {
    const double right = x.share(across.values[k]);
    const double above = y.share(up.values[k]);
    if (!is_inside(right) || !is_inside(above)) continue;
    const auto column = static_cast<int>(std::lround(Plot::width * right));
    const auto row = static_cast<int>(std::lround(height * (1 - above)));
    if (taken.emplace(column / square, row / square).second)
      path += path_step('M', column, row) + "h0";
  }
  return element("path",
                 {{"class", taken.size() > most_large ? "dots dense" : "dots"}, {"d", path}});
}

// It is broken where it is undefined or leaves the frame, as at a pole.
std::string curve_path(const std::function<double(double)>& curve, const DataAxis& x,
                       const DataAxis& y, int height) {
  std::string path;
  bool joined = false;
  for (int pixel = 0; pixel <= Plot::width; ++pixel) {
    const double above = y.share(curve(x.value(1.0 * pixel / Plot::width)));
    if (is_inside(above)) path += path_step(joined ? 'L' : 'M', pixel, height * (1 - above));
    joined = is_inside(above);
  }
  return element("path", {{"class", "curve"}, {"d", path}});
}

}  // namespace

std::string scatter_figure(const Series& across, const Series& up,
                           const std::function<double(double)>& curve, int height) {
  const DataAxis x(across.values, true);
  std::vector<double> heights = up.values;
  for (const double at : across.values) heights.push_back(curve(at));
  const DataAxis y(heights, false);
  Plot plot(height);
  plot.add(dots(across, up, x, y, height) + curve_path(curve, x, y, height));
  for (const auto& [value, label] : x.ticks(8))
    plot.tick_below(Plot::width * x.share(value), label);
  for (const auto& [value, label] : y.ticks(height / 55))
    plot.tick_left(height * (1 - y.share(value)), label);
  return plot.svg(across.title, up.title);
}

}  // namespace kiteopt::detail::page
