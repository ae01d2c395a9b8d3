// Runs a function that branches once for each of its paths, depth first, and joins what it returns.
// C++ and Python both trace through this.
//
//   Paths paths(branches);
//   do {
//     outputs = ...;  // Run the function. Each of its comparisons calls branches.decide.
//   } while (paths.needs_another_run(outputs));
//
// Every path is run. Branches may look independent and yet interact through a plain counter or
// flag, which no sample of the paths is sure to show.
#pragma once

#include <stdexcept>

#include "kiteopt/trace/facts.hpp"
#include "kiteopt/trace/join.hpp"
#include "kiteopt/trace/kinks.hpp"

namespace kiteopt::detail {

// docs/tracing.md has the same figures. The last is for the open comparisons of one path.
inline constexpr int most_paths = 4096;
inline constexpr int most_paths_in_compiler = 256;
inline constexpr int most_forks = 256;

// Each front end words the cure.
struct TooManyPaths : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

// These throw. The compiler quotes the name of one that it reaches in constant evaluation.
[[noreturn]] void too_many_paths_Use_min_max_chi_or_a_sum_of_traces();
[[noreturn]] void the_traced_function_must_do_the_same_at_each_call();

class Paths;

// What the paths of a function and of its parts share.
struct Branches {
  constexpr explicit Branches(Graph& target)
      : graph(target), facts(target), joiner(target, facts) {}

  // Whether the condition is at most 0 on the path in hand.
  constexpr bool decide(NodeId condition);

  // After the last run of the whole function.
  constexpr void finish(Array<NodeId>& outputs) {
    if (has_joined) recognize_kinks(graph, facts.domains, outputs);
  }

  Graph& graph;
  Facts facts;
  Joiner joiner;
  // Those of the part that is running.
  Paths* innermost = nullptr;
  bool has_joined = false;
};

class Paths {
 public:
  constexpr explicit Paths(Branches& branches, int limit = most_paths)
      : branches_(branches),
        outer_(branches.innermost),
        outer_facts_(branches.facts.count()),
        limit_(__builtin_is_constant_evaluated() ? most_paths_in_compiler : limit) {
    branches.innermost = this;
  }
  Paths(const Paths&) = delete;
  Paths& operator=(const Paths&) = delete;
  constexpr ~Paths() {
    branches_.innermost = outer_;
    branches_.facts.forget_down_to(outer_facts_);
  }

  constexpr bool decide(NodeId condition) {
    const auto [known, is_defined] = branches_.facts.judge(condition);
    if (known != Answer::unknown) {
      if (!is_defined) required_.push(threshold_of(branches_.graph, condition).core);
      return known == Answer::yes;
    }
    if (depth_ == forks_.size()) {
      if (depth_ == most_forks || ++paths_ > limit_)
        too_many_paths_Use_min_max_chi_or_a_sum_of_traces();
      forks_.push({condition, branches_.facts.count()});
    }
    const Fork& fork = forks_[depth_++];
    if (fork.condition != condition) the_traced_function_must_do_the_same_at_each_call();
    branches_.facts.assume(condition, !fork.has_first);
    return !fork.has_first;
  }

  // On numbers a comparison with NaN is false, and a test for NaN true. That may be an outcome
  // which is never run, so the formula must not be defined there.
  constexpr void require_defined(NodeId id) {
    if (!branches_.facts.judge(id).is_defined) required_.push(id);
  }

  // What the outputs have had added for that, or no_node.
  [[nodiscard]] constexpr NodeId added_term() const { return added_term_; }

  // If not, the outputs of the first run are those of the whole function as they are.
  [[nodiscard]] constexpr bool changes_outputs() const { return paths_ > 1 || !required_.empty(); }

  // Takes the outputs of a run. After the last one it leaves those of the whole function there.
  constexpr bool needs_another_run(Array<NodeId>& outputs) {
    Graph& graph = branches_.graph;
    if (depth_ != forks_.size()) the_traced_function_must_do_the_same_at_each_call();
    outputs.push(domain_term(outputs));
    depth_ = 0;
    Subtree done;
    for (; !forks_.empty() && forks_.back().has_first; forks_.truncate(forks_.size() - 1))
      join(forks_.back(), outputs, done);
    branches_.facts.forget_down_to(outer_facts_);
    if (!forks_.empty()) {
      if (will_multiply(done)) too_many_paths_Use_min_max_chi_or_a_sum_of_traces();
      forks_.back() = {forks_.back().condition, forks_.back().earlier_facts, true, outputs, done};
      return true;
    }
    if (const NodeId domain = outputs.pop(); domain != graph.constant(0)) {
      added_term_ = domain;
      for (NodeId& output : outputs) output = graph.apply(Op::add, output, domain);
    }
    return false;
  }

