#include "loops.hpp"

#include <algorithm>
#include <ctime>
#include <map>
#include <vector>

#include "kiteopt/graph/compile.hpp"
#include "kiteopt/kernel/interpreted.hpp"
#include "kiteopt/solver/steps.hpp"

namespace papers {
namespace {

using namespace kiteopt;
using namespace kiteopt::detail;

using B = Batch<Interpreted, double, RuntimeMethod>;
using I = B::I;

// The papers' lists keep all that is known of a box, so that no step evaluates it again.
struct Entry {
  struct Direction {
    I side, faces, gradient;
    double centre;
  };
  std::vector<Direction> directions;
  I range, centre_value;
  double level, lower_bound;
};

// The width, relative to the least size of the interval unless that is zero.
double relative_width(I a) { return holds_zero(a) ? width(a) : width(a) / mignitude(a); }

class Run {
 public:
  Run(Loop loop, const Interpreted& code, const SearchInput& input, double tolerance)
      : loop_(loop),
        tolerance_(tolerance),
        n_(code.layout().variables),
        state_(input),
        batch_(code, state_),
        hessian_(batch_),
        gauss_seidel_(batch_),
        kite_(batch_),
        tent_(batch_) {
    batch_.alive = true;
    batch_.lower_bound = -infinity;
  }

  // The model algorithm. It ends at the first leading box on which F is narrow.
  void csendes_ratz() {
    const auto examine = [&] {
      batch_.evaluate<Tape::value>();
      if (batch_.regularity >= regularity::defined) lower_best(batch_.range.upper);
      test_gradient();
      enter();
    };
    examine();
    while (take_first()) {
      if (width(batch_.range) < tolerance_) return accept();
      bisect();
      for_each_part(examine);
    }
    unfinished_ = true;
  }

  // Algorithm 1.
  void ratz() {
    const auto test = [&] {
      batch_.evaluate<Tape::value>();
      test_gradient();
    };
    GradientEvaluation::run(batch_);
    enter();
    while (take_first()) {
      choose_centre(batch_, false);
      evaluate_centre(batch_, false);
      cut_off();
      if (relative_width(batch_.range) <= tolerance_ || is_narrow()) {
        accept();
        continue;
      }
      bisect();
      for_each_part([&] {
        test();
        if (batch_.alive) hessian_(batch_);
        ConcavityTest::run(batch_, hessian_);
        if (!batch_.alive) return;
        newton_step();
        for_each_part([&] {
          test();
          enter();
        });
      });
    }
  }

  // Steps A to E. Tóth's slides leave the loop open, so their pruning runs in this one.
  void vinko_ratz() {
    const auto examine = [&] {
      // The paper counts F(U) and F′(U) apart, and one tape gives both.
      ++state_.counts.function;
      GradientEvaluation::run(batch_);
      MonotonicityTest::run(batch_);
      if (!batch_.alive) return;
      choose_centre(batch_, false);
      if (batch_.method.baumann) move_centre_for_tent(batch_);
      evaluate_centre(batch_, false);
      if (batch_.method.centred_form) bound_by_centred_form(batch_);
      cut_off();
      // On a segment of minimizers, rule C never makes a box narrow.
      const bool flat = loop_ == Loop::toth && width(batch_.range) < tolerance_;
      is_narrow() || flat ? accept() : enter();
    };
    examine();
    while (take_first()) {
      if (batch_.method.kite) kite_(batch_);
      if (batch_.method.baumann) tent_(batch_);
      if (batch_.method.support) prune_and_divide(batch_, direction());
      if (batch_.alive && !batch_.divided) bisect();
      for_each_part(examine);
    }
  }

  [[nodiscard]] Outcome outcome() const {
    const Counts& counts = state_.counts;
    const auto real = [](std::uint64_t count) { return static_cast<double>(count); };
    const double lower = list_.empty() ? accepted_ : std::min(accepted_, list_.begin()->first);
    return {{real(counts.function), real(counts.gradient), real(counts.hessian), real(longest_)},
            !unfinished_,
            {lower, state_.incumbent.value()}};
  }

 private:
  // The model algorithm takes the upper end of a range, and keeps no point.
  void lower_best(double value) { state_.incumbent.offer(value, {}); }
  void cut_off() { list_.erase(list_.upper_bound(state_.incumbent.value()), list_.end()); }

  void test_gradient() {
    if (batch_.alive) GradientEvaluation::run(batch_);
    MonotonicityTest::run(batch_);
  }

  // Unlike evaluate_centre, this takes no upper bound from the centre.
  void newton_step() {
    choose_centre(batch_, false);
    for (int i = 0; i < n_; ++i) batch_.probe[i] = exactly(batch_.centre[i]);
    const auto outputs = batch_.run<Tape::gradient>(batch_.probe, true);
    for (int i = 0; i < n_; ++i) batch_.centre_gradient[i] = outputs.gradient(i);
    // Equal gaps go by the merit of their direction, and equal merits by its index.
    if (loop_ == Loop::ratz_first_gap) std::fill_n(batch_.gradient, n_, entire<double>());
    gauss_seidel_(batch_, hessian_);
  }

  [[nodiscard]] bool is_narrow() const {
    return std::all_of(batch_.box, batch_.box + n_,
                       [&](I side) { return relative_width(side) < tolerance_; });
  }

