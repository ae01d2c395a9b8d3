#include "io/report/page_words.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "core/formula_text.hpp"
#include "core/losses.hpp"
#include "core/numbers.hpp"
#include "io/report/solutions.hpp"
#include "io/text/source.hpp"
#include "kiteopt/graph/conditions.hpp"

namespace kiteopt::detail::io {
namespace {

// The name of a constraint from a Minibex file is its text.
std::string constraint_text(const Graph& graph, Condition condition, const std::string& name,
                            const LeafNames& names) {
  if (name.find('=') != std::string::npos || name.starts_with("integer")) return printable(name);
  const auto text = [&](NodeId id) { return formula_text(graph, id, names, 150); };
  const std::string label = name.empty() ? "" : printable(name) + ": ";
  if (condition.kind == Op::if_integer) return label + "integer(" + text(condition.node) + ')';
  const bool turned = graph[condition.node].op == Op::negate;
  const NodeId body = turned ? graph[condition.node].a : condition.node;
  const char* const sign = condition.kind == Op::if_zero ? " = " : (turned ? " >= " : " <= ");
  if (graph[body].op != Op::subtract) return label + text(body) + sign + '0';
  return label + text(graph[body].a) + sign + text(graph[body].b);
}

std::string problem_text(const Model& model, const Subject& subject, bool has_objective) {
  constexpr int most_shown = 10;
  const LeafNames names{subject.variables, subject.parameters, subject.data.columns};
  const auto [objective, conditions] = take_apart(model.graph, model.root);
  std::string text =
      (model.maximize ? "maximize " : "minimize ") + formula_text(model.graph, objective, names);
  if (!conditions.empty()) text += "\nsubject to";
  if (!has_objective) text = "solve";
  for (int j = 0; j < std::min(conditions.size(), most_shown); ++j) {
    const std::string name = j < std::ssize(subject.constraints) ? subject.constraints[j] : "";
    text += "\n  " + constraint_text(model.graph, conditions[j], name, names);
  }
  if (conditions.size() > most_shown)
    text += "\n  and " + std::to_string(conditions.size() - most_shown) + " more";
  return text;
}

// With the digits that the enclosure settles, but for the rounding of the last.
std::string value_text(Interval optimum) {
  if (is_point(optimum)) return print_double(optimum.lower());
  const double size = std::max(-optimum.lower(), optimum.upper());
  if (optimum.contains(0.0)) return "0, to within " + print_roughly(1.1 * size, 2);
  const double digits = std::clamp(std::floor(std::log10(size / optimum.width())), 1.0, 12.0);
  return "about " +
         print_roughly(0.5 * optimum.lower() + 0.5 * optimum.upper(), static_cast<int>(digits));
}

std::string as_sentence(std::string text) {
  if (text[0] >= 'a' && text[0] <= 'z') text[0] = static_cast<char>(text[0] - 'a' + 'A');
  return text + '.';
}

void add_answer(page::Words& words, const Result& result, const Subject& subject) {
  const std::string optimum = subject.fit
                                  ? std::string("least ") + sum_in_words(subject.fit->loss)
                                  : (result.maximized ? "global maximum" : "global minimum");
  const bool solved = result.status == Status::solved;
  words.answer = solved ? "The " + optimum + " is " + value_text(result.minimum) + '.'
                        : as_sentence(explanation(result));
  if (subject.fit && !result.best_point.empty())
    words.answer = "The fit is " + fit_verdict(result) + '.';
  if (!result.proved_within.empty()) {
    words.remarks.push_back("Infinite ranges keep the gap open. It is closed for " +
                            box_text(result.proved_within, result.best_point, subject.variables) +
                            '.');
  }
  if (result.minimum.is_empty()) return;
  std::string proof = (solved && !subject.fit ? "It" : "The " + optimum) + " is proved to lie in " +
                      print_interval(result.minimum) + '.';
  const std::size_t count = result.minimizers.size();
  if (subject.fit) {
    if (!solved && !result.best_point.empty()) proof += ' ' + as_sentence(explanation(result));
    if (subject.fit->statistics) proof += " The fit has " + statistics_text(*subject.fit) + '.';
  } else if (solved && count == 1 && result.minimizers[0].unique) {
    proof += " Only one point can have it.";
  } else if (solved && count > 0) {
    proof += " Every point that has it lies in " +
             (count == 1 ? "the box" : "one of the " + std::to_string(count) + " boxes") +
             " of the report below.";
  }
  words.remarks.push_back(proof);
}

void add_solutions(page::Words& words, const Result& result) {
  words.answer = solutions_answer(result);
  if (!result.minimum.is_empty()) words.remarks.push_back(as_sentence(explanation(result)));
}

std::string shortened_report(const Result& result, const Subject& subject) {
  constexpr std::size_t most_shown = 1'000'000;
  std::string text;
  write_text_report(result, subject, [&](std::string_view lines) {
    if (text.size() >= most_shown) return;
    text += lines;
    if (text.size() >= most_shown) text += "and more, which the text and --json list\n";
  });
  return text;
}

}  // namespace

page::Words page_words(const Result& result, const Subject& subject,
                       const coordinator::PlotData* plot_data) {
  page::Words words;
  words.title = printable(std::filesystem::path(subject.title).filename().string());
  if (words.title.empty() && !result.has_objective) words.title = "The solutions of a system";
  if (words.title.empty())
    words.title =
        subject.fit ? "A fit" : (result.maximized ? "A global maximum" : "A global minimum");
  if (subject.fit) {
    words.problem = "fit " + subject.fit->formula + "\nto " +
                    std::to_string(subject.options.data.rows) + " rows";
    words.figures = subject.fit->figures;
    words.estimates = estimates_table(result, subject);
  } else if (plot_data != nullptr && plot_data->written.view().size > 0) {
    words.problem = problem_text(unpack(plot_data->written.view()), subject, result.has_objective);
  }
  if (result.has_objective) {
    add_answer(words, result, subject);
  } else {
    add_solutions(words, result);
  }
  for (const std::vector<std::string>& more :
       {notes_of(result, subject),
        subject.fit ? subject.fit->warnings : std::vector<std::string>()})
    words.remarks.insert(words.remarks.end(), more.begin(), more.end());
  if (const std::string proved = what_is_proved(result, subject); !proved.empty())
    words.remarks.push_back(proved);
  words.report = shortened_report(result, subject);
  return words;
}

}  // namespace kiteopt::detail::io
