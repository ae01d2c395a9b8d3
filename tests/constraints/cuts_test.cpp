// Each presolve rule and each kind of cut of a large problem is held against known solutions.
#include <cstdio>
#include <map>
#include <string>

#include "constraints/mixed.hpp"
#include "coordinator/generic.hpp"
#include "coordinator/stages.hpp"
#include "kiteopt/solver/generic.hpp"
#include "kiteopt/solver/known_minimizers.hpp"
#include "relax/mip/cuts.hpp"
#include "relax/mip/probing.hpp"
#include "relax/mip/root.hpp"

namespace kiteopt::testing {
namespace {

namespace relax = detail::relax;
using detail::Range;
// How often each rule has acted.
using Acted = std::map<std::string, int>;

bool meet(Range a, Range b) { return !detail::is_crossed(detail::intersect(a, b)); }

class Audit {
 public:
  Audit(const MixedProblem& problem, const detail::SearchInput& input, Acted& acted)
      : problem_(problem), input_(input), lifted_(*relax::shared_lifted(input)), acted_(acted) {
    relax::Propagation evaluation(lifted_);
    for (const MixedProblem::Solution& solution : problem.solutions) {
      std::ranges::transform(solution.point, evaluation.ranges().begin(),
                             [](double x) { return detail::exactly(x); });
      evaluation.evaluate();
      solutions_.emplace_back(evaluation.ranges().begin(), evaluation.ranges().end());
    }
  }

  void check_lifting() {
    for (std::size_t s = 0; s < solutions_.size(); ++s) {
      const std::vector<Range>& values = solutions_[s];
      REQUIRE(values[lifted_.objective].lower() <= problem_.solutions[s].value.upper());
      bool holds = true;
      for (int k = 0; k < lifted_.size(); ++k) {
        holds = holds && meet(values[k], lifted_[k].allowed) &&
                (!lifted_[k].integer ||
                 meet(values[k], detail::operations::IfInteger::integers_in(values[k])));
      }
      REQUIRE(holds);
    }
    acted_["substituted objective"] += lifted_.substitution.row >= 0 ? 1 : 0;
    acted_["whole objective"] += lifted_.objective_step > 0 ? 1 : 0;
    acted_["perspective"] +=
        std::ranges::any_of(lifted_.auxiliaries, &relax::Auxiliary::is_perspective) ? 1 : 0;
  }

  // The steps of the root, one by one.
  void check_root() {
    relax::LiftedProgram program(lifted_, input_);
    relax::Propagation& propagation = program.propagation();
    std::vector<Range> box;
    for (const detail::Side& side : input_.sides)
      box.push_back(detail::broadcast<double>(side.outer));
    REQUIRE((propagation.start(box, detail::entire<double>()) && propagation.settle()));
    check_ranges(propagation);
    const std::optional<relax::Implications> implications =
        relax::probe(lifted_, propagation, 1e9, nullptr);
    if (!implications) FAIL("probing has left no point");
    if (!implications) return;
    check_implications(*implications);
    program.envelopes().implications = &*implications;
    relax::OddCycles cycles(lifted_, propagation.ranges());
    for (int round = 0; round < 4; ++round) {
      REQUIRE(propagation.settle());
      check_ranges(propagation);
      program.envelopes().write({});
      REQUIRE(program.minimize());
      std::map<std::string, std::vector<relax::Cut>> found;
      relax::separate_gomory(program, found["Gomory"]);
      relax::separate_rounding(program, *implications, found["rounding"]);
      relax::separate_implied_bounds(program, *implications, found["implied bound"]);
      relax::separate_cliques(program, *implications, found["clique"]);
      cycles.separate(program.point(), 1e9, found["odd cycle"]);
      const std::size_t earlier = program.envelopes().cuts.size();
      program.envelopes().separate(program.point());
      for (const relax::HeldCut& held : std::span(program.envelopes().cuts).subspan(earlier))
        check_cut(kind_of_tangent(*held.cut), *held.cut);
      for (auto& [kind, cuts] : found) {
        for (const relax::Cut& cut : cuts) check_cut(kind, cut);
        relax::add_best_cuts(program, std::move(cuts), 3);
      }
    }
  }

 private:
  [[nodiscard]] std::string kind_of_tangent(const relax::Cut& cut) const {
    if (lifted_[cut.owner].is_perspective()) return "tangent of a perspective";
    if (cut.terms.size() > 2) return "perspective cut";
    return lifted_[cut.argument].integer ? "chord" : "tangent";
  }

