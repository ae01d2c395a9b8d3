#include "run.hpp"

#include <algorithm>
#include <string_view>
#include <vector>

#include "clusters.hpp"
#include "parallel/fleet.hpp"
#include "run/omissions.hpp"

namespace kiteopt::detail {

namespace {

// Efforts are counted, not timed, so that runs repeat. In vector instructions, about a second for
// narrowing a curve.
constexpr std::int64_t narrowing_cost = 2'000'000'000;
// The evidence, in boxes, that the gap cannot be closed, and that the minimizers are not isolated.
constexpr std::uint64_t most_futile = 5000;
constexpr std::uint64_t most_level = 4000;
// What the proofs of uniqueness may cost once the run has had to end.
constexpr std::int64_t hurried_proof_cost = 50'000'000;

Stats to_stats(const Counts& counts) {
  Stats stats{
      counts.boxes, counts.function, counts.gradient, counts.hessian, counts.max_list, 0, {}};
  stats.steps.reserve(counts.steps.size());
  for (std::size_t k = 0; k < counts.steps.size(); ++k) {
    if (counts.steps[k].boxes == 0) continue;
    stats.steps.push_back(counts.steps[k]);
    stats.steps.back().name = step_names[k];
  }
  return stats;
}

}  // namespace

Run::Run(const Job& job, const Setting& setting, Watch& watch, const Objective* part)
    : job_(job),
      setting_(setting),
      watch_(watch),
      crew_(watch.ranks == nullptr ? std::make_unique<Crew>(job, setting, watch)
                                   : std::make_unique<Fleet>(job, setting, watch, part)) {
  crew_->add_search_box();
}

Result Run::finish(std::uint64_t key) {
  key_ = key;
  Checkpoint* const checkpoint = watch_.checkpoint;
  if (checkpoint == nullptr) return search();
  resume(*checkpoint);
  Result result = [&] {
    const Checkpoint::Following saved(checkpoint, key, [&](const BlockSink& to) { save(to); });
    return search();
  }();
  keep_result(*checkpoint, key, setting_, result, earlier_boxes_);
  return result;
}

Result Run::search() {
  if (job_.outline != nullptr) return job_.outline->solve(*job_.outline, *this, watch_);
  advance(to_the_end);
  return result(watch_.reason());
}

void Run::advance(std::uint64_t boxes) {
  // A search that begins after the end still gives a bound.
  if (watch_.reason() != Reason::none) boxes = state().counts.boxes == 0 ? 1 : 0;
  const std::uint64_t first = state().counts.boxes;
  while (!over_ && state().counts.boxes - first < boxes) {
    // A sketch needs samples of the bounds from short searches too.
    const std::uint64_t brief = setting_.sketch != nullptr ? 1 + state().counts.boxes / 16 : boxes;
    crew_->advance(std::min(brief, boxes - (state().counts.boxes - first)));
    review();
    if (!over_ && state().phase == Phase::closing &&
        probe_.finds_stall(crew_->lead(), setting_.tolerance, watch_)) {
      begin_narrowing();
    }
    crew_->keep_memory();
    const bool stopped = !over_ && !watch_.allows();
    watch_.rest();
    if (stopped) return;
  }
}

// Ends a phase that is done, or that has used up its effort.
void Run::review() {
  State& known = state();
  Counts& counts = known.counts;
  const bool done = crew_->open_boxes() == 0;
  if (known.phase == Phase::narrowing) {
    // Each minimizer that is done earns effort for the next.
    const std::uint64_t earned = 32 * std::min<std::uint64_t>(counts.finished, 100'000);
    // Many isolated minimizers give many level boxes too, but only on a curve does the list go on
    // growing.
    if (counts.level <= most_level + earned) {
      open_when_level_ = 0;
    } else if (open_when_level_ == 0) {
      open_when_level_ = crew_->open_boxes();
    }
    const bool spreads = open_when_level_ > 0 && 2 * crew_->open_boxes() > 3 * open_when_level_;
    over_ = done || spreads || counts.boxes > narrowing_end_ + earned;
    return;
  }
  if (known.best < setting_.tolerance.threshold(best_at_review_)) {
    best_at_review_ = known.best;
    counts.futile /= 2;
  }
  if (done || counts.futile > most_futile ||
      outside_bound_ >= setting_.tolerance.threshold(known.best)) {
    begin_narrowing();
  }
}

void Run::begin_narrowing() {
  State& known = state();
  over_ = setting_.value_only;
  if (over_) return;
  crew_->begin_narrowing();
  const std::int64_t affordable = narrowing_cost / box_cost();
  narrowing_end_ =
      5 * (earlier_boxes_ + known.counts.boxes) +
      static_cast<std::uint64_t>(std::clamp<std::int64_t>(20'000, affordable, 10 * affordable));
}

void Run::restart(std::span<const Interval> sides) {
  State& known = state();
  raise_bound(bounds().lower());
  crew_->clear();
  known.floor = infinity;
  known.counts.futile = known.counts.finished = known.counts.level = 0;
  for (std::size_t first = 0; first < sides.size(); first += setting_.sides.size())
    crew_->add_box(sides.subspan(first, setting_.sides.size()));
  over_ = false;
}

void Run::save(const BlockSink& sink) {
  const State& known = state();
  const Summary summary{.minimum = bounds(),
                        .floor = known.floor,
                        .goal = setting_.tolerance.threshold(known.best),
                        .settled = settled,
                        .boxes = earlier_boxes_ + known.counts.boxes + elsewhere_.boxes,
                        .best_point = known.best_point,
                        .width = setting_.tolerance.width};
  sink(BlockKind::search, summary.words());
  crew_->copy_boxes([&](const Words& boxes) { sink(BlockKind::boxes, boxes); });
}

void Run::resume(const Checkpoint& checkpoint) {
  bool adopted = false;
  checkpoint.read(key(), [&](BlockKind kind, WordReader& in) {
    if (kind == BlockKind::search) {
      adopted = adopt(Summary::read(in, setting_));
    } else if (kind == BlockKind::boxes && adopted) {
      crew_->deal_boxes(in);
    }
  });
}

// Returns whether the saved boxes are to replace the search box. They are not if the earlier run
// has dropped some that this one needs, to list the minimizers or to close a narrower gap.
bool Run::adopt(const Summary& summary) {
  State& known = state();
  offer_best(known, summary.minimum.upper(), summary.best_point);
  earlier_boxes_ = summary.boxes;
  const bool all_there = summary.floor == infinity || summary.floor > known.best;
  const bool enough = setting_.value_only && setting_.tolerance.threshold(known.best) <=
                                                 std::max(summary.floor, summary.goal);
  if (!all_there && !enough) return false;
  crew_->clear();
  known.floor = summary.floor;
  raise_bound(summary.minimum.lower());
  // For a narrower gap or narrower boxes, cells may be of use again.
  settled = summary.settled && setting_.tolerance.threshold(known.best) <= summary.goal &&
            (setting_.value_only || setting_.tolerance.width >= summary.width);
  return true;
}

void Run::raise_bound(double bound) { outside_bound_ = std::max(outside_bound_, bound); }

double Run::own_bound() const { return std::min(state().floor, crew_->lower_bound()); }

Interval Run::bounds() const {
  const State& known = state();
  const double lower = std::max(own_bound(), outside_bound_);
  return {std::min(lower, known.best), known.best};
}

bool Run::is_closed() const {
  const Interval minimum = bounds();
  return minimum.lower() >= setting_.tolerance.threshold(minimum.upper());
}

// Finding the lower bound can take as long as reading all boxes, and an old one still holds.
Progress Run::progress() {
  if (const double now = watch_.seconds(); now >= next_survey_) {
    shown_bound_ = std::max(shown_bound_, bounds().lower());
    next_survey_ = now + 50 * (watch_.seconds() - now);
  }
  const State& known = state();
  return {.minimum = {std::min(shown_bound_, known.best), known.best},
          .boxes = known.counts.boxes + elsewhere_.boxes,
          .open_boxes = crew_->open_boxes()};
}

// The narrowest tells the place best.
void Run::find_unbounded_box() {
  const std::size_t n = setting_.sides.size();
  double least = infinity;
  for (const Record* box : crew_->boxes()) {
    if (box->lower_bound > -infinity) continue;
    double size = 0;
    for (const Interval side : std::span(box->sides(), n))
      size += std::min(side.upper() - side.lower(), 1e300);
    if (size >= least && !unbounded_box.empty()) continue;
    least = size;
    unbounded_box.assign(box->sides(), box->sides() + n);
  }
}

void Run::list_minimizers(Result& result) {
  const Pool& pool = state().pool;
  const std::vector<const Record*> boxes = crew_->boxes();
  const bool hurried = watch_.reason() != Reason::none;
  Clusters clusters = cluster(boxes, pool.variables(), setting_.tolerance.width, hurried);
  if (!hurried || std::ssize(clusters.list) * box_cost() < hurried_proof_cost) {
    lead().prove_unique(clusters.list);
    // Clusters that lie close beside one minimizer have each become a box around it.
    if (join_overlapping(clusters.list)) lead().prove_unique(clusters.list);
  }
  result.minimizers = std::move(clusters.list);
  result.narrowed = !clusters.coarse && std::ranges::all_of(boxes, [&](const Record* box) {
    return std::all_of(box->sides(), box->sides() + pool.variables(),
                       [&](Interval side) { return is_narrow(side, setting_.tolerance.width); });
  });
}

void Run::credit(const Stats& stats) {
  Counts more{stats.boxes, stats.function, stats.gradient, stats.hessian, stats.max_list};
  for (const StepStats& step : stats.steps) {
    const auto is_it = [&](std::string_view name) { return name == step.name; };
    more.steps[static_cast<std::size_t>(std::ranges::find_if(step_names, is_it) -
                                        step_names.begin())] = step;
  }
  add(elsewhere_, more);
}

Result Run::verdict(Reason stopped) {
  State& known = state();
  crew_->gather();
  Result result;
  if (const Interval minimum = bounds(); minimum.lower() < infinity) {
    result.minimum = minimum;
    if (stopped != Reason::none && !over_) {
      result.status = Status::limit;
      result.reason = stopped;
    } else if (is_closed()) {
      result.status = Status::solved;
    } else {
      result.status = Status::stalled;
      result.reason = Reason::precision;
      if (minimum.lower() == -infinity) find_unbounded_box();
    }
  }
  result.best_point = known.best_point;
  Counts counts = known.counts;
  add(counts, elsewhere_);
  result.stats = to_stats(counts);
  result.notes = omissions_of(job_);
  return result;
}

Result Run::result(Reason stopped) {
  Result result = verdict(stopped);
  if (!setting_.value_only && result.status != Status::undefined) list_minimizers(result);
  return result;
}

}  // namespace kiteopt::detail
