#include "io/report/solutions.hpp"

#include <algorithm>

#include "io/report/text_layout.hpp"

namespace kiteopt::detail::io {
namespace {

struct Census {
  explicit Census(const Result& result) {
    for (const Minimizer& cluster : result.minimizers)
      ++(cluster.unique ? unique : (cluster.exists ? at_least_one : undecided));
  }

  [[nodiscard]] std::size_t proved() const { return unique + at_least_one; }

  std::size_t unique = 0;
  std::size_t at_least_one = 0;
  std::size_t undecided = 0;
};

std::string undecided_text(std::size_t count) {
  return boxes_text(count) + (count == 1 ? " is" : " are") + " undecided";
}

const char* verdict_on(const Minimizer& cluster) {
  if (cluster.unique) return "proved to hold exactly one solution";
  return cluster.exists ? "proved to hold at least one solution"
                        : "undecided: it may hold any number of solutions, or none";
}

// If the list is cut short, undecided boxes get up to half of it, so that they are not overlooked.
std::vector<std::size_t> boxes_to_show(const Result& result) {
  const Census census(result);
  std::size_t undecided_left =
      std::min(census.undecided, most_listed - std::min(census.proved(), most_listed / 2));
  std::size_t proved_left = most_listed - undecided_left;
  std::vector<std::size_t> shown;
  for (std::size_t k = 0; k < result.minimizers.size(); ++k) {
    std::size_t& left = result.minimizers[k].exists ? proved_left : undecided_left;
    if (left == 0) continue;
    --left;
    shown.push_back(k);
  }
  return shown;
}

}  // namespace

std::string system_explanation(const Result& result) {
  if (result.status == Status::infeasible || result.status == Status::undefined)
    return "it is proved that no point of the box meets the constraints";
  const bool lists = !result.minimizers.empty();
  const std::string listed = "every solution lies in a listed box";
  if (result.status == Status::limit)
    return what_ended(result.reason) + (lists ? "; " + listed : "");
  if (lists) return listed;
  return result.best_point.empty() ? "no solution is proved, and not all are ruled out"
                                   : "a solution is proved";
}

std::string solutions_summary(const Result& result) {
  if (result.minimum.is_empty()) return "none";
  if (result.minimizers.empty())
    return result.best_point.empty() ? "none is proved" : "1 proved; others were not looked for";
  const Census census(result);
  if (census.proved() == 0) {
    return (result.best_point.empty() ? "none is proved; " : "1 proved; ") +
           undecided_text(census.undecided);
  }
  const std::string proved = std::to_string(census.proved()) + " proved";
  if (census.unique == result.minimizers.size()) return proved + ", and there is no other";
  if (census.at_least_one == 0) return proved + "; " + undecided_text(census.undecided);
  const std::string text =
      "at least " + proved + "; " + boxes_text(census.at_least_one) + " may hold more";
  return census.undecided == 0 ? text : text + "; " + undecided_text(census.undecided);
}

std::string solutions_answer(const Result& result) {
  if (result.minimum.is_empty()) return "It is proved that there is no solution.";
  const std::size_t count = result.minimizers.size();
  if (count == 0 || Census(result).unique < count)
    return "Solutions: " + solutions_summary(result) + '.';
  return count == 1 ? "There is exactly one solution."
                    : "There are exactly " + std::to_string(count) + " solutions.";
}

void write_solutions(const TextSink& out, const Result& result, const Subject& subject) {
  if (subject.variables.empty()) return;
  const std::vector<std::size_t> shown = boxes_to_show(result);
  if (!shown.empty()) out("\n");
  for (const std::size_t k : shown) {
    out("box " + std::to_string(k + 1) + ", " + verdict_on(result.minimizers[k]) + '\n');
    write_box(out, subject.variables, result.minimizers[k].box);
  }
  mention_the_rest(out, result.minimizers.size(), shown.size());
  if (!result.paving.empty()) {
    out("\nSome boxes are wide, as where solutions form a curve or fill a region.\nA paving of " +
        boxes_text(result.paving.size()) + ", which --json lists, holds every solution.\n");
  }
  const Census census(result);
  if (!result.best_point.empty() &&
      (result.paving.empty() ? census.proved() : census.unique) == 0) {
    out("\nA solution is proved to lie in\n");
    write_box(out, subject.variables, result.best_box);
  }
}

}  // namespace kiteopt::detail::io
