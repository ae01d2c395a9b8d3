// Each end is enclosed from both sides. From within, by a point at which the objective is proved to
// be at most the threshold: local searches follow the profile out to it. From without, by a search
// that proves the minimum over all that lies beyond to be above the threshold. If that search finds
// another mode instead, the profile is followed on from there.
#include "io/fit/confidence.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "io/fit/fit_problem.hpp"
#include "io/fit/quantiles.hpp"
#include "kiteopt/interval/rounding.hpp"
#include "kiteopt/solver/stopwatch.hpp"

namespace kiteopt::detail::io {
namespace {

using Point = std::vector<double>;

// Of an end, as a share of its distance from the best fit.
constexpr double accuracy = 1e-7;

// One end of the interval of one unknown. Its coordinates are those of the unknown times `sign`, so
// that they grow outward.
struct End {
  std::size_t unknown;
  double sign;
  // The point that reaches furthest, of those that are proved to be within the threshold.
  Point inside;
  // Where the local profile first exceeds the threshold beyond that, and its value there. Empty if
  // it never does.
  Point outside{};
  double value_outside = infinity;
  // Whether the profile was still within the threshold where it was left.
  bool is_open = false;
  // No such point is beyond this.
  double limit = infinity;

  [[nodiscard]] double of(const Point& point) const { return sign * point[unknown]; }
  [[nodiscard]] Interval own_end(const Box& box) const {
    return sign > 0 ? box[unknown].upper : -box[unknown].lower;
  }
  void set_ends(Box& box, Interval near, Interval far) const {
    box[unknown] = sign > 0 ? Bounds{near, far} : Bounds{-far, -near};
  }
  void set_own_end(Box& box, Interval far) const {
    (sign > 0 ? box[unknown].upper : box[unknown].lower) = sign > 0 ? far : -far;
  }
};

class Profiler {
 public:
  Profiler(const std::function<Result(const Box&, const Options&)>& solve, const Box& box,
           Options& options, const Result& fit, double threshold)
      : solve_(solve),
        ranges_(box),
        options_(options),
        fit_(fit),
        threshold_(threshold),
        seconds_(options.time_limit),
        box_limit_(options.box_limit) {
    options_.value_only = true;
    options_.all_digits = options_.standard_errors = false;
    options_.rel_tol = 0;
    if (options_.feasibility_tol == Options::automatic)
      options_.feasibility_tol = fit.feasibility_tol;
    options_.checkpoint.clear();
    options_.certificate.clear();
    options_.trace = nullptr;
  }

  // Follows the local profile from `end.inside` outward, beginning with this step.
  void follow(End& end, double step) {
    constexpr int most_doublings = 40;
    const double last = std::min(end.own_end(ranges_).lower(), largest);
    end.outside.clear();
    end.is_open = false;
    Point before = end.inside;
    for (int k = 0; k < most_doublings && end.of(end.inside) < last && !stopped_; ++k, step *= 2) {
      const Point from = end.inside;
      if (!try_at(end, std::min(end.of(from) + step, last), before)) return close_in(end);
      before = from;
    }
    end.is_open = !stopped_;
  }

  // Proves that no point of the region lies far beyond `end.inside`, and cuts the region there.
  // Returns the status of the last search.
  Status confine(End& end, Box& region) {
    constexpr int most_searches = 24;
    Status status = Status::solved;
    const double rise = threshold_ - fit_.minimum.upper();
    // The rounding errors of a fit that is all but exact can be as large as that.
    const double doubt = fit_.status == Status::solved ? fit_.minimum.width() / rise : 0;
    double margin = std::max(accuracy, std::min(doubt, 8.0));
    for (int k = 0; k < most_searches && margin < 1e6 && !end.outside.empty() && !stopped_; ++k) {
      const double reach = end.of(end.inside) - end.of(fit_.best_point);
      const double cut = std::max(end.of(end.outside), end.of(end.inside) + margin * reach);
      if (cut >= end.own_end(region).lower()) break;
      Box beyond = region;
      end.set_ends(beyond, cut, end.own_end(region));
      // The profile rises about as a parabola.
      const double gap = margin * (2 + margin) * rise / 4;
      const Result found = search(beyond, end.outside, gap, box_limit_);
      status = found.status;
      if (found.minimum.is_empty() || found.minimum.lower() > threshold_) {
        end.limit = cut;
        end.set_own_end(region, cut);
        return Status::solved;
      }
      if (found.minimum.upper() <= threshold_ && reaches(found, end) > end.of(end.inside)) {
        end.inside = found.best_point;
        end.inside[end.unknown] = end.sign * reaches(found, end);
        follow(end, (end.of(end.inside) - end.of(fit_.best_point)) / 64);
      } else if (status == Status::solved || !has_infinite_end(beyond)) {
        // Rounding hides on which side of the threshold that minimum is.
        margin *= 32;
      } else {
        break;
      }
    }
    return status;
  }

