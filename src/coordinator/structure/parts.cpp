// f = outer(Σ parts): solves each part alone. As `outer` rises strictly, the minimizers of f are
// the combinations of those of the parts, and so are its local minimizers.

#include <algorithm>
#include <atomic>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "coordinator/checkpoint/summary.hpp"
#include "coordinator/progress.hpp"
#include "coordinator/stages.hpp"
#include "coordinator/structure/methods.hpp"
#include "coordinator/structure/part_problems.hpp"
#include "core/solver/clusters.hpp"
#include "core/solver/sides.hpp"

namespace kiteopt::detail::coordinator {
namespace {

// Past this many sides in all, some parts' minimizers are joined into one box.
constexpr std::size_t most_listed_sides = 1U << 16U;

class Parts {
 public:
  Parts(const Decomposition& decomposition, Run& whole, SolveContext& context)
      : decomposition_(decomposition),
        whole_(whole),
        context_(context),
        input_(whole.input),
        count_(static_cast<std::size_t>(decomposition.structure.pieces.size() - 1)),
        problems_(decomposition, whole) {
    std::map<WordBuffer, std::size_t> known;
    for (std::size_t k = 0; k < count_; ++k) {
      check_limits_at(static_cast<int>(k));
      const auto [entry, is_new] = known.try_emplace(problems_.identity_of(k), distinct_.size());
      if (is_new) distinct_.push_back({k});
      distinct_of_.push_back(entry->second);
    }
  }

  // No part goes into overtime before all are solved, so that it cannot take the others' time.
  std::optional<Result> solve() {
    Tolerance accepted = input_.tolerance;
    accepted.absolute = accepted.accepted;
    if (!close_gap(accepted)) return std::nullopt;
    const auto is_open = [](const Result& part) { return part.status != Status::solved; };
    in_overtime_ =
        input_.allows_overtime && !any_part(is_open) && whole_.is_accepted() &&
        (!whole_.is_closed() || std::ranges::any_of(distinct_, &Distinct::wants_overtime));
    if (in_overtime_ && !close_gap(input_.tolerance)) return std::nullopt;
    return result();
  }

 private:
  // Solves the parts to ever smaller gaps, until that of f is closed. Returns false if the outer
  // function gives no bound.
  bool close_gap(const Tolerance& tolerance) {
    constexpr int most_passes = 8;
    const double best = whole_.state().incumbent.value();
    double allowed = best < infinity ? best - tolerance.threshold(best) : tolerance.absolute;
    // How much of a gap the sum may have is only known once it is solved.
    for (int pass = 1; pass <= most_passes; ++pass) {
      const double gap_of_a_part = 0.5 * allowed / static_cast<double>(count_);
      const Interval sum = solve_each(gap_of_a_part);
      const std::optional<double> bound = outer_bound(sum);
      if (!bound) return false;
      whole_.raise_bound(*bound);
      defined_above_ = sum.is_empty() || outer_bound({sum.lower(), infinity}).has_value();
      try_best_points();
      const Interval minimum = whole_.bounds();
      const double goal = tolerance.threshold(minimum.upper());
      const auto is_open = [&](const Result& part) {
        return part.status != Status::solved ||
               (in_overtime_ && part.minimum.width() > 2 * gap_of_a_part);
      };
      if (minimum.lower() >= goal || any_part(is_open)) {
        if (!in_overtime_) accepted_of_a_part_ = gap_of_a_part;
        break;
      }
      const double ratio = (minimum.upper() - goal) / minimum.width();
      allowed =
          ratio > 0 ? std::min(allowed, sum.width()) * ratio * (pass == 1 ? 1 : 0.25 * ratio) : 0;
    }
    return true;
  }

  // Parts that are the same problem are solved once, as the first of them.
  struct Distinct {
    std::size_t first;
    Result result{};
    std::vector<Interval> stalled_box{};
    bool done = false;
    bool wants_overtime = false;
  };

  [[nodiscard]] const Result& outcome_of(std::size_t k) const {
    return distinct_[distinct_of_[k]].result;
  }

  template <class Test>
  [[nodiscard]] bool any_part(Test holds) const {
    return std::ranges::any_of(distinct_, holds, &Distinct::result);
  }

  Part prepare(std::size_t k, double tolerance) {
    Part part = problems_.make(k, tolerance);
    part.input.tolerance.accepted = std::max(tolerance, accepted_of_a_part_);
    part.input.allows_overtime = in_overtime_;
    return part;
  }

