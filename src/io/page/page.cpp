#include "io/page/page.hpp"

#include <algorithm>
#include <string_view>

#include "core/numbers.hpp"
#include "io/page/figures.hpp"
#include "io/page/markup.hpp"
#include "kiteopt/solver/observer.hpp"

namespace kiteopt::detail::io::page {
namespace {

// The cells are markup.
std::string table_row(const char* kind, const std::vector<std::string>& cells) {
  std::string row;
  for (const std::string& cell : cells) row += element(kind, {}, cell);
  return element("tr", {}, row);
}

std::string table(const std::string& rows) {
  return element("div", {{"class", "wide"}}, element("table", {}, rows));
}

std::string variables_table(const Result& result, const Box& box,
                            const std::vector<std::string>& names) {
  constexpr std::size_t most_rows = 12;
  std::string rows = table_row(
      "th", {"variable", result.has_objective ? "best point" : "a solution", "range searched"});
  for (std::size_t i = 0; i < std::min(names.size(), most_rows); ++i) {
    rows +=
        table_row("td", {escape(names[i]),
                         result.best_point.empty() ? "" : print_roughly(result.best_point[i], 10),
                         print_roughly(box[i].lower.lower(), 10) + " … " +
                             print_roughly(box[i].upper.upper(), 10)});
  }
  if (names.size() > most_rows)
    rows += table_row("td", {"and " + std::to_string(names.size() - most_rows) + " more"});
  return table(rows);
}

std::string estimates_table(std::vector<std::vector<std::string>> cells) {
  std::string rows;
  for (std::vector<std::string>& row : cells) {
    for (std::string& cell : row) cell = escape(cell);
    rows += table_row(rows.empty() ? "th" : "td", row);
  }
  return element("div", {{"class", "wide"}}, element("table", {{"class", "estimates"}}, rows));
}

std::string solutions_caption(const coordinator::PlotData& plot_data, const Result& result,
                              std::size_t variables) {
  std::string text;
  if (!result.best_point.empty() || std::ranges::any_of(result.minimizers, &Minimizer::exists))
    text += "Rings mark solutions that are proved. ";
  if (!result.paving.empty()) {
    text += "Every solution lies in the blue paving. ";
  } else if (!std::ranges::all_of(result.minimizers, &Minimizer::exists)) {
    text += "The purple boxes are undecided. ";
  }
  if (plot_data.rows > 1 && variables > 2) return text + "They are projected on two variables.";
  if (plot_data.rows > 1 && !plot_data.excess.empty())
    text += "A black line is the border of the inequalities. ";
  if (plot_data.equations.empty()) return text;
  return text +
         (plot_data.rows == 1 ? "The orange line is the residual of the first equation."
                              : "An equation holds on each orange line.") +
         " Lines are drawn from samples, and are no part of the proof.";
}

std::string function_caption(const coordinator::PlotData& plot_data, const Result& result,
                             std::size_t variables) {
  if (!result.has_objective) return solutions_caption(plot_data, result, variables);
  std::string text =
      plot_data.rows == 1 ? "The objective" : "The objective's contours, darker where it is better";
  if (variables > (plot_data.rows == 1 ? 1U : 2U))
    text += result.best_point.empty() ? ", in a slice through the middle"
                                      : ", in a slice through the best point";
  text += ". ";
  if (!result.best_point.empty()) text += "Rings mark the best points. ";
  if (!plot_data.excess.empty()) text += "The pale part breaks an inequality. ";
  if (!plot_data.equations.empty()) text += "An equation holds on each orange line. ";
  if (plot_data.is_integer[0] || plot_data.is_integer[1])
    text += "Dashes mark whole values, if they are few. ";
  return text + "It is drawn from samples, and is no part of the proof.";
}

std::string pictures(const Result& result, const std::vector<std::string>& names,
                     const coordinator::PlotData* plot_data) {
  constexpr std::size_t fewest_in_a_row = 6;
  std::string markup;
  if (plot_data != nullptr && plot_data->columns > 0)
    markup = function_figure(*plot_data, result, names) +
             element("p", {}, function_caption(*plot_data, result, names.size()));
  if (result.best_point.size() >= fewest_in_a_row)
    markup += element("h2", {}, result.has_objective ? "The best point" : "A solution") +
              point_figure(result);
  return markup;
}

std::string step_cell(std::size_t step, const std::string& name) {
  return element("span", {{"class", std::string("s").append(std::to_string(step))}}) + escape(name);
}

std::string steps_table(const Stats& stats) {
  std::string rows = table_row("th", {"step", "boxes", "removed", "shrunk"});
  for (const StepStats& step : stats.steps) {
    const auto k = static_cast<std::size_t>(step_number(step.name));
    rows += table_row("td", {step_cell(k, step.name), std::to_string(step.boxes),
                             std::to_string(step.removed), std::to_string(step.shrunk)});
  }
  return table(rows + table_row("td", {step_cell(no_step, "left by the steps"), "", "", ""}));
}

std::string boxes_caption(const Result& result, std::size_t variables) {
  std::string text =
      std::string("Each part has the colour of the step that removed it. A grey part ") +
      (result.has_objective ? "was cut off by the best value, is still open," : "is still open,") +
      " or was divided more finely than is drawn. ";
  if (!result.has_objective) {
    if (!result.minimum.is_empty()) text += "Rings mark the boxes that are left.";
  } else if (result.minimizers.empty()) {
    text += "The ring marks the best point.";
  } else {
    text += result.maximized ? "Rings mark the maximizers." : "Rings mark the minimizers.";
  }
  if (variables > 2) text += " The boxes are projected on two variables, the smaller on top.";
  return text;
}

std::string search_section(const Result& result, const std::vector<std::string>& names,
                           const SearchTrace& trace) {
  std::string markup = element("h2", {}, "The search");
  if (!result.structure.empty())
    markup +=
        element("p", {}, "It used the objective's structure: " + escape(result.structure) + '.');
  if (!result.minimum.is_empty() && result.has_objective) {
    markup += element("p", {},
                      "The " + element("b", {{"class", "upper"}}, "upper") + "and the " +
                          element("b", {{"class", "lower"}}, "lower") +
                          "bound over time. An infinite one runs along the frame.");
    markup += bounds_figure(result, trace.history());
  }
  markup += steps_table(result.stats);
  // The structured methods have no boxes of the whole, and those that are left would all be grey.
  const bool coloured =
      std::ranges::any_of(trace.tiles(), [](const auto& tile) { return tile.second != no_step; });
  if (names.empty() || !coloured || !result.structure.empty()) return markup;
  return markup + boxes_figure(result, names, trace) +
         element("p", {}, boxes_caption(result, names.size()));
}

}  // namespace

std::string html(const Words& words, const Result& result, const Box& box,
                 const std::vector<std::string>& names, const SearchTrace& trace) {
  const bool is_open = result.status == Status::limit || result.status == Status::stalled;
  std::string body = element("h1", {}, escape(words.title));
  if (!words.problem.empty()) body += element("pre", {{"class", "problem"}}, escape(words.problem));
  if (!words.estimates.empty()) body += estimates_table(words.estimates);
  body += element("p", {{"class", is_open ? "answer open" : "answer"}}, escape(words.answer));
  for (const std::string& remark : words.remarks) body += element("p", {}, escape(remark));
  body += words.figures.empty() ? pictures(result, names, trace.plot_data.get()) : words.figures;
  if (!words.estimates.empty()) body += element("h2", {}, "Where the search looked");
  if (!names.empty()) body += variables_table(result, box, names);
  body += element("h2", {}, "The report") + element("pre", {}, escape(words.report));
  body += search_section(result, names, trace);
  const std::string head =
      "<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n" +
      element("title", {}, escape(words.title) + " - kiteopt") + element("style", {}, style());
  return "<!DOCTYPE html>\n" +
         element("html", {{"lang", "en"}}, element("head", {}, head) + element("body", {}, body));
}

}  // namespace kiteopt::detail::io::page
