#include "io/fit/findings.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>

#include "algebra/sensitivities.hpp"
#include "core/limits.hpp"
#include "core/losses.hpp"
#include "core/numbers.hpp"
#include "io/data/labels.hpp"
#include "io/fit/row_function.hpp"

namespace kiteopt::detail::io {
namespace {

// "a", "a and b" or "a, b and c".
std::string in_words(const std::vector<std::string>& names) {
  std::string text;
  for (std::size_t k = 0; k < names.size(); ++k)
    text.append(k == 0 ? "" : (k + 1 == names.size() ? " and " : ", ")).append(names[k]);
  return text;
}

std::string row_in_words(const FitProblem& problem, std::size_t k) {
  std::vector<std::string> cells;
  for (const Interval cell : problem.row(k)) {
    cells.push_back(problem.description.columns[cells.size()] + " = " +
                    print_roughly(middle_of(cell), 15));
  }
  return "the row with " + in_words(cells);
}

struct Linearization {
  algebra::Sensitivities sensitivities;
  // Of the residuals.
  double length = 0;
  // Where a derivative is missing, in words. The rest is then of no use.
  std::string fault{};
};

Linearization linearize(const FitProblem& problem, RowFunction& residual,
                        std::span<const double> point) {
  algebra::ReducedJacobian jacobian(point.size());
  double length = 0;
  const Loss loss = problem.formula.loss;
  std::optional<RowFunction> count;
  if (loss == Loss::poisson) count.emplace(problem, problem.formula.predicted);
  for (std::size_t k = 0; k < problem.data.rows; ++k) {
    const double value = residual.value(point, problem.row(k));
    length = std::hypot(length, value);
    const double weight = std::sqrt(weight_of_row(loss, problem.formula.loss_scale, value,
                                                  count ? count->value(point, problem.row(k)) : 0));
    std::vector<double> gradient = residual.gradient(point, problem.row(k));
    for (std::size_t i = 0; i < point.size(); ++i) {
      gradient[i] = is_held(problem.box[i]) ? 0 : weight * gradient[i];
      if (!std::isfinite(gradient[i]))
        return {{}, 0, problem.description.variables[i] + " in " + row_in_words(problem, k)};
    }
    jacobian.add_row(gradient);
  }
  return {jacobian.sensitivities(), length};
}

// The k-th of some points that are spread over the box by irrational steps. Most lie ever nearer
// to the least sizes that the ranges allow, as a model may be all but 0 in the bulk of a wide
// range.
std::vector<double> trial_point(const Box& box, int k) {
  std::vector<double> point;
  for (const Bounds& side : box) {
    const double share = std::fmod((k + 1) * std::sqrt(2.1 + static_cast<double>(point.size())), 1);
    const double nearest = std::clamp(0.0, side.lower.lower(), side.upper.upper());
    point.push_back(nearest + (point_in(side, share) - nearest) * std::pow(0.3, k));
  }
  return point;
}

// An infinite end gives no scale, so a side that has one counts by its other end.
Interval finite_part(Interval side) {
  if (is_bounded(side)) return side;
  if (std::isfinite(side.lower())) return side.lower();
  return std::isfinite(side.upper()) ? side.upper() : 0;
}

// Narrowing can leave several boxes near each other around one fit.
bool are_one_fit(const Minimizer& a, const Minimizer& b) {
  return !(a.unique && b.unique) && std::ranges::equal(a.box, b.box, [](Interval u, Interval v) {
    const double apart = std::max(u.lower() - v.upper(), v.lower() - u.upper());
    u = finite_part(u);
    v = finite_part(v);
    const double size = std::max({-u.lower(), u.upper(), -v.lower(), v.upper()});
    return apart <= 1e-3 * size + u.width() + v.width();
  });
}

// It stops counting past `most`.
std::size_t count_fits(const std::vector<Minimizer>& boxes, std::size_t most) {
  std::vector<const Minimizer*> fits;
  for (const Minimizer& next : boxes) {
    const auto is_same = [&](const Minimizer* fit) { return are_one_fit(*fit, next); };
    if (fits.size() <= most && std::ranges::none_of(fits, is_same)) fits.push_back(&next);
  }
  return fits.size();
}

bool is_infinite(double value) { return std::isinf(value); }

bool has_known_variance(const FitProblem& problem) {
  return problem.absolute_sigma || problem.formula.loss == Loss::poisson;
}

FitStatistics statistics_of(const FitProblem& problem, const Result& result) {
  const std::size_t rows = problem.data.rows;
  const auto unknowns =
      problem.box.size() - static_cast<std::size_t>(std::ranges::count_if(problem.box, is_held));
  FitStatistics found{rows - std::min(rows, unknowns), has_known_variance(problem)};
  const Loss loss = problem.formula.loss;
  if (loss != Loss::linear && loss != Loss::poisson) return found;
  const double least = result.minimum.upper();
  if (found.freedom > 0) found.reduced_chi_square = least / static_cast<double>(found.freedom);
  // −2 log L, but for a constant of the data.
  const auto n = static_cast<double>(rows);
  const double misfit = loss == Loss::poisson ? least : n * std::log(least / n);
  if (!std::isfinite(misfit)) return found;
  found.aic = misfit + 2 * static_cast<double>(unknowns);
  found.bic = misfit + std::log(n) * static_cast<double>(unknowns);
  return found;
}

class Examiner {
 public:
  Examiner(const FitProblem& problem, const Result& result)
      : problem_(problem),
        result_(result),
        fits_(best_fits(result)),
        found_{problem.formula.text, problem.formula.loss},
        undetermined_(problem.box.size()),
        runs_to_(problem.box.size()) {}