  static bool has_infinite_end(const Box& box) {
    return std::ranges::any_of(
        box, [](const Bounds& side) { return !is_bounded(side.lower) || !is_bounded(side.upper); });
  }

 private:
  // Under constraints, the feasible point is only known to be in a box.
  static double reaches(const Result& found, const End& end) {
    const Interval side = found.best_box[end.unknown];
    return end.sign > 0 ? side.lower() : -side.upper();
  }

  Result search(const Box& box, Point start, double gap, std::uint64_t boxes) {
    for (std::size_t i = 0; i < start.size(); ++i) {
      start[i] = std::clamp(std::isfinite(start[i]) ? start[i] : fit_.best_point[i],
                            box[i].lower.lower(), box[i].upper.upper());
    }
    options_.start = std::move(start);
    options_.abs_tol = gap;
    options_.box_limit = boxes;
    options_.time_limit = std::max(seconds_ - clock_.seconds(), 0.0);
    Result found = solve_(box, options_);
    stopped_ = found.status == Status::limit && found.reason != Reason::boxes;
    return found;
  }

  // A local search with the unknown held at this coordinate, from the line through `end.inside` and
  // another point of the profile. Returns whether it ends within the threshold.
  bool try_at(End& end, double at, const Point& other) {
    Point start = end.inside;
    const double span = end.of(end.inside) - end.of(other);
    for (std::size_t i = 0; i < start.size() && span != 0; ++i)
      start[i] += (end.inside[i] - other[i]) * ((at - end.of(end.inside)) / span);
    Box box = ranges_;
    end.set_ends(box, at, at);
    const double gap = 1e-3 * accuracy * (threshold_ - fit_.minimum.upper());
    Result found = search(box, start, gap, 1);
    // That line may leave a valley that bends.
    if (found.minimum.upper() > threshold_ && end.outside.empty() && start != end.inside) {
      Result again = search(box, end.inside, gap, 1);
      if (again.minimum.upper() < found.minimum.upper()) found = std::move(again);
    }
    const double value = found.best_point.empty() ? infinity : found.minimum.upper();
    Point& reached = value <= threshold_ ? end.inside : end.outside;
    reached = found.best_point.empty() ? start : found.best_point;
    reached[end.unknown] = end.sign * at;
    (value <= threshold_ ? value_inside_ : end.value_outside) = value;
    return value <= threshold_;
  }

  // Regula falsi on the root of the profile's rise, which is nearly linear. An end of the bracket
  // that stays counts half as much each time, as in the Illinois method.
  void close_in(End& end) {
    constexpr int most_steps = 60;
    const auto excess = [this](double value) {
      return std::sqrt(std::max(value - fit_.minimum.upper(), 0.0)) -
             std::sqrt(threshold_ - fit_.minimum.upper());
    };
    if (end.inside == fit_.best_point) value_inside_ = fit_.minimum.upper();
    std::array<double, 2> weights{1, 1};
    for (int k = 0; k < most_steps && !stopped_; ++k) {
      const double near = end.of(end.inside);
      const double width = end.of(end.outside) - near;
      const double enough = accuracy * (near - end.of(fit_.best_point));
      const double below = -weights[0] * excess(value_inside_);
      const double above = weights[1] * excess(end.value_outside);
      const double share = above < infinity && below + above > 0 ? below / (below + above) : 0.5;
      const double at = near + std::clamp(share * width, std::min(enough, width) / 2,
                                          width - std::min(enough, width) / 2);
      if (width <= enough || at <= near || at >= end.of(end.outside)) return;
      const bool is_inside = try_at(end, at, Point(end.outside));
      weights = is_inside ? std::array{1.0, weights[1] / 2} : std::array{weights[0] / 2, 1.0};
    }
  }