  // Returns the enclosure of the least sum, which is empty if a part is defined nowhere.
  Interval solve_each(double tolerance) {
    // About a millisecond's worth.
    constexpr std::uint64_t boxes_before_threads = 2000;
    std::uint64_t boxes = 0;
    for (Distinct& part : distinct_)
      part.done = in_overtime_ && !part.wants_overtime && part.result.minimum.width() <= tolerance;
    for (std::size_t d = 0, untried = 0; d < distinct_.size(); ++d) {
      if (!in_overtime_ && d >= untried && boxes >= boxes_before_threads && context_.threads() > 1)
        untried = try_side_by_side(d, tolerance);
      Distinct& part = distinct_[d];
      if (in_overtime_ && context_.reason() != Reason::none) break;
      if (!part.done && context_.is_overdue()) throw LimitReached(context_.reason());
      if (!part.done) solve_alone(prepare(part.first, tolerance), part);
      whole_.credit(part.result.stats);
      boxes += std::exchange(part.result.stats, {}).boxes;
      // A part that is solved in one round never asks.
      context_.allows();
    }
    Interval sum;
    for (std::size_t k = 0; k < count_; ++k) sum = sum + outcome_of(k).minimum;
    return sum;
  }

  void finish(Run& run, const Part& part, Distinct& outcome) const {
    Result result = search_or_resume(run, part.key);
    if (in_overtime_ && result.status != Status::solved) {
      outcome.result.stats = std::move(result.stats);
      return;
    }
    outcome.result = std::move(result);
    outcome.wants_overtime = run.phases().ran_out_of_overtime();
    outcome.stalled_box = std::move(run.stalled_box);
  }

  // With all threads and ranks.
  void solve_alone(const Part& part, Distinct& outcome) {
    Run run(part.prepared, part.input, context_, whole_.ranks, &part.shape);
    // Meanwhile, progress shows the boxes of the part, and the memory of the whole counts.
    const auto held = context_.hold_memory(whole_.group().bytes());
    SolveContext::Describe of_whole = context_.follow([&, meter = ProgressMeter(run)]() mutable {
      Progress progress = of_whole();
      const Progress own = meter();
      progress.boxes += own.boxes;
      progress.open_boxes = own.open_boxes;
      return progress;
    });
    const ScopeExit back_to_whole([&] { context_.follow(std::move(of_whole)); });
    finish(run, part, outcome);
  }

  // A quick part cannot keep several threads busy. So this gives one thread and a moment to each of
  // the next parts, and keeps the results of those that end in it. Returns where to try again.
  std::size_t try_side_by_side(std::size_t first, double tolerance) {
    const std::size_t count = std::min(distinct_.size() - first, 16 * context_.threads());
    if (count < 2 || context_.reason() != Reason::none || context_.boxes_left() < UINT32_MAX)
      return distinct_.size();
    std::vector<Part> parts;
    parts.reserve(count);
    for (std::size_t k = 0; k < count; ++k)
      parts.push_back(prepare(distinct_[first + k].first, tolerance));
    Checkpoint* const checkpoint = context_.checkpoint;
    std::atomic<std::size_t> slow = 0;
    const auto is_hopeless = [&] { return 2 * slow > count; };
    context_.for_each_allowed(count, SolveContext::ample, [&](std::size_t k) {
      const Part& part = parts[k];
      const bool saved = checkpoint != nullptr && checkpoint->size_of(part.key) > 0;
      if (is_hopeless() || saved || part.input.limits != nullptr) return;
      const Options moment{.time_limit = 0.03};
      Limits limits(moment);
      SolveContext own(moment, false, limits);
      Run run(part.prepared, part.input, own);
      finish(run, part, distinct_[first + k]);
      distinct_[first + k].done = own.reason() == Reason::none;
      if (own.reason() != Reason::none) ++slow;
    });
    for (std::size_t k = 0; checkpoint != nullptr && k < count; ++k) {
      if (const Distinct& part = distinct_[first + k]; part.done)
        keep_result(*checkpoint, parts[k].key, parts[k].input, part.result, 0);
    }
    context_.rest();
    return is_hopeless() ? distinct_.size() : first + count;
  }

  // Nothing unless the outer function is continuous on the enclosure: the least sum may then be
  // outside its domain.
  [[nodiscard]] std::optional<double> outer_bound(Interval sum) const {
    if (sum.is_empty()) return infinity;
    const Piece& outer = decomposition_.piece(count_);
    const Program program = compile(decomposition_.structure.shapes[outer.shape], {});
    const Interpreted code(program);
    Machine<Interpreted, Intervals<double>> machine(
        code, bind_constants(code.layout(), code.tables(), decomposition_.arguments(outer)));
    machine.inputs()[0] = broadcast<double>(sum);
    const auto outputs = machine.run<Tape::value>();
    if (outputs.level() < regularity::continuous) return std::nullopt;
    return outputs.value().lower();
  }

  void try_best_points() {
    std::vector<double> point;
    point.reserve(input_.sides.size());
    for (const Side& side : input_.sides)
      point.push_back(std::clamp(0.0, side.outer.lower(), side.outer.upper()));
    for (std::size_t k = 0; k < count_; ++k) {
      if (outcome_of(k).best_point.empty()) return;
      scatter(outcome_of(k).best_point, k, point);
    }
    whole_.try_start(point);
  }