  void check_ranges(const relax::Propagation& propagation) const {
    for (const std::vector<Range>& values : solutions_) {
      int k = 0;
      while (k < lifted_.size() && meet(values[k], propagation.range(k))) ++k;
      REQUIRE(k == lifted_.size());
    }
  }

  void check_implications(const relax::Implications& implications) {
    for (int k = 0; k < lifted_.size(); ++k) {
      for (const relax::Implication& each : implications[k]) {
        ++acted_["implication"];
        REQUIRE(std::ranges::all_of(solutions_, [&](const std::vector<Range>& values) {
          return meet(values[k], each.when[values[each.binary].upper > 0 ? 1 : 0]);
        }));
      }
    }
  }

  void check_cut(const std::string& kind, const relax::Cut& cut) {
    INFO(kind);
    ++acted_[kind];
    REQUIRE(std::ranges::all_of(solutions_, [&](const std::vector<Range>& values) {
      Range sum{};
      for (const auto& [k, factor] : cut.terms) sum = sum + factor * values[k];
      return sum.upper >= cut.least;
    }));
  }

  const MixedProblem& problem_;
  const detail::SearchInput& input_;
  const relax::Lifted& lifted_;
  Acted& acted_;
  // Each with a value for every auxiliary.
  std::vector<std::vector<Range>> solutions_;
};

TEST_CASE("no presolve rule and no cut removes a feasible point") {
  Acted acted;
  const bool enough = for_each_case(600, [&](Random& random) {
    const MixedProblem problem(random, !random.one_in(3));
    if (problem.solutions.empty()) return;
    INFO(text_of(problem));
    const auto code = detail::coordinator::GenericCode::of(problem.whole(), {});
    const detail::StoredModel written(problem.whole());
    const detail::PreparedModel prepared = code->prepared(written.view());
    const detail::KnownMinimizers large{.points = {}, .treats_as_large = true};
    detail::with_upward_rounding([&] {
      const detail::SearchInput input = detail::coordinator::make_input(
          prepared, problem.box,
          {.known_minimizers = &large, .feasibility_tol = problem.feasibility_tol});
      Audit audit(problem, input, acted);
      audit.check_lifting();
      audit.check_root();
    });
  });
  for (const char* const rule :
       {"substituted objective", "whole objective", "perspective", "implication", "Gomory",
        "rounding", "implied bound", "clique", "odd cycle", "tangent", "chord", "perspective cut",
        "tangent of a perspective"}) {
    std::printf("%s %d; ", rule, acted[rule]);
    CHECK_MESSAGE((acted[rule] >= 10 || !enough), rule);
  }
  std::printf("\n");
}

TEST_CASE("the search of a large problem finds the best solutions that enumeration does") {
  int solved = 0;
  const bool enough = for_each_case(400, [&](Random& random) {
    const bool has_continuous = random.one_in(2);
    const MixedProblem problem(random, has_continuous);
    if (problem.solutions.empty()) return;
    INFO(text_of(problem));
    const double least = std::ranges::min(problem.solutions, {}, [](const auto& each) {
                           return each.value.upper();
                         }).value.upper();
    const detail::KnownMinimizers large{.points = {}, .treats_as_large = true};
    Method method;
    method.local_search = random.one_in(2);
    const Options options{.value_only = random.one_in(2),
                          .threads = random.one_in(8) ? 2 : 1,
                          .box_limit = 2000,
                          .known_minimizers = &large,
                          .feasibility_tol = problem.feasibility_tol};
    const Result result =
        detail::GenericSolver(problem.whole(), method).solve(problem.box, options);
    INFO(text_of(result));
    REQUIRE((!result.minimum.is_empty() && result.minimum.lower() <= least));
    solved += result.status == Status::solved ? 1 : 0;
    if (has_continuous || problem.feasibility_tol > 0) return;
    REQUIRE(result.minimum.contains(least));
    for (const MixedProblem::Solution& each : problem.solutions) {
      if (each.value.upper() > least || options.value_only) continue;
      const Point point(each.point.begin(), each.point.end());
      REQUIRE(std::ranges::any_of(
          result.minimizers, [&](const Minimizer& cluster) { return holds(cluster.box, point); }));
    }
  });
  CHECK((solved > 330 || !enough));
}

}  // namespace
}  // namespace kiteopt::testing
