// f = outer(Σ parts): solves each part alone. As `outer` rises strictly, the minimizers of f are
// the combinations of those of the parts, and so are its local minimizers.

#include <algorithm>
#include <atomic>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "coordinator/checkpoint/keys.hpp"
#include "coordinator/checkpoint/summary.hpp"
#include "coordinator/generic.hpp"
#include "coordinator/progress.hpp"
#include "coordinator/resumption.hpp"
#include "coordinator/structure/methods.hpp"
#include "core/solver/sides.hpp"
#include "kiteopt/solver/known_minimizers.hpp"
#include "model/formulation.hpp"

namespace kiteopt::detail::coordinator {
namespace {

// Past this many sides in all, some parts' minimizers are joined into one box.
constexpr std::size_t most_listed_sides = 1U << 16U;

Minimizer hull_of(const std::vector<Minimizer>& list) {
  Minimizer hull{.box = list.front().box};
  for (const Minimizer& each : list) {
    for (std::size_t i = 0; i < hull.box.size(); ++i) {
      hull.box[i] = {std::min(hull.box[i].lower(), each.box[i].lower()),
                     std::max(hull.box[i].upper(), each.box[i].upper())};
    }
  }
  return hull;
}

// While it lives, progress shows the boxes of a part, and the memory of the whole counts.
class WithinPart {
 public:
  WithinPart(SolveContext& context, const Run& whole, const Run& part)
      : context_(context), memory_of_whole_(context, whole.group().bytes()) {
    outer_ = context.follow([this, meter = ProgressMeter(part)]() mutable {
      Progress progress = outer_();
      const Progress own = meter();
      progress.boxes += own.boxes;
      progress.open_boxes = own.open_boxes;
      return progress;
    });
  }
  WithinPart(const WithinPart&) = delete;
  WithinPart& operator=(const WithinPart&) = delete;
  ~WithinPart() { context_.follow(std::move(outer_)); }