  FitFindings findings() {
    if (result_.status == Status::undefined) name_undefined_row();
    for (const GroupColumn& groups : problem_.groups) {
      if (const auto both = similar_labels(groups.labels)) {
        warn("The labels " + quote(both->first) + " and " + quote(both->second) +
             " are fitted as two groups. If they mean one, spell them alike in the file.");
      }
    }
    if (result_.best_point.empty()) return found_;
    found_.standard_errors.resize(problem_.box.size());
    for (std::size_t i = 0; i < problem_.box.size(); ++i) runs_to_[i] = infinite_limit_of(i);
    found_.statistics = statistics_of(problem_, result_);
    estimate_errors();
    warn_of_bounds();
    if (std::ranges::any_of(result_.constraints, &Result::Constraint::active)) {
      warn(
          "A constraint is active. The standard errors, the band and the degrees of freedom ignore "
          "that; a profile interval keeps to the constraints.");
    }
    warn_of_infinite_ranges();
    if (result_.status == Status::solved || !result_.proved_within.empty()) warn_of_ties();
    return found_;
  }

 private:
  void warn(const std::string& text) { found_.warnings.push_back(text); }
  [[nodiscard]] const std::string& name(std::size_t i) const {
    return problem_.description.variables[i];
  }

  void name_undefined_row() try {
    RowFunction residual(problem_, problem_.residual());
    for (std::size_t k = 0; k < problem_.data.rows; ++k) {
      if (!residual.is_undefined(problem_.box, problem_.row(k))) continue;
      return warn("The residual is undefined in " + row_in_words(problem_, k) +
                  ", whatever the unknowns are.");
    }
  } catch (const LimitReached& reached) {
    warn("The row in which the residual is undefined was not found, as " +
         limit_in_words(reached.reason) + '.');
  }

  // The errors are s·sqrt(diag (JᵀJ)⁻¹), where s² is the sum of squares for each degree of freedom.
  void estimate_errors() try {
    RowFunction residual(problem_, problem_.residual());
    const std::vector<double>& point = result_.best_point;
    const auto [sensitivities, length, fault] = linearize(problem_, residual, point);
    if (!fault.empty() && std::ranges::any_of(runs_to_, is_infinite))
      return warn("There are no standard errors, as the fit may lie at infinity.");
    if (!fault.empty())
      return warn("There are no standard errors, as the formula has no derivative by " + fault +
                  '.');
    const std::size_t freedom =
        problem_.data.rows - std::min(problem_.data.rows, sensitivities.rank);
    const bool known = freedom > 0 || has_known_variance(problem_);
    if (!known) warn("There are no standard errors, as they need more rows than unknowns.");
    const double size =
        problem_.formula.loss == Loss::linear ? length : std::sqrt(result_.minimum.upper());
    const double spread =
        has_known_variance(problem_) ? 1 : size / std::sqrt(static_cast<double>(freedom));
    found_.correlations = sensitivities.correlations;
    for (std::size_t i = 0; known && i < point.size(); ++i) {
      const algebra::Sensitivity& unknown = sensitivities.unknowns[i];
      if (unknown.dependent) continue;
      const double error = spread * unknown.inflation / unknown.length;
      if (std::isfinite(error)) found_.standard_errors[i] = error;
      // What is left far out beside such a fit has only not been ruled out.
      if (error < 1e-6 * std::abs(point[i]) && !is_infinite(point[i] * point[i])) runs_to_[i] = 0;
    }
    warn_of_dependence(sensitivities.unknowns);
  } catch (const LimitReached& reached) {
    warn("There are no standard errors, as " + limit_in_words(reached.reason) + '.');
  }

