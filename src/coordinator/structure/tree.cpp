// The tree method: min-sum pruning over cells, in turns with the ordinary search.

#include <algorithm>
#include <numeric>
#include <string>

#include "coordinator/checkpoint/keys.hpp"
#include "coordinator/structure/cells.hpp"
#include "coordinator/structure/methods.hpp"
#include "coordinator/structure/min_sum.hpp"
#include "coordinator/structure/saved_cells.hpp"
#include "core/interpreter.hpp"
#include "core/recycler.hpp"
#include "core/solver/sides.hpp"
#include "kiteopt/graph/compile.hpp"

namespace kiteopt::detail::coordinator {
namespace {

// In vector instructions: what the passes of one round take for each tuple.
constexpr std::int64_t tuple_cost = 4 * pass_cost;

class TreeSearch {
 public:
  TreeSearch(const Decomposition& decomposition, Run& whole, SolveContext& context)
      : whole_(whole),
        context_(context),
        input_(whole.input),
        key_(key_of_cells(decomposition.structure, whole.key)) {
    for (const Model& shape : decomposition.structure.shapes)
      programs_.push_back(compile(shape, {}));
    forest_.bags.reserve(static_cast<std::size_t>(decomposition.structure.pieces.size()));
    for (const Piece& piece : decomposition.structure.pieces) add_bag(decomposition, piece);
    for (int b = 0; b + 1 < decomposition.structure.parents.size(); ++b) {
      link(static_cast<std::size_t>(b),
           forest_.bags[static_cast<std::size_t>(decomposition.structure.parents[b])]);
    }
    for (const Side& side : input_.sides) first_widths_.push_back(side.outer.width());
    make_first_cells(forest_, input_.sides);
    context.measure_overhead(whole.group().bytes());
  }

  void run() {
    const ScopeExit release_memory([this] { context_.set_aside = set_aside_before_; });
    Checkpoint* const checkpoint = context_.checkpoint;
    if (checkpoint == nullptr) return search();
    const std::uint64_t key = key_;
    if (checkpoint->size_of(key) > 0 && !resume(*checkpoint, key)) return;
    {
      const auto saved =
          checkpoint->follow_in_scope(key, [&](const BlockSink& sink) { save(forest_, sink); });
      search();
      // With more memory, a later run can go on from these cells.
      if (out_of_memory_) checkpoint->save();
      context_.rest();
    }
    if (whole_.cells_exhausted) checkpoint->follow(key, [](const BlockSink& /*nothing*/) {});
  }

  [[nodiscard]] bool ran_out_of_memory() const { return out_of_memory_; }

  [[nodiscard]] std::string description() const {
    std::size_t widest = 0;
    bool branches = false;
    for (const Bag& bag : forest_.bags) {
      widest = std::max(widest, bag.width());
      branches = branches || bag.children.size() > (&bag == &forest_.bags.back() ? 2 : 1);
    }
    const std::string variables = std::to_string(forest_.cells.size()) + " variables";
    if (widest > 2) return "a band of width " + std::to_string(widest - 1) + " in " + variables;
    return (branches ? "a tree of " : "a chain of ") + variables;
  }

 private:
  void search() {
    assert_upward_rounding();
    double handed_over = 0;
    std::int64_t effort =
        static_cast<std::int64_t>(std::min(whole_.earlier_boxes, std::uint64_t{1} << 40U)) *
        tuple_cost;
    std::int64_t effort_to_close = effort;
    for (std::int64_t work = 0; prune(); work = grow()) {
      // The ordinary search is quicker once few cells are left, and sometimes from the start.
      const double best = whole_.state().incumbent.value();
      const bool ahead = best - whole_.own_bound() < 0.9 * (best - bound_) && !whole_.is_closed();
      if (const double progress = halvings(forest_, first_widths_);
          !ahead && progress >= handed_over + 1) {
        handed_over = progress;
        whole_.restart(cover(forest_, context_));
      }
      whole_.advance(static_cast<std::uint64_t>(4 + (ahead ? 4 * work : work / 8) /
                                                        whole_.group().box_cost()));
      if (whole_.is_over() || !context_.allows()) break;
      effort += work;
      if (!whole_.is_closed()) effort_to_close = effort;
      if (effort > 2 * effort_to_close + 100'000'000 || !choose_cells()) {
        whole_.restart(cover(forest_, context_));
        break;
      }
    }
    whole_.cells_exhausted = context_.reason() == Reason::none && !out_of_memory_;
  }

  // Returns false if the saved cells do not fit in memory.
  bool resume(const Checkpoint& checkpoint, std::uint64_t key) {
    counts_ = saved_counts(forest_, checkpoint, key);
    if (!reserve(counts_)) return false;
    evaluate_fresh(restore(forest_, input_.sides, counts_, checkpoint, key));
    return true;
  }

