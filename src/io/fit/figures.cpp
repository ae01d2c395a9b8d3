#include <cmath>

#include "core/limits.hpp"
#include "core/numbers.hpp"
#include "io/fit/findings.hpp"
#include "io/fit/quantiles.hpp"
#include "io/fit/row_function.hpp"
#include "io/page/markup.hpp"
#include "io/page/scatter.hpp"

namespace kiteopt::detail::io {
namespace {

using page::element;
using page::Series;

constexpr int data_height = 560;
constexpr int group_height = 380;
constexpr int residual_height = 280;

Series column_series(const FitProblem& problem, std::size_t column) {
  return {problem.description.columns[column], problem.column(column)};
}

std::string left_side_of(std::string_view formula) {
  constexpr std::size_t longest = 40;
  std::string_view left = formula.substr(0, formula.find('~'));
  left = left.substr(0, left.find_last_not_of(' ') + 1);
  return left.size() > longest ? "the left side" : std::string(left);
}

std::string heading_and_caption(const char* heading, const std::string& caption) {
  return element("h2", {}, heading) + element("p", {}, caption);
}

// The curves of a fit whose right side has one column, besides at most one of groups.
class Curves {
 public:
  Curves(const FitProblem& problem, std::span<const double> unknowns, const FitFindings& findings)
      : problem_(problem),
        unknowns_(unknowns),
        findings_(findings),
        predicted_(problem, problem.formula.predicted),
        columns_(predicted_.columns()),
        level_(findings.intervals ? findings.intervals->level : 0.95) {
    constexpr std::size_t most_groups_drawn = 24;
    for (const GroupColumn& each : problem.groups) {
      if (groups_ == nullptr && each.labels.size() <= most_groups_drawn &&
          std::erase(columns_, each.column) > 0)
        groups_ = &each;
    }
    const FitStatistics statistics = findings.statistics.value_or(FitStatistics());
    for (std::size_t i = 0; i < unknowns.size(); ++i) {
      if (!findings.standard_errors[i] && !is_held(problem.box[i])) return;
    }
    if (findings.correlations.empty()) return;
    critical_ = statistics.has_known_variance
                    ? critical_value(level_, {})
                    : critical_value(level_, std::max<std::size_t>(statistics.freedom, 1));
  }

  [[nodiscard]] const std::vector<std::size_t>& columns() const { return columns_; }
  RowFunction& predicted() { return predicted_; }

  std::string draw(const Series& observed) {
    std::string caption =
        "The dots are the left side of the formula, and the curve is its right side.";
    if (!observed.errors.empty()) caption += " A bar reaches one sigma to either side.";
    if (critical_ > 0) {
      caption += " The band is the curve's " + print_roughly(100 * level_, 10) +
                 "% confidence band at each point, from the standard errors. It is a statistic.";
    }
    std::string markup = heading_and_caption("The data and the curve", caption);
    const Series across = column_series(problem_, columns_.front());
    row_.assign(problem_.data.width, {});
    if (groups_ == nullptr) return markup + figure(across, observed, data_height);
    const std::vector<double> numbers = problem_.column(groups_->column);
    for (std::size_t group = 0; group < groups_->labels.size(); ++group) {
      const auto number = static_cast<double>(group);
      Series own_across{across.title, {}};
      Series own{observed.title + ", for " + groups_->labels[group], {}};
      for (std::size_t k = 0; k < numbers.size(); ++k) {
        if (numbers[k] != number) continue;
        own_across.values.push_back(across.values[k]);
        own.values.push_back(observed.values[k]);
        if (!observed.errors.empty()) own.errors.push_back(observed.errors[k]);
      }
      row_[groups_->column] = number;
      markup += figure(own_across, own, group_height);
    }
    return markup;
  }

 private:
  std::string figure(const Series& across, const Series& observed, int height) {
    const auto curve = [this](double at) {
      row_[columns_.front()] = at;
      return predicted_.value(unknowns_, row_);
    };
    const auto band = [this](double at) { return critical_ * standard_error_at(at); };
    return page::scatter_figure(across, observed, curve, height,
                                critical_ > 0 ? page::Curve(band) : page::Curve());
  }

  // By the delta method.
  double standard_error_at(double at) {
    row_[columns_.front()] = at;
    std::vector<double> effects = predicted_.gradient(unknowns_, row_);
    double variance = 0;
    for (std::size_t i = 0; i < effects.size(); ++i) {
      effects[i] =
          findings_.standard_errors[i] ? effects[i] * findings_.standard_errors[i].value_or(0) : 0;
      for (std::size_t j = 0; j <= i; ++j) {
        if (effects[i] != 0 && effects[j] != 0)
          variance += (i == j ? 1 : 2) * effects[i] * effects[j] * findings_.correlations[i][j];
      }
    }
    return std::sqrt(std::abs(variance));
  }

  const FitProblem& problem_;
  std::span<const double> unknowns_;
  const FitFindings& findings_;
  RowFunction predicted_;
  std::vector<std::size_t> columns_;
  double level_;
  const GroupColumn* groups_ = nullptr;
  // 0 if there is no band.
  double critical_ = 0;
  std::vector<Interval> row_;
};

std::string draw_fit(const FitProblem& problem, std::span<const double> unknowns,
                     const FitFindings& findings) {
  constexpr std::size_t most_columns_drawn = 4;
  // So many numbers for each row are held at once, with the copies that choose a scale.
  constexpr std::size_t most_series = 7;
  if (problem.data.rows >= checked_length)
    check_limits(most_series * problem.data.rows * sizeof(double));
  Curves curves(problem, unknowns, findings);
  const std::vector<std::size_t>& columns = curves.columns();
  Series observed{left_side_of(problem.formula.text),
                  RowFunction(problem, problem.formula.observed).values(unknowns)};
  if (problem.formula.sigma != no_node)
    observed.errors = RowFunction(problem, problem.formula.sigma).values(unknowns);
  const Series residuals{problem.formula.sigma == no_node ? "residual" : "residual / sigma",
                         RowFunction(problem, problem.residual()).values(unknowns)};
  const auto residuals_against = [&](const Series& across) {
    return page::scatter_figure(across, residuals, [](double) { return 0.0; }, residual_height);
  };

  std::string markup;
  std::string residual_markup;
  if (columns.size() == 1) {
    markup = curves.draw(observed);
  } else {
    const Series fitted{"fitted value", curves.predicted().values(unknowns)};
    markup = heading_and_caption("The data and the fit",
                                 "The left side of the formula against its right side. The dots of "
                                 "an exact fit would lie on the line.") +
             page::scatter_figure(fitted, observed, [](double at) { return at; }, data_height);
    residual_markup = residuals_against(fitted);
  }
  for (std::size_t k = 0; k < std::min(columns.size(), most_columns_drawn); ++k)
    residual_markup += residuals_against(column_series(problem, columns[k]));
  return markup +
         heading_and_caption("The residuals",
                             "The left side less the right. A pattern in them is something that "
                             "the formula misses.") +
         residual_markup;
}

}  // namespace

std::string fit_figures(const FitProblem& problem, std::span<const double> unknowns,
                        const FitFindings& findings) {
  try {
    return draw_fit(problem, unknowns, findings);
  } catch (const LimitReached& reached) {
    return element("p", {}, "The data are not drawn, as " + limit_in_words(reached.reason) + '.');
  }
}

}  // namespace kiteopt::detail::io