  void warn_of_dependence(const std::vector<algebra::Sensitivity>& unknowns) {
    constexpr double large_inflation = 1000;
    std::vector<std::string> idle;
    std::vector<std::string> dependent;
    std::vector<std::string> nearly;
    for (std::size_t i = 0; i < unknowns.size(); ++i) {
      if (is_held(problem_.box[i])) continue;
      // Far out, a derivative vanishes because the formula levels off.
      if (unknowns[i].length == 0 && is_infinite(runs_to_[i])) continue;
      undetermined_[i] = unknowns[i].dependent;
      if (unknowns[i].dependent) {
        (unknowns[i].length > 0 ? dependent : idle).push_back(name(i));
      } else if (unknowns[i].inflation > large_inflation &&
                 found_.standard_errors[i].value_or(0) > std::abs(result_.best_point[i])) {
        nearly.push_back(name(i));
      }
    }
    if (!idle.empty())
      warn("The data may say nothing about " + in_words(idle) +
           ": at this fit, a small change moves no residual.");
    if (!dependent.empty()) {
      warn("The data cannot tell " + in_words(dependent) +
           " apart: a change in one can make up for a change in another. Replace one by a number, "
           "or simplify the formula.");
    }
    if (nearly.size() > 1) {
      warn("The data can hardly tell " + in_words(nearly) +
           " apart: their standard errors exceed their values.");
    }
  }

  // The best point may lie a little beside a bound on which its box is proved to be.
  [[nodiscard]] bool is_at(Interval bound, std::size_t i) const {
    if (!is_bounded(bound)) return false;
    const Interval range{problem_.box[i].lower.upper(), problem_.box[i].upper.lower()};
    const double scale = is_bounded(range.width()) ? range.width() : std::abs(bound.lower());
    const auto is_on_it = [&](const Minimizer& cluster) {
      const Interval side = cluster.box[i];
      return side.lower() <= bound.upper() && bound.lower() <= side.upper() &&
             side.width() <= 1e-6 * scale;
    };
    return bound.contains(result_.best_point[i]) || (fits_.size() == 1 && is_on_it(fits_.front()));
  }

  void warn_of_bounds() {
    for (std::size_t i = 0; i < problem_.box.size(); ++i) {
      const Bounds& side = problem_.box[i];
      if (is_held(side) || undetermined_[i]) continue;
      const bool low = is_at(side.lower, i);
      if (!low && !is_at(side.upper, i)) continue;
      warn(name(i) + " is at its " + (low ? "lower" : "upper") + " bound " +
           print_roughly(middle_of(low ? side.lower : side.upper), 15) +
           ". A wider range may give a better fit, and the standard errors ignore the bound.");
    }
  }

  // The infinity toward which the best fits of an unknown run, or else 0. The evidence is a box
  // that is left at that end of the range, or without boxes a best point whose square overflows. A
  // search that was stopped has not yet looked there, and a box over the whole range singles out no
  // end.
  [[nodiscard]] double infinite_limit_of(std::size_t i) const {
    const Interval range{problem_.box[i].lower.lower(), problem_.box[i].upper.upper()};
    const double best = result_.best_point[i];
    const double ahead = best < 0 ? range.lower() : range.upper();
    if (is_infinite(ahead) && is_infinite(best * best)) return ahead;
    if (result_.status == Status::limit) return 0;
    for (const Minimizer& cluster : fits_) {
      const Interval side = cluster.box[i];
      if (is_bounded(side) || side.contains(range)) continue;
      return is_infinite(side.upper()) ? side.upper() : side.lower();
    }
    return 0;
  }

