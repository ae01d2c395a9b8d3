// A deletion filter (Chinneck and Dravnieks 1991): constraints are left out, in ever smaller
// groups, while a search of the rest still proves that no point is left. A search that does not end
// in time keeps its group, so the set is always proved infeasible, and is irreducible if all have
// ended.
#include <algorithm>
#include <numeric>

#include "coordinator/stages.hpp"
#include "coordinator/sub_search.hpp"

namespace kiteopt::detail::coordinator {
namespace {

double effort_of(Run& run) {
  return run.feasible_search
             ? run.feasible_search->search_work() + run.feasible_search->functions().work
             : 0;
}

class DeletionFilter {
 public:
  DeletionFilter(Run& whole, const model::Formulation& formulation)
      : whole_(whole),
        formulation_(formulation),
        // A fifth of a second, or half of what the proof took. One search gets more than that
        // proof.
        left_(std::max(8e8, 0.5 * effort_of(whole))),
        most_for_one_(std::min(3 * effort_of(whole) + 2e6, left_ / 2)) {}

  void run(Result& result) {
    std::vector<std::size_t>& kept = result.conflict;
    has_objective_ = !formulation_.model.graph[formulation_.model.root].total;
    if (has_objective_) {
      has_objective_ = false;
      has_objective_ = !is_infeasible(kept);
    }
    for (std::size_t group = (kept.size() + 1) / 2; group > 0;
         group = group == 1 ? 0 : (group + 1) / 2) {
      for (std::size_t first = 0; first < kept.size() && kept.size() > 1 && may_go_on();) {
        std::vector<std::size_t> rest = kept;
        const auto begin = rest.begin() + static_cast<std::ptrdiff_t>(first);
        rest.erase(begin,
                   begin + static_cast<std::ptrdiff_t>(std::min(group, kept.size() - first)));
        if (!rest.empty() && is_infeasible(rest)) {
          kept = std::move(rest);
        } else {
          first += group;
        }
      }
    }
    if (has_objective_)
      result.notes.emplace_back(
          "The constraints in conflict may have points at which the objective is undefined.");
  }

 private:
  bool may_go_on() { return left_ > 0 && whole_.context.allows(); }

  bool is_infeasible(std::span<const std::size_t> chosen) {
    model::Formulation part{formulation_.model, formulation_.parameters};
    Graph& graph = part.model.graph;
    const NodeId zero = graph.constant(0);
    part.model.root = has_objective_ ? graph.apply(Op::multiply, zero, part.model.root) : zero;
    for (const std::size_t j : chosen)
      part.conditions.push(formulation_.conditions[static_cast<int>(j)]);
    SubSearch search(whole_, std::move(part), whole_.input.sides, whole_.input.method,
                     whole_.input.tolerance, {Goal::Keeps::value});
    Run& run = search.run();
    while (!run.is_over() && effort_of(run) < most_for_one_ &&
           run.state().incumbent.value() == infinity && may_go_on())
      run.advance(8);
    left_ -= effort_of(run) + 3e5 + 4000.0 * formulation_.model.graph.size();
    return run.bounds().lower() == infinity;
  }

  Run& whole_;
  const model::Formulation& formulation_;
  // In vector instructions.
  double left_;
  double most_for_one_;
  // Whether the objective's domain is a part of each problem.
  bool has_objective_ = false;
};

}  // namespace

void find_conflict(Run& run, Result& result) {
  result.conflict.resize(result.constraints.size());
  std::iota(result.conflict.begin(), result.conflict.end(), 0);
  const model::Formulation* const formulation = run.feasible_search->functions().formulation();
  try {
    if (formulation != nullptr && run.context.allows())
      DeletionFilter(run, *formulation).run(result);
  } catch (const LimitReached&) {  // What is left of the set is still proved.
    return;
  }
}

}  // namespace kiteopt::detail::coordinator
