#include "page/page.hpp"

#include <algorithm>
#include <array>
#include <string_view>

#include "kiteopt/solver/state.hpp"
#include "page/markup.hpp"

namespace kiteopt::detail::page {
namespace {

// One for each step, and a last for the boxes that they all left.
constexpr std::array colours{"#b3cde3", "#4e79a7", "#76b7b2", "#f2c14e", "#59a14f", "#d4a6c8",
                             "#9c755f", "#b6d957", "#8e6bb0", "#f28e2b", "#e15759", "#ff9da7",
                             "#17becf", "#b07aa1", "#5f5f5f", "#2b6a5e", "#c98b2e", "#7a3b69",
                             "#3d8f3d", "#c2562b", "#e4e4e4"};
static_assert(colours.size() == step_names.size() + 1);

std::string style() {
  std::string rules = R"(
body { font: 16px/1.5 system-ui, sans-serif; max-width: 52em; margin: 2em auto; padding: 0 1em;
       color: #222; background: #fff }
pre { background: #f5f5f5; padding: 1em; overflow: auto; max-height: 32em; font-size: 14px }
table { border-collapse: collapse }
th, td { padding: .15em .8em; text-align: right; border-bottom: 1px solid #ddd }
th:first-child, td:first-child { text-align: left }
td span { display: inline-block; width: .9em; height: .9em; margin-right: .5em }
svg { width: 100%; font-size: 20px }
svg rect { stroke: #fff; stroke-width: .5 }
svg line, svg .frame { stroke: #222; stroke-width: 1.5; fill: none }
svg .mark { stroke: #000; stroke-width: 4; fill: none }
svg path { fill: none; stroke-width: 3 }
.upper { stroke: #c0392b; color: #c0392b }
.lower { stroke: #1f5fa8; color: #1f5fa8 }
svg .dots { stroke: #1f5fa8; stroke-width: 11; stroke-linecap: round }
svg .dots.dense { stroke-width: 5 }
svg .curve { stroke: #c0392b; stroke-linejoin: round }
)";
  for (std::size_t k = 0; k < colours.size(); ++k) {
    rules.append(".s").append(std::to_string(k)).append(" { fill: ").append(colours[k]);
    rules.append("; background: ").append(colours[k]).append(" }\n");
  }
  return rules;
}

std::string step_row(std::size_t step, const std::string& name,
                     std::initializer_list<std::string> cells) {
  const std::string swatch =
      element("span", {{"class", std::string("s").append(std::to_string(step))}});
  std::string row = element("td", {}, swatch + escape(name));
  for (const std::string& cell : cells) row += element("td", {}, cell);
  return element("tr", {}, row);
}

std::string steps_table(const Stats& stats) {
  std::string rows;
  for (const char* heading : {"step", "boxes examined", "removed", "shrunk"})
    rows += element("th", {}, heading);
  rows = element("tr", {}, rows);
  for (std::size_t k = 0; k < step_names.size(); ++k) {
    const auto step =
        std::ranges::find(stats.steps, std::string_view(step_names[k]),
                          [](const StepStats& s) { return std::string_view(s.name); });
    if (step == stats.steps.end()) continue;
    rows += step_row(
        k, step->name,
        {std::to_string(step->boxes), std::to_string(step->removed), std::to_string(step->shrunk)});
  }
  rows += step_row(step_names.size(), "left by the steps", {"", "", ""});
  return element("table", {}, rows);
}

std::string boxes_caption(const Result& result, std::size_t variables) {
  std::string text =
      "Each part has the colour of the step that removed it. A grey part was cut off by the best "
      "value, is still open, or was divided more finely than is drawn. ";
  if (result.minimizers.empty()) {
    text += "The ring marks the best point.";
  } else {
    text += result.maximized ? "Rings mark the maximizers." : "Rings mark the minimizers.";
  }
  if (variables > 2) text += " The boxes are projected on two variables, the smaller on top.";
  if (!result.structure.empty()) text += " What the structured methods did is not drawn.";
  return text;
}

}  // namespace

std::string html(const Result& result, const std::string& summary,
                 const std::vector<std::string>& names, const SearchTrace& trace,
                 const std::string& more) {
  std::string body =
      element("h1", {}, "kiteopt report") + element("pre", {}, escape(summary)) + more;
  if (!result.minimum.is_empty()) {
    body += element("h2", {}, "The bounds over time");
    body += element("p", {},
                    "The " + element("b", {{"class", "upper"}}, "upper") + "and the " +
                        element("b", {{"class", "lower"}}, "lower") +
                        "bound. An infinite one runs along the frame.");
    body += bounds_figure(result, trace.history());
  }
  body += element("h2", {}, "What each step removed") + steps_table(result.stats);
  if (!names.empty()) {
    body += element("h2", {}, "The boxes") + element("p", {}, boxes_caption(result, names.size()));
    body += boxes_figure(result, names, trace);
  }
  const std::string head =
      "<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n" +
      element("title", {}, "kiteopt report") + element("style", {}, style());
  return "<!DOCTYPE html>\n" +
         element("html", {{"lang", "en"}}, element("head", {}, head) + element("body", {}, body));
}

}  // namespace kiteopt::detail::page
