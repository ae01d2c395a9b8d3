#include "coordinator/parallel/worker_group.hpp"

#include <algorithm>
#include <atomic>
#include <utility>

#include "core/recycler.hpp"
#include "core/solver/sides.hpp"
#include "kiteopt/solver/skyline.hpp"

namespace kiteopt::detail::coordinator {
namespace {

// In vector instructions: about a millisecond. One thread counts its effort, so that runs repeat.
constexpr std::int64_t slice_cost = 4'000'000;
constexpr std::uint64_t steps_in_a_slice = 16;
constexpr double longest_round = 0.004;

// The linear programs count their own work.
std::int64_t cost_of_constraints(const Layout& layout, const Constants& constants) {
  if (layout.constraints == 0) return 0;
  return 2 * constants.cost_of(Tape::contraction, layout) +
         100 * std::int64_t{layout[Tape::constraints].outputs};
}

std::int64_t cost_of_a_box(const Layout& layout, const Constants& constants) {
  return 1000 + 100 * std::int64_t{layout.variables} +
         2 * constants.cost_of(Tape::gradient, layout) +
         constants.cost_of(Tape::hessian, layout) / 2 + 5 * factoring_work(layout) +
         cost_of_constraints(layout, constants);
}

// Two options of the Gauss-Seidel step can cost far more than the tapes: a linear program for each
// variable, and a box for each subset of a dozen gaps.
std::int64_t cost_of_options(const Method& method, const Layout& layout) {
  if (!method.gauss_seidel) return 0;
  const std::int64_t n = layout.variables;
  return (method.preconditioner == Preconditioner::optimal ? 100'000 * n : 0) +
         (method.splitting == Splitting::all_gaps ? 100 << std::min(layout.variables, 12) : 0);
}

// Every second of the most urgent boxes goes, so that both sides have urgent work.
template <class Visit>
void take_out(Pool& pool, std::size_t count, Visit visit) {
  std::vector<StoredBox*> urgent(std::min(2 * count, pool.open().size()));
  for (StoredBox*& record : urgent) record = pool.pop();
  for (std::size_t k = urgent.size(); k-- > 0;) {
    if (k % 2 == 0) {
      pool.push(urgent[k]);
    } else {
      visit(*urgent[k]);
      pool.release(urgent[k]);
    }
  }
}

Load load_of(const Pool& pool) {
  return {pool.open().size(), pool.open().empty() ? infinity : pool.open().front().key,
          pool.order() == Order::newest_first};
}

Order usual_order(Phase phase) {
  return phase == Phase::closing ? Order::lowest_first : Order::widest_first;
}

}  // namespace

void add(Counts& sum, const Counts& more) {
  const std::uint64_t max_list = std::max(sum.max_list, more.max_list);
  for_each_count([](std::uint64_t& total, std::uint64_t part) { total += part; }, sum, more);
  sum.max_list = max_list;
}

WorkerGroup::WorkerGroup(const PreparedModel& prepared, const SearchInput& input,
                         SolveContext& context)
    : prepared_(prepared),
      input_(input),
      context_(context),
      lead_(prepared.make_worker(prepared.code, input)),
      box_cost_(cost_of_a_box(*prepared.layout, input.constants) +
                cost_of_options(prepared.method, *prepared.layout)) {}

std::uint64_t WorkerGroup::slice() const {
  return static_cast<std::uint64_t>(1 + slice_cost / box_cost_);
}

void WorkerGroup::advance(std::uint64_t boxes) {
  add_helpers_if_due();
  if (helpers_.empty()) {
    lead_->advance(std::min(slice(), boxes));
  } else {
    work(boxes, longest_round, infinity);
  }
}

// Narrowing may be given up at any time, and then no box should be far wider than the others.
double WorkerGroup::horizon_of(double key) const {
  return lead_->state.phase == Phase::narrowing ? key / 2 : infinity;
}

void WorkerGroup::advance_for(std::uint64_t boxes, double seconds, double horizon) {
  const double end = context_.seconds() + seconds;
  const std::uint64_t first = lead_->state.counts.boxes;
  for (std::uint64_t done = 0; done < boxes && seconds > 0 && load().has_work(horizon);) {
    add_helpers_if_due();
    work(boxes - done, std::min(seconds, longest_round), horizon);
    keep_memory();
    done = lead_->state.counts.boxes - first;
    seconds = context_.reason() == Reason::none ? end - context_.seconds() : 0;
  }
}

void WorkerGroup::add_helpers_if_due() {
  if (helpers_.empty() && lead_->state.counts.boxes >= slice() && pool(0).open().size() >= 16)
    add_helpers();
}

void WorkerGroup::add_helpers() {
  if (context_.threads() == 1 || alone_) return;
  std::vector<std::unique_ptr<Worker>> made(context_.threads() - 1);
  for (std::unique_ptr<Worker>& helper : made) {
    try {
      helper = prepared_.make_worker(prepared_.code, input_);
    } catch (const LimitReached&) {
      alone_ = true;
      return;
    }
    helper->state.phase = lead_->state.phase;
    helper->state.pool.reorder(usual_order(lead_->state.phase));
  }
  helpers_ = std::move(made);
}

void WorkerGroup::balance() {
  std::vector<Load> loads(size());
  for (std::size_t k = 0; k < size(); ++k) loads[k] = load_of(pool(k));
  const std::vector<Move> moves = plan_moves(loads, 1);
  context_.for_each(moves.size(), [&](std::size_t k) {
    Pool& to = pool(moves[k].to);
    take_out(pool(moves[k].from), moves[k].boxes,
             [&](const StoredBox& box) { to.push(to.copy(box)); });
  });
}

// The round ends for all as soon as one has run out of boxes, has found a better value, or has
// grown by a part of its memory; and after one step if some had no boxes to begin with.
void WorkerGroup::work(std::uint64_t boxes, double seconds, double horizon) {
  balance();
  horizon = std::min(horizon, horizon_of(load().key));
  State& known = lead_->state;
  std::vector<Worker*> busy;
  for (std::size_t k = 0; k < size(); ++k) {
    worker(k).state.incumbent.offer(known.incumbent);
    if (load_of(pool(k)).has_work(horizon)) busy.push_back(&worker(k));
  }
  const double end = context_.seconds() + seconds;
  const double growth = context_.limits.memory_limit() / static_cast<double>(32 * size());
  std::atomic<bool> over = busy.size() < size();
  context_.for_each(busy.size(), [&](std::size_t k) {
    const State& own = busy[k]->state;
    const std::uint64_t first = own.counts.boxes;
    const std::uint64_t share = std::max<std::uint64_t>(boxes / busy.size(), 1);
    const double best = own.incumbent.value();
    const auto bytes = [&own] { return static_cast<double>(own.pool.bytes_in_use()); };
    const double most_bytes = bytes() + growth;
    do {
      busy[k]->advance(std::min(1 + slice() / steps_in_a_slice, share));
      if (!load_of(own.pool).has_work(horizon) || own.incumbent.value() < best ||
          bytes() > most_bytes || context_.seconds() >= end) {
        over = true;
      }
    } while (!over && own.counts.boxes - first < share);
  });
  for (const std::unique_ptr<Worker>& helper : helpers_) {
    State& own = helper->state;
    known.incumbent.offer(own.incumbent);
    known.least_dropped = std::min(known.least_dropped, std::exchange(own.least_dropped, infinity));
    add(known.counts, std::exchange(own.counts, {}));
    for (Proposal& leaf : std::exchange(own.leaves, {})) known.leaves.push_back(std::move(leaf));
  }
  known.counts.max_list = std::max<std::uint64_t>(known.counts.max_list, load().open);
}

void WorkerGroup::begin_narrowing() {
  for (std::size_t k = 0; k < size(); ++k) {
    worker(k).state.phase = Phase::narrowing;
    pool(k).reorder(Order::widest_first);
    pool(k).reopen();
  }
}

void WorkerGroup::clear() {
  for (std::size_t k = 0; k < size(); ++k) {
    worker(k).state.phase = Phase::closing;
    pool(k).clear();
    pool(k).reorder(Order::lowest_first);
  }
}

void WorkerGroup::gather() {
  // To sort out more boxes than this would take a noticeable time, and would tell little.
  constexpr std::size_t most_sides = 1U << 22U;
  const bool hurried = context_.reason() == Reason::time || context_.reason() == Reason::interrupt;
  if (hurried && held_boxes() * (input_.sides.size() + 4) > most_sides && held_boxes() > 1) {
    const double least = WorkerGroup::lower_bound();
    for (std::size_t k = 0; k < size(); ++k) pool(k).forget();
    pool(0).push(least, outer_box(input_.sides));
  }
  for (std::size_t k = 0; k < size(); ++k) pool(k).cut_off(lead_->state.cutoff());
}

// Depth first, a list grows no further than the tree is deep. A pool reuses only its own records,
// so each has an equal share of the limit.
void WorkerGroup::keep_memory() {
  const State& known = lead_->state;
  const bool improved = known.cutoff() < last_cutoff_;
  context_.measure_overhead(bytes());
  // To free the boxes takes about 0.15 s for each GB. Out of order, their least bound takes a pass.
  const bool ordered = pool(0).order() == Order::lowest_first;
  context_.limits.reserve_for_boxes(1.5e-10 * static_cast<double>(bytes() + context_.set_aside) +
                                    (ordered ? 0 : 1e-8 * static_cast<double>(held_boxes())));
  for (std::size_t k = 0; k < size(); ++k) {
    const double used = context_.memory_share(size() * pool(k).bytes_in_use());
    const bool depth_first = pool(k).order() == Order::newest_first;
    if (depth_first ? used > 0.85 && improved : used > 0.75) {
      pool(k).cut_off(last_cutoff_ = known.cutoff());
      pool(k).reorder(Order::newest_first);
    } else if (depth_first && used < 0.5) {
      pool(k).reorder(usual_order(known.phase));
    }
  }
  // The rest is for lists that grow by doubling, and for listing the minimizers.
  if (context_.memory_share(bytes()) >= 0.92) context_.stop(Reason::memory);
}

std::size_t WorkerGroup::bytes() const {
  std::size_t sum = 0;
  for (std::size_t k = 0; k < size(); ++k) sum += pool(k).bytes();
  return sum;
}

Load WorkerGroup::load() const {
  Load all{.key = infinity};
  for (std::size_t k = 0; k < size(); ++k) {
    const Load own = load_of(pool(k));
    all = {all.open + own.open, std::min(all.key, own.key), all.full || own.full};
  }
  return all;
}

std::size_t WorkerGroup::open_boxes() const { return load().open; }

std::size_t WorkerGroup::held_boxes() const {
  std::size_t sum = 0;
  for (std::size_t k = 0; k < size(); ++k) sum += pool(k).open().size() + pool(k).parked().size();
  return sum;
}

double WorkerGroup::lower_bound() {
  double least = infinity;
  for (std::size_t k = 0; k < size(); ++k) least = std::min(least, pool(k).lower_bound());
  return least;
}

Vector<const StoredBox*> WorkerGroup::boxes(std::size_t first, std::size_t count) const {
  Vector<const StoredBox*> some;
  some.reserve(count);
  const auto take_from = [&](const auto& list, auto stored_copy) {
    for (std::size_t k = first; k < list.size() && some.size() < count; ++k)
      some.push_back(std::invoke(stored_copy, list[k]));
    first -= std::min(first, list.size());
  };
  for (std::size_t k = 0; k < size(); ++k) {
    take_from(pool(k).parked(), std::identity());
    take_from(pool(k).open(), &Pool::Entry::record);
  }
  return some;
}

std::size_t WorkerGroup::chunk() const {
  return 1 + WordBuffer::chunk / (1 + 2 * input_.sides.size());
}

WordBuffer WorkerGroup::copy_chunk(std::size_t first) const {
  WordBuffer some;
  for (const StoredBox* box : boxes(first, chunk())) {
    if (box->lower_bound <= lead_->state.cutoff())
      some.put_box(box->lower_bound, {box->sides(), input_.sides.size()});
  }
  return some;
}

void WorkerGroup::copy_boxes(const BoxSink& sink) {
  for (std::size_t first = 0; first < held_boxes(); first += chunk()) sink(copy_chunk(first));
}

void WorkerGroup::add_box(std::span<const Interval> sides) { pool(0).push(-infinity, sides); }

void WorkerGroup::add_search_box() {
  std::vector<Interval> box = outer_box(input_.sides);
  add_box(box);
  recycle(box);
}

void WorkerGroup::raise_bounds(double bound) {
  for (std::size_t k = 0; k < size(); ++k) {
    for (const Pool::Entry& entry : pool(k).open())
      entry.record->lower_bound = std::max(entry.record->lower_bound, bound);
    pool(k).reorder(pool(k).order());
  }
}

void WorkerGroup::take(WordReader boxes) {
  if (helpers_.empty() && boxes.rest().size() >= WordBuffer::chunk / 8) add_helpers();
  std::vector<Interval> sides(input_.sides.size());
  for (std::size_t k = 0; !boxes.is_done(); ++k) {
    const double lower_bound = boxes.real();
    for (std::size_t i = 0; i < sides.size(); ++i) {
      sides[i] = boxes.interval();
      if (sides[i].is_empty() || !input_.sides[i].outer.contains(sides[i])) throw Malformed();
    }
    pool(k % size()).push(lower_bound, sides);
  }
}

WordBuffer WorkerGroup::give(std::size_t count) {
  WordBuffer given;
  const std::size_t open = std::max<std::size_t>(load().open, 1);
  for (std::size_t k = 0; k < size(); ++k) {
    take_out(pool(k), (count * pool(k).open().size() + open - 1) / open, [&](const StoredBox& box) {
      given.put_box(box.lower_bound, {box.sides(), input_.sides.size()});
    });
  }
  return given;
}

}  // namespace kiteopt::detail::coordinator
