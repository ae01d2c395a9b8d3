#include <algorithm>
#include <cmath>
#include <ranges>
#include <set>

#include "page/markup.hpp"
#include "page/page.hpp"
#include "page/plot.hpp"
#include "text/numbers.hpp"

namespace kiteopt::detail::page {
namespace {

// Where each of two bounds is drawn: by its distance from a value, with a scale that is linear up
// to `unit` and logarithmic beyond.
struct Scale {
  static constexpr int height = 460;

  Scale(Interval last, const std::vector<Progress>& history, bool maximized) {
    origin = maximized ? last.lower() : last.upper();
    if (!std::isfinite(origin)) origin = 0;
    const double gap = std::isfinite(last.width()) ? last.width() : 0;
    unit = std::pow(10, std::floor(std::log10(std::max(gap, 1e-9 * (1 + std::abs(origin))))));
    for (const Progress& progress : history) {
      for (const double bound : {progress.minimum.lower(), progress.minimum.upper()}) {
        const double at = spread(bound - origin);
        if (!std::isfinite(at)) continue;
        lowest = std::min(lowest, at - 1);
        highest = std::max(highest, at + 1);
      }
    }
  }

  [[nodiscard]] double spread(double distance) const { return std::asinh(distance / unit); }
  [[nodiscard]] double y(double distance) const {
    return height * std::clamp((highest - spread(distance)) / (highest - lowest), 0.0, 1.0);
  }

  double origin;
  double unit;
  double lowest = -3;
  double highest = 3;
};

void add_distance_ticks(Plot& plot, const Scale& scale) {
  const double decade = std::log(10.0);
  const int stride = 1 + static_cast<int>((scale.highest - scale.lowest) / decade / 9);
  plot.tick_left(scale.y(0), "0");
  for (const double sign : {-1.0, 1.0}) {
    for (int k = stride - 1;; k += stride) {
      const double distance = sign * scale.unit * std::pow(10, k);
      const double at = scale.spread(distance);
      if (!(scale.lowest < at && at < scale.highest)) break;
      plot.tick_left(scale.y(distance), print_roughly(distance, 1));
    }
  }
}

}  // namespace

std::string bounds_figure(const Result& result, std::vector<Progress> history) {
  history.push_back({.minimum = result.minimum, .seconds = result.stats.seconds});
  const auto decades = [](const Progress& at) { return std::log10(std::max(at.seconds, 1e-7)); };
  const double first = decades(history.front()) - 0.05;
  const double last = std::max(decades(history.back()) + 0.05, first + 0.5);
  const auto x = [&](double at) { return Plot::width * (at - first) / (last - first); };
  const Scale scale(result.minimum, history, result.maximized);

  Plot plot(Scale::height);
  for (const bool upper : {false, true}) {
    std::string path;
    for (const Progress& progress : history) {
      const double bound = upper ? progress.minimum.upper() : progress.minimum.lower();
      path += path.empty() ? "M" : "H";
      path += print_roughly(x(decades(progress)), 4);
      path += &progress == &history.front() ? " " : "V";
      path += print_roughly(scale.y(bound - scale.origin), 4);
    }
    plot.add(element("path", {{"class", upper ? "upper" : "lower"}, {"d", path + "H1000"}}));
  }
  for (auto k = static_cast<int>(std::floor(first)); k <= last; ++k) {
    for (const double digit : {1.0, 2.0, 5.0}) {
      const double at = k + std::log10(digit);
      if (first <= at && at <= last && (digit == 1 || last - first < 3))
        plot.tick_below(x(at), print_roughly(std::pow(10, at), 1));
    }
  }
  add_distance_ticks(plot, scale);
  return plot.svg("seconds", "distance from " + print_roughly(scale.origin, 10));
}

std::string boxes_figure(const Result& result, const std::vector<std::string>& names,
                         const SearchTrace& trace) {
  const auto& [across, up] = trace.axes();
  // With one variable, the boxes are strips.
  const bool flat = across.variable() == up.variable();
  const int height = flat ? 120 : Axis::pixels;
  Plot plot(height);
  for (const auto& [tile, step] : trace.tiles() | std::views::reverse) {
    plot.add(element("rect", {{"class", std::string("s").append(std::to_string(step))},
                              {"x", tile.left},
                              {"y", flat ? 0 : height - tile.top},
                              {"width", std::max(tile.right - tile.left, 1)},
                              {"height", flat ? height : std::max(tile.top - tile.bottom, 1)}}));
  }

  constexpr std::size_t most_marks = 500;
  std::set<std::array<int, 4>> marks;
  const auto mark = [&](const std::vector<Interval>& box) {
    const Interval x = box[static_cast<std::size_t>(trace.axes()[0].variable())];
    const Interval y = box[static_cast<std::size_t>(trace.axes()[1].variable())];
    const auto row = [&](double v) {
      return flat ? height / 2 : height - trace.axes()[1].pixel(v);
    };
    marks.insert({trace.axes()[0].pixel(x.lower()), row(y.upper()),
                  trace.axes()[0].pixel(x.upper()), row(y.lower())});
  };
  for (const Minimizer& cluster : result.minimizers) {
    if (marks.size() < most_marks) mark(cluster.box);
  }
  if (marks.empty() && !result.best_point.empty())
    mark({result.best_point.begin(), result.best_point.end()});
  for (const auto& [left, top, right, bottom] : marks) {
    plot.add(element("rect", {{"class", "mark"},
                              {"x", left - 11},
                              {"y", top - 11},
                              {"width", right - left + 22},
                              {"height", bottom - top + 22},
                              {"rx", 11}}));
  }

  for (int pixel = 0; pixel <= Axis::pixels; pixel += Axis::pixels / 4) {
    plot.tick_below(pixel, print_roughly(across.value(pixel), 4));
    if (!flat) plot.tick_left(height - pixel, print_roughly(up.value(pixel), 4));
  }
  const auto title = [&](const Axis& axis) {
    return names[static_cast<std::size_t>(axis.variable())] +
           (axis.is_linear() ? "" : ", by magnitude");
  };
  return plot.svg(title(across), flat ? "" : title(up));
}

}  // namespace kiteopt::detail::page
