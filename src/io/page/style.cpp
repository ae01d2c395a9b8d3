#include "io/page/figures.hpp"

#include <array>
#include <span>

#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail::io::page {
namespace {

// One for each name of a step, in the order of the list, and a last for the boxes that they all
// left.
constexpr std::array step_colours{"#7f9c3a", "#4e79a7", "#c2562b", "#b3cde3", "#3d8f3d", "#e0a0ff",
                                  "#008b8b", "#a5643a", "#2b6a5e", "#c98b2e", "#76b7b2", "#9c755f",
                                  "#f2c14e", "#5f5f5f", "#59a14f", "#d4a6c8", "#b6d957", "#8e6bb0",
                                  "#f28e2b", "#e15759", "#ff9da7", "#b07aa1", "#17becf", "#6b6ecf",
                                  "#7a3b69", "#dbdb8d", "#393b79", "#843c39", "#9edae5", "#e7969c",
                                  "#637939", "#bd9e39", "#e4e4e4"};
static_assert(step_colours.size() == most_step_names + 1);

constexpr std::array band_colours{"#14285f", "#1a3f80", "#1f579b", "#2470ad", "#2b89b8", "#39a1bd",
                                  "#55b6bd", "#7ac7b9", "#a0d7b6", "#c3e5b6", "#e0f0bf", "#f5f9d4"};
static_assert(band_colours.size() == bands);

std::string colour_rules(const char* prefix, std::span<const char* const> colours) {
  std::string rules;
  for (std::size_t k = 0; k < colours.size(); ++k) {
    rules.append(prefix).append(std::to_string(k)).append(" { fill: ").append(colours[k]);
    rules.append("; background: ").append(colours[k]).append(" }\n");
  }
  return rules;
}

}  // namespace

std::string style() {
  return R"(
body { font: 16px/1.5 system-ui, sans-serif; max-width: 48em; margin: 2em auto; padding: 0 1em;
       color: #222; background: #fff; overflow-wrap: anywhere }
h2 { margin-top: 1.6em }
pre { background: #f5f5f5; padding: 1em; overflow: auto; max-height: 32em; font-size: 14px }
pre.problem { white-space: pre-wrap }
.answer { font-size: 1.25em; border-left: 5px solid #2e8b57; padding-left: .7em }
.answer.open { border-color: #d98e04 }
.wide { overflow-x: auto; overflow-wrap: normal }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; white-space: nowrap }
th, td { padding: .15em .5em; text-align: right; border-bottom: 1px solid #ddd }
th:first-child, td:first-child { text-align: left; white-space: normal }
.estimates { font-size: 1.15em; margin: .6em 0 }
.estimates td:nth-child(2) { font-weight: 600 }
td span { display: inline-block; width: .9em; height: .9em; margin-right: .5em }
.legend { display: flex; margin: 0 5% 2.2em 13%; height: .8em }
.legend span { flex: 1; position: relative }
.legend i { position: absolute; top: 1em; transform: translateX(-50%); font: 14px system-ui, sans-serif;
            white-space: nowrap }
svg { width: 100%; margin-top: .8em; font: 23px system-ui, sans-serif; overflow: visible }
svg .below { text-anchor: middle }
svg .left { text-anchor: end }
svg .title { font-weight: 600 }
svg rect { stroke: #fff; stroke-width: .5 }
svg line, svg .frame { stroke: #222; stroke-width: 1.5; fill: none }
svg .mark { stroke: #000; stroke-width: 4; fill: none }
path, circle { fill: none; stroke-width: 3; stroke-linejoin: round; fill-rule: evenodd }
.upper { stroke: #c0392b; color: #c0392b }
.lower { stroke: #1f5fa8; color: #1f5fa8 }
.objective { stroke: #1f5fa8 }
.undefined { fill: #bbb }
.barred { fill: #eee; fill-opacity: .75 }
.border { stroke: #222 }
.whole { stroke: #888; stroke-width: 1.5; stroke-dasharray: 6 6 }
.equation { stroke: #e8710a; stroke-width: 5 }
.paving { fill: #7fa8d6; fill-rule: nonzero; stroke: #1f5fa8; stroke-width: 2 }
.paving.strip { stroke-width: 14; stroke-linecap: round }
.undecided { fill: #7b3294; fill-rule: nonzero; stroke: #7b3294; stroke-width: 20; stroke-linecap: round }
.halo { stroke: #fff; stroke-width: 11 }
.ring { stroke: #d1202f; stroke-width: 5 }
.dots { stroke: #1f5fa8; stroke-width: 11; stroke-linecap: round }
.dots.dense { stroke-width: 5 }
.curve { stroke: #c0392b }
.band { fill: #c0392b; fill-opacity: .22 }
.bars { stroke: #1f5fa8; stroke-width: 2 }
@media (max-width: 560px) { svg { font-size: 38px } .spare { display: none } table, pre { font-size: 12px } }
)" + colour_rules(".s", step_colours) +
         colour_rules(".b", band_colours);
}

}  // namespace kiteopt::detail::io::page