  void warn_of_infinite_ranges() {
    std::vector<std::string> open;
    for (std::size_t i = 0; i < problem_.box.size(); ++i) {
      const auto is_open = [i](const Minimizer& cluster) { return !is_bounded(cluster.box[i]); };
      if (undetermined_[i]) continue;
      if (is_infinite(runs_to_[i])) {
        warn("The best fit may be approached only as " + name(i) + " goes to " +
             (runs_to_[i] < 0 ? "minus infinity" : "infinity") +
             ", and then its value and standard error mean nothing. Put that limit in the formula, "
             "or give it a finite range.");
      } else if (std::ranges::any_of(fits_, is_open)) {
        open.push_back(name(i));
      }
    }
    if (open.empty()) return;
    warn("The search has not ruled out arbitrarily large values of " + in_words(open) +
         ". Finite ranges make the proof easier.");
  }

  // Unknowns that are not determined give a whole curve of fits, which is no news by now.
  void warn_of_ties() {
    constexpr std::size_t most = 1000;
    const std::size_t fits = count_fits(fits_, most);
    const bool explained = std::ranges::find(undetermined_, true) != undetermined_.end();
    // Boxes that the search has left far out are no fits.
    const bool is_cut_short =
        !result_.narrowed && std::ranges::any_of(fits_, [](const Minimizer& each) {
          return !std::ranges::all_of(each.box, [](Interval side) { return is_bounded(side); });
        });
    found_.tied = fits > 1 && !explained && !is_cut_short;
    if (!found_.tied) return;
    warn((fits > most ? "Over " + std::to_string(most) : std::to_string(fits)) +
         " fits tie: the search cannot tell their sums of squares apart. The values and standard "
         "errors are those of the one nearest to the start. Narrower ranges can single it out.");
  }

  const FitProblem& problem_;
  const Result& result_;
  const std::vector<Minimizer>& fits_;
  FitFindings found_;
  std::vector<bool> undetermined_;
  // For each unknown, what infinite_limit_of gives.
  std::vector<double> runs_to_;
};

}  // namespace

std::string warning_before_search(const FitProblem& problem) {
  constexpr int trials = 24;
  constexpr int least_evidence = 3;
  RowFunction residual(problem, problem.residual());
  std::vector<std::string> suspects = problem.description.variables;
  int evidence = 0;
  for (int k = 0; k < trials && suspects.size() > 1; ++k) {
    const std::vector<algebra::Sensitivity> unknowns =
        linearize(problem, residual, trial_point(problem.box, k)).sensitivities.unknowns;
    bool all_matter = !unknowns.empty();
    for (std::size_t i = 0; i < unknowns.size(); ++i) {
      const bool held = is_held(problem.box[i]);
      if (held || !unknowns[i].dependent) std::erase(suspects, problem.description.variables[i]);
      all_matter = all_matter && (held || unknowns[i].length > 0);
    }
    evidence += all_matter ? 1 : 0;
  }
  if (suspects.size() < 2 || evidence < least_evidence) return "";
  return "kiteopt: the data do not seem to tell " + in_words(suspects) +
         " apart, so the proof may take long; Ctrl-C gives the best fit so far";
}

void check_loss(const FitProblem& problem) {
  if (problem.formula.loss != Loss::poisson) return;
  const auto refuse = [](const std::string& why) {
    throw std::invalid_argument("kiteopt: the Poisson loss " + why);
  };
  if (problem.formula.sigma != no_node) refuse("takes no sigma, as a count has its own variance");
  RowFunction count(problem, problem.formula.observed);
  if (count.has_unknowns()) refuse("needs counts on the left side, and no unknowns");
  const std::vector<double> unknowns(problem.box.size());
  for (std::size_t k = 0; k < problem.data.rows; ++k) {
    if (count.value(unknowns, problem.row(k)) < 0)
      refuse("needs counts, but that of " + row_in_words(problem, k) + " is negative");
  }
}

std::string limit_in_words(Reason why) {
  if (why == Reason::interrupt) return "the run was interrupted";
  return why == Reason::memory ? "the memory limit was reached" : "the time limit was reached";
}

FitFindings findings_of(const FitProblem& problem, const Result& result) {
  return Examiner(problem, result).findings();
}

}  // namespace kiteopt::detail::io