  const std::function<Result(const Box&, const Options&)>& solve_;
  const Box& ranges_;
  Options& options_;
  const Result& fit_;
  double threshold_;
  double seconds_;
  std::uint64_t box_limit_;
  Stopwatch clock_;
  // At the latest point inside.
  double value_inside_ = 0;
  bool stopped_ = false;
};

// The F-test's, or where the variance is known the χ² test's.
double threshold_for(const Result& result, const FitStatistics& statistics, double level) {
  const double least = result.minimum.upper();
  if (statistics.has_known_variance) return least + std::pow(critical_value(level, {}), 2);
  if (statistics.freedom == 0)
    throw std::invalid_argument("kiteopt: confidence intervals need more rows than unknowns");
  const double t = critical_value(level, statistics.freedom);
  return least * (1 + t * t / static_cast<double>(statistics.freedom));
}

// Moves each infinite end of the region in, to well beyond the points that were found.
void make_finite(Box& region, const std::vector<End>& ends, const Result& fit) {
  for (const End& end : ends) {
    if (is_bounded(end.own_end(region))) continue;
    const double centre = end.of(fit.best_point);
    double far = centre + std::max(std::abs(centre), 0x1p-100);
    if (!fit.proved_within.empty()) {
      const Interval side = fit.proved_within[end.unknown];
      far = end.sign > 0 ? side.upper() : -side.lower();
    }
    if (!end.outside.empty())
      far = std::max(
          far, centre + (fit.proved_within.empty() ? 32 : 2) * (end.of(end.outside) - centre));
    end.set_own_end(region, std::min(far, largest));
  }
}

}  // namespace

ProfileIntervals profile_intervals(const std::function<Result(const Box&, const Options&)>& solve,
                                   const Box& box, Options& options, const Result& result,
                                   const FitFindings& findings, double level) {
  if (result.best_point.empty() || !findings.statistics)
    throw std::invalid_argument("kiteopt: there are no confidence intervals, as no fit was found");
  ProfileIntervals found{level, threshold_for(result, *findings.statistics, level)};
  // All but the rows, which may take most of the memory, is put back afterwards.
  DataRows rows = std::exchange(options.data, {});
  Options own = options;
  own.data = std::move(rows);
  const ScopeExit give_back([&] { options.data = std::move(own.data); });
  Profiler profiler(solve, box, own, result, found.threshold);

  std::vector<End> ends;
  for (std::size_t i = 0; i < box.size(); ++i) {
    const double size = std::abs(result.best_point[i]);
    const double error = findings.standard_errors[i].value_or(0);
    const double step =
        error > 0 ? std::max(error, 0x1p-48 * size) : (size > 0 ? size / 1024 : 1e-6);
    for (const double sign : {-1.0, 1.0})
      profiler.follow(ends.emplace_back(End{i, sign, result.best_point}), step);
  }

  Box region = box;
  const auto cut_short = [&] {
    make_finite(region = box, ends, result);
    for (const Bounds& side : std::as_const(region))
      found.within.emplace_back(side.lower.lower(), side.upper.upper());
  };
  if (!result.proved_within.empty()) cut_short();
  for (End& end : ends) {
    if (profiler.confine(end, region) != Status::stalled || !Profiler::has_infinite_end(region))
      continue;
    cut_short();
    profiler.confine(end, region);
  }
  for (const End& end : ends) {
    const double outer = std::min(end.limit, end.own_end(box).upper());
    const Interval enclosure{std::min(end.of(end.inside), outer), outer};
    const double reach = enclosure.lower() - end.of(result.best_point);
    if (end.sign < 0) found.is_settled.emplace_back();
    found.is_settled.back()[end.sign > 0 ? 1 : 0] =
        end.is_open || enclosure.width() <= 1e-3 * reach;
    (end.sign > 0 ? found.upper_ends : found.lower_ends)
        .push_back(end.sign > 0 ? enclosure : -enclosure);
  }
  return found;
}

}  // namespace kiteopt::detail::io
