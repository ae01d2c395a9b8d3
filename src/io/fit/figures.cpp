
#include "core/limits.hpp"
#include "io/fit/findings.hpp"
#include "io/fit/row_function.hpp"
#include "io/page/markup.hpp"
#include "io/page/scatter.hpp"

namespace kiteopt::detail::io {
namespace {

using page::element;
using page::Series;

constexpr int data_height = 560;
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

std::string heading_and_caption(const char* heading, const char* caption) {
  return element("h2", {}, heading) + element("p", {}, caption);
}

std::string draw_fit(const FitProblem& problem, std::span<const double> unknowns) {
  constexpr std::size_t most_columns_drawn = 4;
  // So many numbers for each row are held at once, with the copies that choose a scale.
  constexpr std::size_t most_series = 6;
  if (problem.data.rows >= checked_length)
    check_limits(most_series * problem.data.rows * sizeof(double));
  RowFunction predicted(problem, problem.formula.predicted);
  const std::vector<std::size_t>& columns = predicted.columns();
  const Series observed{left_side_of(problem.formula.text),
                        RowFunction(problem, problem.formula.observed).values(unknowns)};
  const Series residuals{problem.formula.sigma == no_node ? "residual" : "residual / sigma",
                         RowFunction(problem, problem.residual()).values(unknowns)};
  const auto residuals_against = [&](const Series& across) {
    return page::scatter_figure(across, residuals, [](double) { return 0.0; }, residual_height);
  };

  std::string markup;
  std::string residual_markup;
  if (columns.size() == 1) {
    std::vector<Interval> row(problem.data.width);
    const auto curve = [&](double at) {
      row[columns.front()] = at;
      return predicted.value(unknowns, row);
    };
    markup =
        heading_and_caption(
            "The data and the curve",
            "The dots are the left side of the formula, and the curve is its right side.") +
        page::scatter_figure(column_series(problem, columns.front()), observed, curve, data_height);
  } else {
    const Series fitted{"fitted value", predicted.values(unknowns)};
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

std::string fit_figures(const FitProblem& problem, std::span<const double> unknowns) {
  try {
    return draw_fit(problem, unknowns);
  } catch (const LimitReached& reached) {
    return element("p", {}, "The data are not drawn, as " + limit_in_words(reached.reason) + '.');
  }
}

}  // namespace kiteopt::detail::io