  template <class T>
  void scatter(const std::vector<T>& values, std::size_t k, std::vector<T>& all) const {
    auto value = values.begin();
    for (const int v : decomposition_.piece(k).variables)
      all[static_cast<std::size_t>(v)] = *value++;
  }

  // The minimizers of f are the Cartesian product of those of the parts. Returns false if that was
  // too large, so that some were joined.
  bool combine_minimizers(Result& result) const {
    Minimizer all{.box = outer_box(input_.sides), .unique = true};
    std::size_t used = 0;
    for (std::size_t k = 0; k < count_; ++k)
      used += static_cast<std::size_t>(decomposition_.piece(k).variables.size());
    result.narrowed = all.unique = used == all.box.size();
    result.minimizers = {all};
    bool complete = true;
    for (std::size_t k = 0; k < count_; ++k) {
      std::vector<Minimizer> own = outcome_of(k).minimizers;
      if (own.size() > 1 &&
          result.minimizers.size() * own.size() * all.box.size() > most_listed_sides) {
        Minimizer hull{.box = own.front().box};
        for (const Minimizer& each : own) absorb(hull.box, each.box.data());
        own = {std::move(hull)};
        complete = false;
      }
      std::vector<Minimizer> product;
      for (Minimizer& before : result.minimizers) {
        const auto extend = [&](Minimizer whole, const Minimizer& next) {
          scatter(next.box, k, whole.box);
          whole.unique = whole.unique && next.unique;
          product.push_back(std::move(whole));
        };
        // Most parts have one minimizer, and a copy for each part would take quadratic time.
        for (std::size_t m = 0; m + 1 < own.size(); ++m) extend(before, own[m]);
        if (!own.empty()) extend(std::move(before), own.back());
      }
      result.minimizers = std::move(product);
      result.narrowed = result.narrowed && outcome_of(k).narrowed && complete;
    }
    // Where the sum is not least, its local minimizer may be outside the outer function's domain.
    if (!defined_above_ && result.minimizers.size() > 1) {
      for (Minimizer& each : result.minimizers) each.unique = false;
    }
    return complete;
  }

  // The stalled box of the part with the widest gap, with the other parts at their best points.
  void find_stalled_box() {
    std::vector<Interval> box = outer_box(input_.sides);
    bool found = false;
    const Distinct& worst = *std::ranges::max_element(
        distinct_, {}, [](const Distinct& part) { return part.result.minimum.width(); });
    for (std::size_t k = 0; k < count_; ++k) {
      const Distinct& part = distinct_[distinct_of_[k]];
      const std::vector<double>& best = part.result.best_point;
      if (!found && &part == &worst && !part.stalled_box.empty()) {
        scatter(part.stalled_box, k, box);
        found = true;
      } else if (!best.empty()) {
        scatter(std::vector<Interval>(best.begin(), best.end()), k, box);
      }
    }
    if (found) whole_.stalled_box = std::move(box);
  }

  Result result() {
    const bool stopped = context_.reason() == Reason::interrupt ||
                         any_part([](const Result& part) { return part.status == Status::limit; });
    Result result = verdict_of(whole_, stopped ? context_.reason() : Reason::none);
    if (result.status == Status::stalled) find_stalled_box();
    // The steps that matter are those of the parts.
    result.notes.clear();
    for (const Distinct& part : distinct_) {
      for (const std::string& note : part.result.notes) {
        if (std::ranges::find(result.notes, note) == result.notes.end())
          result.notes.push_back(note);
      }
    }
    result.structure = count_ == 1 ? outcome_of(0).structure
                                   : "a sum of " + std::to_string(count_) + " independent parts";
    const auto nested = std::ranges::find_if(
        distinct_, [](const Distinct& part) { return !part.result.structure.empty(); });
    if (count_ > 1 && nested != distinct_.end())
      result.structure += ", among them " + nested->result.structure;
    if (decomposition_.has_outer_function && !result.structure.empty())
      result.structure.insert(0, "a monotone function of ");
    if (!input_.goal.is_value_only() && result.status != Status::undefined &&
        !combine_minimizers(result)) {
      result.structure +=
          "; their minimizers have too many combinations to list, so each box encloses many";
    }
    return result;
  }

  const Decomposition& decomposition_;
  Run& whole_;
  SolveContext& context_;
  const SearchInput& input_;
  std::size_t count_;
  PartProblems problems_;
  std::deque<Distinct> distinct_;
  // For each part.
  std::vector<std::size_t> distinct_of_;
  bool defined_above_ = false;
  bool in_overtime_ = false;
  // The gap of each part when the whole was first within the accepted one.
  double accepted_of_a_part_ = 0;
};

}  // namespace

std::optional<Result> solve_parts(const Decomposition& decomposition, Run& whole,
                                  SolveContext& context) {
  return Parts(decomposition, whole, context).solve();
}

}  // namespace kiteopt::detail::coordinator
