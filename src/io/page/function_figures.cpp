// The objective as a curve or as contours, or the solutions of a system, and the best point within
// its ranges.
#include <algorithm>
#include <cmath>
#include <set>

#include "core/numbers.hpp"
#include "core/solver/paving.hpp"
#include "io/page/contours.hpp"
#include "io/page/figures.hpp"

namespace kiteopt::detail::io::page {
namespace {

constexpr std::size_t most_rings = 200;

Scale scale_of(Interval window) { return {window.lower(), window.upper()}; }

// Of the best point, and of the boxes that are all but points. For a system, of those that are
// proved to hold a solution.
std::vector<std::array<double, 2>> best_places(const coordinator::PlotData& plot_data,
                                               const Result& result) {
  const auto [across, up] = plot_data.variables;
  std::vector<std::array<double, 2>> places;
  if (!result.best_point.empty())
    places.push_back({result.best_point[across], result.best_point[up]});
  for (const Minimizer& cluster : result.minimizers) {
    const Interval x = cluster.box[across];
    const Interval y = cluster.box[up];
    const bool is_marked = result.has_objective ? result.status == Status::solved : cluster.exists;
    if (is_marked && places.size() < most_rings && x.width() < 0.01 * plot_data.window[0].width() &&
        y.width() < 0.01 * plot_data.window[1].width())
      places.push_back({x.lower(), y.lower()});
  }
  return places;
}

// The boxes of a system that get no ring: its paving, or else those that are undecided. A box that
// is smaller than a pixel shows by its outline. In one variable they lie on the line at `level`.
std::string cover_steps(const coordinator::PlotData& plot_data, const Result& result,
                        const Plot& plot, double level = 0) {
  std::set<std::array<double, 4>> rectangles;
  const auto add = [&](const std::vector<Interval>& box) {
    const auto shares = [&](int axis) {
      const Interval window = plot_data.window[axis];
      const Interval side = box[plot_data.variables[axis]];
      const auto share = [&](double at) {
        return scale_of(window).share(std::clamp(at, window.lower(), window.upper()));
      };
      return std::pair(share(side.lower()), share(side.upper()));
    };
    const auto [left, right] = shares(0);
    const auto [bottom, top] = plot_data.rows == 1 ? std::pair(level, level) : shares(1);
    rectangles.insert({std::floor(Plot::x(left)), std::floor(plot.y(top)),
                       std::ceil(Plot::x(right)), std::ceil(plot.y(bottom))});
  };
  for (const std::vector<Interval>& box : result.paving) add(box);
  for (const Minimizer& cluster : result.minimizers) {
    if (result.paving.empty() && rectangles.size() < most_paving_boxes && !cluster.exists)
      add(cluster.box);
  }
  std::string steps;
  for (const auto& [left, top, right, bottom] : rectangles) {
    steps += path_step('M', left, top) + 'H' + print_roughly(right, 5) + 'V' +
             print_roughly(bottom, 5) + 'H' + print_roughly(left, 5) + 'Z';
  }
  return steps;
}

// Lines at the whole values of an integer variable, unless they would be too many.
std::string whole_values(const coordinator::PlotData& plot_data, int axis, const Plot& plot) {
  const Interval window = plot_data.window[axis];
  std::string steps;
  for (int k = 0; plot_data.is_integer[axis] && window.width() <= 60 && k <= 60; ++k) {
    const double share = scale_of(window).share(std::ceil(window.lower()) + k);
    if (share > 1) break;
    steps += axis == 0
                 ? path_step('M', Plot::x(share), 0) + path_step('L', Plot::x(share), plot.y(0))
                 : path_step('M', 0, plot.y(share)) + path_step('L', Plot::width, plot.y(share));
  }
  return steps;
}

std::vector<double> sorted_finite(std::vector<double> values) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  std::ranges::sort(values);
  return values;
}

double quantile(const std::vector<double>& sorted, double share) {
  return sorted[static_cast<std::size_t>(share * static_cast<double>(sorted.size() - 1))];
}

// Steep walls would flatten all else, so the worst values may be off the top.
Scale heights_of(const coordinator::PlotData& plot_data, const Result& result, double sign) {
  const std::vector<double> sorted = sorted_finite(plot_data.values);
  if (sorted.empty()) return Scale::around({}, false);
  const double middle = quantile(sorted, 0.5);
  const double reach = 4 * (quantile(sorted, 0.75) - quantile(sorted, 0.02));
  const double best = result.maximized ? result.minimum.lower() : result.minimum.upper();
  const double worst = reach > 0 ? std::min(sorted.back(), middle + reach) : sorted.back();
  return Scale::around(
      {sign * sorted.front(), sign * worst, result.status == Status::solved ? best : sign * middle},
      false);
}

// Around 0, and without the values near a pole.
Scale residual_heights(const std::vector<double>& residuals) {
  const std::vector<double> sorted = sorted_finite(residuals);
  if (sorted.empty()) return Scale::around({}, false);
  const double reach =
      4 * std::max(std::abs(quantile(sorted, 0.25)), std::abs(quantile(sorted, 0.75)));
  return Scale::around(
      {0, std::clamp(sorted.front(), -reach, reach), std::clamp(sorted.back(), -reach, reach)},
      false);
}

std::string residual_figure(const coordinator::PlotData& plot_data, const Result& result,
                            const std::string& name) {
  const Scale across = scale_of(plot_data.window[0]);
  const bool has_equation = !plot_data.equations.empty();
  const Scale up = has_equation ? residual_heights(plot_data.equations.front()) : Scale(-1, 1);
  Plot plot(has_equation ? 520 : 120);
  const double zero = up.share(0);
  plot.add_path("whole", whole_values(plot_data, 0, plot) + path_step('M', 0, plot.y(zero)) +
                             path_step('L', Plot::width, plot.y(zero)));
  if (has_equation) {
    plot.add_path("equation", curve_steps(plot, plot_data.columns, [&](int k) {
                    return up.share(plot_data.equations.front()[k]);
                  }));
  }
  plot.add_path(result.paving.empty() ? "undecided" : "paving strip",
                cover_steps(plot_data, result, plot, zero));
  for (const auto [place, same] : best_places(plot_data, result))
    plot.add_ring(across.share(place), zero);
  plot.add_ticks(across.ticks(8), has_equation ? up.ticks(8) : std::vector<Tick>());
  return plot.svg(name, has_equation ? "residual" : "");
}

std::string curve_figure(const coordinator::PlotData& plot_data, const Result& result,
                         const std::string& name) {
  const double sign = result.maximized ? -1 : 1;
  const Scale across = scale_of(plot_data.window[0]);
  const Scale up = heights_of(plot_data, result, sign);
  Plot plot(520);
  const auto x = [&](int k) { return Plot::x(k / (plot_data.columns - 1.0)); };
  std::string barred;
  std::string roots;
  const auto is_barred = [&](int k) {
    return k < std::ssize(plot_data.excess) && plot_data.excess[k] > 0;
  };
  for (int k = 0; k < plot_data.columns; ++k) {
    if (is_barred(k) && (k == 0 || !is_barred(k - 1)))
      barred += path_step('M', x(k), 0) + path_step('L', x(k), plot.y(0));
    if (is_barred(k) && !is_barred(k + 1)) barred += path_step('L', x(k), plot.y(0)) + "V0Z";
    for (const std::vector<double>& values : plot_data.equations) {
      if (k > 0 && (values[k - 1] > 0 ? values[k] <= 0 : values[k - 1] <= 0 && values[k] > 0))
        roots += path_step('M', x(k), 0) + path_step('L', x(k), plot.y(0));
    }
  }
  plot.add_path("whole", whole_values(plot_data, 0, plot));
  plot.add_path("objective", curve_steps(plot, plot_data.columns, [&](int k) {
                  return up.share(sign * plot_data.values[k]);
                }));
  plot.add_path("barred", barred);
  plot.add_path("equation", roots);
  for (const auto [place, same] : best_places(plot_data, result))
    plot.add_ring(across.share(place),
                  up.share(result.maximized ? result.minimum.lower() : result.minimum.upper()));
  plot.add_ticks(across.ticks(8), up.ticks(8));
  return plot.svg(name, "objective");
}

// They lie closer near the best value, where the eye looks.
std::vector<double> levels_of(const std::vector<double>& sorted) {
  std::vector<double> levels;
  for (int k = 1; k < bands && !sorted.empty(); ++k) {
    const double level = quantile(sorted, std::pow(1.0 * k / bands, 1.8));
    if (level < sorted.back() && (levels.empty() || level > levels.back())) levels.push_back(level);
  }
  return levels;
}

std::string band_class(std::size_t k, std::size_t count) {
  return "band b" + std::to_string(k * (bands - 1) / std::max<std::size_t>(count, 1));
}

std::string legend(const std::vector<double>& levels, double sign) {
  if (levels.empty()) return "";
  const double size = std::max(-levels.front(), levels.back());
  const double spread = std::clamp(levels.back() - levels.front(), 1e-12 * size, 100.0);
  const int digits =
      size > 0 && size < 1e7 ? 3 + static_cast<int>(std::max(std::log10(size / spread), 0.0)) : 3;
  std::string swatches;
  for (std::size_t k = 0; k <= levels.size(); ++k) {
    const bool labelled = k % 4 == 2 || (k == 1 && levels.size() == 1);
    swatches +=
        element("span", {{"class", band_class(k, levels.size())}},
                labelled ? element("i", {}, print_roughly(sign * levels[k - 1], digits)) : "");
  }
  return element("div", {{"class", "legend"}}, swatches);
}

// Completes a figure in two variables with its rings and its axes.
std::string framed(Plot& plot, const coordinator::PlotData& plot_data, const Result& result,
                   const std::vector<std::string>& names) {
  const Scale across = scale_of(plot_data.window[0]);
  const Scale up = scale_of(plot_data.window[1]);
  for (const auto [x, y] : best_places(plot_data, result))
    plot.add_ring(across.share(x), up.share(y));
  plot.add_ticks(across.ticks(8), up.ticks(8));
  return plot.svg(names[plot_data.variables[0]], names[plot_data.variables[1]]);
}

std::string contour_figure(const coordinator::PlotData& plot_data, const Result& result,
                           const std::vector<std::string>& names) {
  // A rough function would else make a page of megabytes.
  constexpr std::size_t longest_band = 40'000;
  Plot plot(760);
  const auto grid = [&](const std::vector<double>& values) {
    return Grid{values, plot_data.columns};
  };
  const std::vector<double> sorted = sorted_finite(plot_data.values);
  const std::vector<double> levels = levels_of(sorted);
  plot.add_path("band b0", region_above(grid(plot_data.values), -largest, plot));
  for (std::size_t k = 0, rest = 0; k < levels.size(); ++k) {
    if (rest > 0 && rest-- > 0) continue;
    const std::string steps = region_above(grid(plot_data.values), levels[k], plot);
    plot.add_path(band_class(k + 1, levels.size()).c_str(), steps);
    rest = steps.size() / longest_band;
  }
  plot.add_path("undefined", region_above(grid(plot_data.values), largest, plot));
  if (!plot_data.excess.empty()) {
    plot.add_path("barred", region_above(grid(plot_data.excess), 0, plot));
    plot.add_path("border", zero_line(grid(plot_data.excess), plot));
  }
  plot.add_path("whole", whole_values(plot_data, 0, plot) + whole_values(plot_data, 1, plot));
  for (const std::vector<double>& values : plot_data.equations)
    plot.add_path("equation", zero_line(grid(values), plot));
  return framed(plot, plot_data, result, names) + legend(levels, result.maximized ? -1 : 1);
}

// In more than two variables the boxes are projected, and the equations of a slice would mislead.
std::string solutions_figure(const coordinator::PlotData& plot_data, const Result& result,
                             const std::vector<std::string>& names) {
  Plot plot(760);
  plot.add_path("whole", whole_values(plot_data, 0, plot) + whole_values(plot_data, 1, plot));
  if (names.size() == 2) {
    if (!plot_data.excess.empty())
      plot.add_path("border", zero_line({plot_data.excess, plot_data.columns}, plot));
    for (const std::vector<double>& values : plot_data.equations)
      plot.add_path("equation", zero_line({values, plot_data.columns}, plot));
  }
  plot.add_path(result.paving.empty() ? "undecided" : "paving",
                cover_steps(plot_data, result, plot));
  return framed(plot, plot_data, result, names);
}

}  // namespace

std::string function_figure(const coordinator::PlotData& plot_data, const Result& result,
                            const std::vector<std::string>& names) {
  if (!result.has_objective) {
    return plot_data.rows == 1 ? residual_figure(plot_data, result, names[plot_data.variables[0]])
                               : solutions_figure(plot_data, result, names);
  }
  return plot_data.rows == 1 ? curve_figure(plot_data, result, names[plot_data.variables[0]])
                             : contour_figure(plot_data, result, names);
}

std::string point_figure(const Result& result) {
  Series place{"variable, counted from 0", {}};
  for (std::size_t i = 0; i < result.best_point.size(); ++i)
    place.values.push_back(static_cast<double>(i));
  return scatter_figure(
      place, {"value", result.best_point}, [](double /*at*/) { return std::nan(""); }, 360);
}

}  // namespace kiteopt::detail::io::page