  // Returns whether there is memory for bags of these sizes, and then keeps the boxes out of it.
  bool reserve(std::span<const std::size_t> counts) {
    const std::size_t bytes = MinSum::bytes_for(forest_, counts);
    const std::size_t held = std::exchange(context_.set_aside, set_aside_before_);
    out_of_memory_ = std::reduce(counts.begin(), counts.end()) >= std::size_t{1} << 30U ||
                     context_.memory_share(bytes + whole_.group().bytes()) >= 0.7;
    context_.set_aside = out_of_memory_ ? held : set_aside_before_ + bytes;
    return !out_of_memory_;
  }

  void add_bag(const Decomposition& decomposition, const Piece& piece) {
    const auto shape = static_cast<std::size_t>(piece.shape);
    const Interpreted code(programs_[shape]);
    check_limits_at(static_cast<int>(forest_.bags.size()));
    Bag& bag = forest_.bags.emplace_back();
    bag.variables.assign(piece.variables.begin(), piece.variables.end());
    bag.constants =
        copy_of(bind_constants(code.layout(), code.tables(), decomposition.arguments(piece)));
    bag.cost = (code.layout()[Tape::value].cost + code.layout()[Tape::gradient].cost) / 4;
    if (const TermKernel compiled = whole_.prepared.structure->compiled(piece.shape).terms) {
      bag.kernel = compiled;
    } else {
      bag.kernel = [code](const TermBatch& batch) { evaluate_terms<NativeLanes>(code, batch); };
    }
  }

  void link(std::size_t child, Bag& parent) {
    Bag& bag = forest_.bags[child];
    parent.children.push_back(child);
    for (std::size_t i = 1; i < bag.width(); ++i) {
      const auto found = std::ranges::find(parent.variables, bag.variables[i]);
      bag.in_parent.push_back(static_cast<std::size_t>(found - parent.variables.begin()));
    }
  }

  // Returns false if the run has to end.
  bool prune() {
    if (!context_.allows()) return false;
    MinSum passes(forest_, context_);
    whole_.raise_bound(passes.upward());
    if (!context_.allows()) return false;
    if (const std::vector<double> point = passes.best_centres(); !point.empty())
      whole_.try_start(point);
    bound_ = passes.downward(whole_.state().incumbent.value());
    if (!context_.allows()) return false;
    whole_.raise_bound(bound_);
    if (input_.method.monotonicity) drop_monotone(forest_, context_);
    return true;
  }

  // Splitting where the bound is lowest raises it, which rules most other tuples out as they are.
  bool choose_cells() {
    const double best = whole_.state().incumbent.value();
    const double gap = best - bound_;
    const bool closed = whole_.is_closed();
    const auto terms = static_cast<double>(forest_.bags.size());
    const double error = gap / terms;
    const double near = std::clamp(1.2 / terms, 0.05, 0.3) * gap;
    const std::vector<double> widths =
        closed ? copy_of(widths_of(input_)) : std::vector<double>(input_.sides.size(), 0.0);
    const double open = closed ? best : input_.tolerance.threshold(best);
    const double lowest = closed ? best : std::min(open, bound_ + near);
    const bool marked =
        (gap < infinity && mark_cells(forest_, {lowest, error, widths}, context_)) ||
        mark_cells(forest_, {open, 0, widths}, context_);
    if (marked) counts_ = count_refined(forest_, context_);
    return marked && reserve(counts_);
  }

  // Returns the cost of the round that it begins.
  std::int64_t grow() {
    evaluate_fresh(refine(forest_, counts_, context_));
    std::int64_t cost = 0;
    for (const Bag& bag : forest_.bags) cost += std::ssize(bag.tuples) * (tuple_cost + bag.cost);
    return cost;
  }

  void evaluate_fresh(const Selection& fresh) {
    const std::size_t done = evaluate(forest_, fresh, context_);
    context_.count_boxes(done);
    whole_.credit({done, done, done, 0, static_cast<std::uint64_t>(forest_.tuples()), 0, {}});
  }

  Run& whole_;
  SolveContext& context_;
  const SearchInput& input_;
  std::uint64_t key_;
  std::size_t set_aside_before_ = context_.set_aside;
  std::vector<Program> programs_;
  Forest forest_;
  std::vector<double> first_widths_;
  double bound_ = -infinity;
  // The size of each bag after the next `grow`.
  std::vector<std::size_t> counts_;
  bool out_of_memory_ = false;
};

}  // namespace

std::optional<Result> solve_tree(const Decomposition& decomposition, Run& whole,
                                 SolveContext& context) {
  const auto is_moderate = [](const Side& side) {
    return Interval(-most_moderate, most_moderate).contains(side.outer);
  };
  if (!std::ranges::all_of(whole.input.sides, is_moderate)) return std::nullopt;
  const auto [description, no_room] = [&] {
    TreeSearch search(decomposition, whole, context);
    search.run();
    return std::pair(search.description(), search.ran_out_of_memory());
  }();
  whole.advance(Run::to_the_end);
  Result result = result_of(whole, context.reason());
  result.structure = description;
  if (no_room)
    result.notes.emplace_back(
        "The cells outgrew the memory limit, so the search went on without them.");
  return result;
}

}  // namespace kiteopt::detail::coordinator