  // The bare rule, without the solver's guard. The width decides if the merits are all 0, or not
  // all finite.
  [[nodiscard]] int direction() const {
    int by_rule = 0;
    int by_width = 0;
    double most = 0;
    for (int i = 0; i < n_; ++i) {
      const double merit = rule_weight(batch_, i) * width(batch_.box[i]);
      if (merit > most) by_rule = i;
      most = std::max(most, merit);
      if (width(batch_.box[i]) > width(batch_.box[by_width])) by_width = i;
    }
    return most > 0 && most < infinity ? by_rule : by_width;
  }

  void bisect() {
    const int i = direction();
    const I side = batch_.box[i];
    batch_.split_off(true, i, between(middle(side), side.upper));
    batch_.narrow(true, i, between(side.lower(), middle(side)));
  }

  // The box itself, and then the parts that steps have sent to the pool, oldest first.
  template <class Work>
  void for_each_part(Work work) {
    std::vector<Pool::Entry> parts(state_.pool.open().begin(), state_.pool.open().end());
    while (!state_.pool.open().empty()) state_.pool.pop();
    std::ranges::sort(parts, {}, &Pool::Entry::age);
    batch_.lower_bound = -infinity;
    if (batch_.alive) work();
    for (const Pool::Entry& part : parts) {
      const Interval* const sides = part.record->sides();
      for (int i = 0; i < n_; ++i) {
        batch_.box[i] = broadcast<double>(sides[i]);
        if (stores_faces(batch_.method))
          batch_.face_bounds[i] = {sides[n_ + i].lower(), sides[n_ + i].upper()};
      }
      state_.pool.release(part.record);
      batch_.lower_bound = -infinity;
      batch_.alive = true;
      work();
    }
  }

  void enter() {
    if (!batch_.alive) return;
    Entry entry{{}, batch_.range, batch_.centre_value, batch_.regularity, batch_.lower_bound};
    entry.directions.reserve(static_cast<std::size_t>(n_));
    for (int i = 0; i < n_; ++i) {
      entry.directions.push_back(
          {batch_.box[i], batch_.face_bounds[i], batch_.gradient[i], batch_.centre[i]});
    }
    const double key = batch_.lower_bound;
    // Csendes and Ratz must have taken the newest of equal entries first, or Sch37-30 would have
    // cost them 2³⁰ boxes. Their lengths leave the leading box out.
    const bool model = loop_ == Loop::csendes_ratz;
    list_.emplace_hint(model ? list_.lower_bound(key) : list_.upper_bound(key), key,
                       std::move(entry));
    longest_ = std::max(longest_, list_.size() - (model ? 1 : 0));
  }

  void accept() {
    if (batch_.alive) accepted_ = std::min(accepted_, batch_.lower_bound);
  }

  bool take_first() {
    const Counts& counts = state_.counts;
    unfinished_ = counts.function > most_evaluations ||
                  list_.size() * static_cast<std::size_t>(n_) > most_sides;
    if (list_.empty() || unfinished_) return false;
    const auto node = list_.extract(list_.begin());
    const Entry& entry = node.mapped();
    for (int i = 0; const Entry::Direction& known : entry.directions) {
      batch_.box[i] = known.side;
      batch_.face_bounds[i] = known.faces;
      batch_.gradient[i] = known.gradient;
      batch_.centre[i++] = known.centre;
    }
    batch_.range = entry.range;
    batch_.centre_value = entry.centre_value;
    batch_.regularity = entry.level;
    batch_.lower_bound = entry.lower_bound;
    batch_.alive = true;
    batch_.divided = false;
    return true;
  }

  Loop loop_;
  double tolerance_;
  int n_;
  // Its pool only collects the parts that a step makes.
  State state_;
  B batch_;
  Hessian<B> hessian_;
  GaussSeidel<B> gauss_seidel_;
  Kite<B> kite_;
  BaumannTent<B> tent_;
  std::multimap<double, Entry> list_;
  std::size_t longest_ = 0;
  // The least bound in the list of results.
  double accepted_ = infinity;
  bool unfinished_ = false;
};

SearchInput input_for(Loop loop, const Interpreted& code, const Box& box, const Method& method) {
  SearchInput input;
  input.method = method;
  input.constants = bind_constants(code.layout(), code.tables(), {});
  for (const Bounds& side : box) {
    // Two of the loops take every minimizer to be stationary, as if the box had no faces.
    input.sides.push_back({.outer = {side.lower.lower(), side.upper.upper()},
                           .inner = loop == Loop::vinko_ratz || loop == Loop::toth
                                        ? Interval(side.lower.upper(), side.upper.lower())
                                        : Interval::entire()});
  }
  return input;
}

}  // namespace

Outcome run(Loop loop, const Model& model, const Box& box, const Method& method, double tolerance,
            double least_seconds) {
  const Program program = compile(simplify(model), tapes_for(method));
  const Interpreted code(program);
  return with_upward_rounding([&] {
    const SearchInput input = input_for(loop, code, box, method);
    const std::clock_t start = std::clock();
    for (int runs = 1;; ++runs) {
      Run one(loop, code, input, tolerance);
      if (loop == Loop::csendes_ratz) one.csendes_ratz();
      if (loop == Loop::ratz || loop == Loop::ratz_first_gap) one.ratz();
      if (loop == Loop::vinko_ratz || loop == Loop::toth) one.vinko_ratz();
      const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
      if (seconds < least_seconds) continue;
      Outcome outcome = one.outcome();
      outcome.figures.seconds = seconds / runs;
      return outcome;
    }
  });
}

}  // namespace papers
