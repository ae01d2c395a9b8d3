// The bounds over time, and the boxes of a search.
#include <algorithm>
#include <cmath>
#include <ranges>
#include <set>

#include "core/numbers.hpp"
#include "io/page/figures.hpp"
#include "io/page/plot.hpp"

namespace kiteopt::detail::io::page {
namespace {

// Where each of two bounds is drawn: by its distance from a value, with a scale that is linear up
// to `unit` and logarithmic beyond.
struct Distances {
  Distances(Interval last, const std::vector<Progress>& history, bool maximized) {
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
  [[nodiscard]] double share(double distance) const {
    return std::clamp((spread(distance) - lowest) / (highest - lowest), 0.0, 1.0);
  }

  double origin;
  double unit;
  double lowest = -3;
  double highest = 3;
};

std::vector<Tick> distance_ticks(const Distances& scale) {
  const double decade = std::log(10.0);
  const int stride = 1 + static_cast<int>((scale.highest - scale.lowest) / decade / 8);
  std::vector<Tick> ticks{{scale.share(0), "0"}};
  for (const double sign : {-1.0, 1.0}) {
    for (int k = stride;; k += stride) {
      const double distance = sign * scale.unit * std::pow(10, k);
      const double at = scale.spread(distance);
      if (!(scale.lowest < at && at < scale.highest)) break;
      ticks.push_back({scale.share(distance), print_roughly(distance, 5)});
    }
  }
  return ticks;
}

// The ends are powers of 10, by their exponents.
std::vector<Tick> time_ticks(int first, int last) {
  std::vector<Tick> ticks;
  for (int k = first; k <= last; ++k) {
    for (const int digit : {1, 2, 5}) {
      if (digit > 1 && (k == last || last - first > 2)) continue;
      const int unit = k < -3 ? -6 : (k < 0 ? -3 : 0);
      ticks.push_back({(k + std::log10(digit) - first) / (last - first),
                       print_roughly(digit * std::pow(10, k - unit), 6) +
                           (unit == 0 ? " s" : (unit == -3 ? " ms" : " µs"))});
    }
  }
  return ticks;
}

std::vector<Tick> ticks_of(const Axis& axis) {
  const double low = axis.value(0);
  const double high = axis.value(Axis::pixels);
  if (!(low < high)) return {{0.5, print_roughly(low, 6)}};
  if (axis.is_linear()) return Scale(low, high).ticks(8);
  std::vector<Tick> ticks;
  for (int pixel = 0; pixel <= Axis::pixels; pixel += Axis::pixels / 4)
    ticks.push_back({1.0 * pixel / Axis::pixels, print_roughly(axis.value(pixel), 2)});
  return ticks;
}

}  // namespace

std::string bounds_figure(const Result& result, std::vector<Progress> history) {
  history.push_back({.minimum = result.minimum, .seconds = result.stats.seconds});
  const auto decades = [](const Progress& at) { return std::log10(std::max(at.seconds, 1e-6)); };
  const auto first = static_cast<int>(std::floor(decades(history.front())));
  const int last = std::max(static_cast<int>(std::ceil(decades(history.back()))), first + 1);
  const auto x = [&](double at) { return Plot::x((at - first) / (last - first)); };
  const Distances scale(result.minimum, history, result.maximized);

  Plot plot(460);
  for (const bool upper : {false, true}) {
    std::string path;
    for (const Progress& progress : history) {
      const double bound = upper ? progress.minimum.upper() : progress.minimum.lower();
      path += path.empty() ? "M" : "H";
      path += print_roughly(x(decades(progress)), 4);
      path += &progress == &history.front() ? " " : "V";
      path += print_roughly(plot.y(scale.share(bound - scale.origin)), 4);
    }
    plot.add_path(upper ? "upper" : "lower", path + "h8");
  }
  plot.add_ticks(time_ticks(first, last), distance_ticks(scale));
  return plot.svg("time", "distance from " + print_roughly(scale.origin, 10));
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

  plot.add_ticks(ticks_of(across), flat ? std::vector<Tick>() : ticks_of(up));
  const auto title = [&](const Axis& axis) {
    return names[static_cast<std::size_t>(axis.variable())] +
           (axis.is_linear() ? "" : ", by magnitude");
  };
  return plot.svg(title(across), flat ? "" : title(up));
}

}  // namespace kiteopt::detail::io::page