 private:
  struct Subtree {
    int paths = 1;
    int height = 0;
  };

  // A comparison with both outcomes. The paths on which it holds come first.
  struct Fork {
    NodeId condition = no_node;
    int earlier_facts = 0;
    bool has_first = false;
    Array<NodeId> first_outputs{};
    Subtree first{};
  };

  // For each node from `first` on, whether some output is undefined wherever it is.
  [[nodiscard]] constexpr Array<bool> needed_by(const Array<NodeId>& outputs, NodeId first) const {
    const Graph& graph = branches_.graph;
    Array<bool> needed(graph.size() - first, false);
    const auto need = [&](NodeId id) {
      if (id >= first) needed[id - first] = true;
    };
    for (const NodeId id : outputs) need(id);
    for (NodeId id = graph.size() - 1; id >= first; --id) {
      if (!needed[id - first]) continue;
      need(graph[id].a);
      if (!is_choice(graph[id].op)) need(graph[id].b);
    }
    return needed;
  }

  // A node that is 0 where the required nodes are defined. It leaves out those that an output needs
  // anyway, so that a sum of squares stays one.
  constexpr NodeId domain_term(const Array<NodeId>& outputs) {
    Graph& graph = branches_.graph;
    NodeId term = graph.constant(0);
    if (required_.empty()) return term;
    NodeId first = graph.size();
    for (const NodeId id : required_) first = id < first ? id : first;
    Array<bool> needed = needed_by(outputs, first);
    for (const NodeId id : required_) {
      if (needed[id - first]) continue;
      term = graph.apply(Op::add, term, graph.apply(Op::multiply, graph.constant(0), id));
      needed[id - first] = true;
    }
    required_.truncate(0);
    return term;
  }

  constexpr void join(const Fork& fork, Array<NodeId>& outputs, Subtree& done) {
    if (fork.first_outputs.size() != outputs.size())
      throw std::invalid_argument("kiteopt: the function must give as many values on each branch");
    branches_.facts.forget_down_to(fork.earlier_facts);
    branches_.joiner.join(fork.condition, fork.first_outputs, outputs);
    keep_domain(fork.condition, outputs);
    branches_.has_joined = true;
    done = {done.paths + fork.first.paths,
            1 + (done.height > fork.first.height ? done.height : fork.first.height)};
  }

  // Where two paths agree, their join has no choice on the condition, or has it only within a
  // branch. The last output, which is the domain's term, then takes the condition's domain.
  constexpr void keep_domain(NodeId condition, Array<NodeId>& outputs) {
    const NodeId domain = branches_.facts.domains.of(condition);
    if (domain == no_node || needed_by(outputs, condition)[0]) return;
    if (!branches_.facts.judge(condition).is_defined) required_.push(domain);
    Graph& graph = branches_.graph;
    const NodeId term = domain_term(outputs);
    if (term != graph.constant(0)) outputs.back() = graph.apply(Op::add, outputs.back(), term);
  }

  // If the last few branches have multiplied, so will the many before them. Then there is no need
  // to wait for the limit.
  [[nodiscard]] constexpr bool will_multiply(Subtree done) const {
    int untried = 0;
    for (const Fork& fork : forks_) untried += fork.has_first ? 0 : 1;
    return done.paths >= 64 && done.height <= 10 && untried >= 16;
  }

  Branches& branches_;
  Paths* outer_;
  int outer_facts_;
  int limit_;
  int paths_ = 1;
  Array<Fork> forks_;
  // Of the run in hand: how many forks it has passed, and the nodes that have to be defined.
  int depth_ = 0;
  Array<NodeId> required_;
  NodeId added_term_ = no_node;
};

constexpr bool Branches::decide(NodeId condition) { return innermost->decide(condition); }

// For a path that returns NaN or an infinity.
constexpr NodeId defined_nowhere(Graph& graph) { return graph.apply(Op::sqrt, graph.constant(-1)); }

}  // namespace kiteopt::detail