 private:
  SolveContext& context_;
  SolveContext::SetAside memory_of_whole_;
  SolveContext::Describe outer_;
};

class Parts {
 public:
  Parts(const Decomposition& decomposition, Run& whole, SolveContext& context)
      : decomposition_(decomposition),
        whole_(whole),
        context_(context),
        input_(whole.input),
        count_(static_cast<std::size_t>(decomposition.structure.pieces.size() - 1)),
        shapes_(static_cast<std::size_t>(decomposition.structure.shapes.size())) {
    find_distinct_parts();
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
  // Returns false if the outer function gives no bound.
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

  [[nodiscard]] const Piece& piece(std::size_t k) const {
    return decomposition_.structure.pieces[static_cast<int>(k)];
  }

  // Parts that are the same problem are solved once, as the first of them.
  struct Distinct {
    std::size_t first;
    Result result{};
    std::vector<Interval> stalled_box{};
    bool done = false;
    bool wants_overtime = false;
  };

  void find_distinct_parts() {
    std::map<WordBuffer, std::size_t> known;
    for (std::size_t k = 0; k < count_; ++k) {
      check_limits_at(static_cast<int>(k));
      WordBuffer problem;
      problem.put(static_cast<std::uint64_t>(piece(k).shape), decomposition_.arguments(piece(k)));
      for (const Side& side : Decomposition::sides_of(piece(k), input_.sides))
        problem.put(side.outer, side.inner);
      // Equal enclosures may hold different numbers, which an exact step tells apart.
      for (const NodeId id : piece(k).arguments) {
        const Node& node = decomposition_.model.graph[id];
        if (node.folded && !is_point(node.value)) problem.put(static_cast<std::uint64_t>(id));
      }
      for (const ExactSide& side : exact_sides_of(k)) {
        for (const std::uint64_t word : words_of(side)) problem.put(word);
      }
      const auto [entry, fresh] = known.try_emplace(std::move(problem), distinct_.size());
      if (fresh) distinct_.push_back({k});
      distinct_of_.push_back(entry->second);
    }
  }

  [[nodiscard]] const Result& outcome_of(std::size_t k) const {
    return distinct_[distinct_of_[k]].result;
  }

  template <class Test>
  [[nodiscard]] bool any_part(Test holds) const {
    return std::ranges::any_of(distinct_, holds, &Distinct::result);
  }

  struct Shape {
    std::unique_ptr<GenericCode> code;
    std::optional<PreparedModel> prepared;
    std::uint64_t fingerprint = 0;
  };

  struct Part {
    const Model& shape;
    PreparedModel prepared;
    SearchInput input;
    std::uint64_t key;
    std::unique_ptr<KnownMinimizers> known_minimizers;
  };

  [[nodiscard]] std::vector<ExactSide> exact_sides_of(std::size_t k) const {
    std::vector<ExactSide> sides;
    if (input_.exact_sides.empty()) return sides;
    for (const int v : piece(k).variables)
      sides.push_back(input_.exact_sides[static_cast<std::size_t>(v)]);
    return sides;
  }

  // A shape has lost the names of its constants, so this copies the part itself.
  [[nodiscard]] std::shared_ptr<const model::Formulation> formulate(std::size_t k) const {
    const Piece& part = piece(k);
    if (std::cmp_greater(decomposition_.structure.shapes[part.shape].root, model::most_formulated))
      return nullptr;
    const Graph& graph = decomposition_.model.graph;
    auto made = std::make_shared<model::Formulation>();
    Model& own = made->model;
    own.root = Copier(graph).copy(part.root, own.graph, [&](NodeId id) {
      const Node& node = graph[id];
      if (node.op == Op::constant) return own.graph.intern(node);
      if (node.op == Op::parameter) {
        made->parameters.push_back(decomposition_.parameters[node.number]);
        return own.graph.parameter(own.parameters++);
      }
      if (node.op != Op::variable) return no_node;
      const int* const place =
          std::ranges::lower_bound(part.variables, static_cast<int>(node.number));
      return own.graph.variable(static_cast<int>(place - part.variables.begin()));
    });
    own.variables = part.variables.size();
    return made;
  }

  Part prepare(std::size_t k, double tolerance) {
    const Model& shape = decomposition_.structure.shapes[piece(k).shape];
    Shape& known = shapes_[static_cast<std::size_t>(piece(k).shape)];
    if (!known.prepared) {
      const auto compiled = whole_.prepared.structure->compiled(piece(k).shape).part;
      if (compiled == nullptr) known.code = std::make_unique<GenericCode>(shape, input_.method);
      known.prepared = compiled != nullptr ? compiled(input_.method) : known.code->prepared();
      if (context_.checkpoint != nullptr)
        known.fingerprint = fingerprint(shape, Hashing::simplified);
    }
    const PreparedModel& prepared = *known.prepared;
    SearchInput input{.sides = Decomposition::sides_of(piece(k), input_.sides),
                      .constants = bind_constants(*prepared.layout, prepared.tables,
                                                  decomposition_.arguments(piece(k))),
                      .method = input_.method,
                      .tolerance = {tolerance, 0, input_.tolerance.width},
                      .goal = input_.goal};
    input.tolerance.accepted = std::max(tolerance, accepted_of_a_part_);
    input.tolerance.scales_widths = input_.tolerance.scales_widths;
    input.allows_overtime = in_overtime_;
    input.exact_sides = exact_sides_of(k);
    input.formulate = [this, k](const SearchInput& /*own*/) { return formulate(k); };
    input.limits = limits_within_a_box(*prepared.layout, input.constants, context_.limits);
    const std::uint64_t key =
        key_of_part(whole_.key, piece(k).variables[0], key_of(known.fingerprint, prepared, input));
    std::unique_ptr<KnownMinimizers> minimizers = known_minimizers_of(k);
    input.known_minimizers = minimizers.get();
    return {shape, prepared, std::move(input), key, std::move(minimizers)};
  }

  // Null unless those of the whole are known.
  [[nodiscard]] std::unique_ptr<KnownMinimizers> known_minimizers_of(std::size_t k) const {
    if (input_.known_minimizers == nullptr) return nullptr;
    auto own = std::make_unique<KnownMinimizers>();
    for (const std::vector<Interval>& whole : input_.known_minimizers->points) {
      std::vector<Interval>& point = own->points.emplace_back();
      for (const int v : piece(k).variables) point.push_back(whole[static_cast<std::size_t>(v)]);
    }
    return own;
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
    Result result = coordinator::finish(run, part.key);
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
    const WithinPart within(context_, whole_, run);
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
    const Piece& outer = piece(count_);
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
    for (const int v : piece(k).variables) all[static_cast<std::size_t>(v)] = *value++;
  }

  // Returns false if it had to join some.
  bool combine_minimizers(Result& result) const {
    Minimizer all{.box = outer_box(input_.sides), .unique = true};
    std::size_t used = 0;
    for (std::size_t k = 0; k < count_; ++k)
      used += static_cast<std::size_t>(piece(k).variables.size());
    result.narrowed = all.unique = used == all.box.size();
    result.minimizers = {all};
    bool complete = true;
    for (std::size_t k = 0; k < count_; ++k) {
      std::vector<Minimizer> own = outcome_of(k).minimizers;
      if (own.size() > 1 &&
          result.minimizers.size() * own.size() * all.box.size() > most_listed_sides) {
        own = {hull_of(own)};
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

  // That of the part with the widest gap, with the other parts at their best points.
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
  std::vector<Shape> shapes_;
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
