#include "coordinator/parallel/distributed_group.hpp"

#include <algorithm>

namespace kiteopt::detail::coordinator {
namespace {

// A rank with fewer open boxes may soon have none.
constexpr std::size_t enough_boxes = 32;

// The first rank's messages between two rounds take time in proportion to the number of ranks,
// and grow with their threads.
double length_of_a_round(std::span<const Load> loads, std::size_t threads, double horizon) {
  const std::size_t weight = loads.size() * (1 + threads / 8);
  const double usual = std::max(0.01, 0.0005 * static_cast<double>(weight));
  const auto is_busy = [&](Load load) {
    return load.open >= enough_boxes && load.has_work(horizon);
  };
  return std::ranges::all_of(loads, is_busy) ? usual : usual / 10;
}

}  // namespace

void DistributedGroup::order(std::size_t rank, Command command,
                             std::span<const std::uint64_t> details) {
  WordBuffer words;
  words.put(static_cast<std::uint64_t>(command), name_, lead().state.incumbent.value(),
            lead().state.incumbent.point());
  words.insert(words.end(), details.begin(), details.end());
  ranks_.order(rank, words);
}

WordBuffer DistributedGroup::answer_of(std::size_t rank) {
  WordBuffer words = ranks_.answer_of(rank);
  WordReader in(words);
  const Report report = Report::read(in);
  State& known = lead().state;
  known.incumbent.offer(report.best, report.best_point);
  known.least_dropped = std::min(known.least_dropped, report.least_dropped);
  add(known.counts, report.counts);
  loads_[rank] = report.load;
  held_[rank] = report.boxes;
  context_.stop(report.reason);
  words.erase(words.begin(), words.end() - std::ssize(in.rest()));
  return words;
}

std::vector<WordBuffer> DistributedGroup::ask_all(Command command,
                                                  std::span<const std::uint64_t> details) {
  std::vector<WordBuffer> answers;
  for (std::size_t rank = 1; rank < loads_.size(); ++rank) order(rank, command, details);
  for (std::size_t rank = 1; rank < loads_.size(); ++rank) answers.push_back(answer_of(rank));
  return answers;
}

void DistributedGroup::join() {
  Assignment assignment{.input = input_, .identity = identity_of(prepared_), .nodes = {}};
  assignment.input.constants.resize(static_cast<std::size_t>(prepared_.layout->parameters));
  assignment.data = data_of(*prepared_.layout, prepared_.tables, input_.constants);
  if (part_ != nullptr) {
    assignment.nodes.resize(static_cast<std::size_t>(part_->root) + 1);
    pack(*part_, assignment.nodes.data());
  }
  WordBuffer details;
  assignment.put(details);
  name_ = ranks_.name_search();
  loads_.resize(ranks_.size());
  held_.resize(ranks_.size());
  ask_all(Command::begin, details);
  if (lead().state.phase == Phase::narrowing) ask_all(Command::narrow);
}

void DistributedGroup::advance(std::uint64_t boxes) {
  Counts& counts = lead().state.counts;
  if (loads_.empty()) {
    if (counts.boxes < 2 * slice() || load().open < enough_boxes)
      return WorkerGroup::advance(boxes);
    join();
  }
  balance();
  const std::uint64_t share = std::max<std::uint64_t>(boxes / loads_.size(), 1);
  const double horizon = horizon_of(std::ranges::min(loads_, {}, &Load::key).key);
  const double seconds = length_of_a_round(loads_, context_.threads(), horizon);
  WordBuffer details;
  details.put(share, seconds, horizon);
  std::vector<std::size_t> busy;
  for (std::size_t rank = 1; rank < loads_.size(); ++rank) {
    if (loads_[rank].has_work(horizon)) busy.push_back(rank);
  }
  for (const std::size_t rank : busy) order(rank, Command::advance, details);
  advance_for(share, seconds, horizon);
  for (const std::size_t rank : busy) answer_of(rank);
  counts.max_list = std::max<std::uint64_t>(counts.max_list, open_boxes());
}

// The boxes pass through the first rank.
void DistributedGroup::balance() {
  loads_[0] = load();
  const std::vector<Move> moves = plan_moves(loads_, context_.threads());
  for (const Move& move : moves) {
    const std::uint64_t boxes = move.boxes;
    if (move.from != 0) order(move.from, Command::give, {&boxes, 1});
  }
  for (const Move& move : moves) {
    const WordBuffer boxes = move.from == 0 ? give(move.boxes) : answer_of(move.from);
    if (move.to == 0) {
      take(WordReader(boxes));
    } else {
      order(move.to, Command::take, boxes);
    }
  }
  for (const Move& move : moves) {
    if (move.to != 0) answer_of(move.to);
  }
  loads_[0] = load();
}

void DistributedGroup::begin_narrowing() {
  WorkerGroup::begin_narrowing();
  ask_all(Command::narrow);
}

void DistributedGroup::clear() {
  WorkerGroup::clear();
  ask_all(Command::clear);
}

void DistributedGroup::gather() {
  for (std::size_t rank = 1; rank < loads_.size(); ++rank) {
    order(rank, Command::gather);
    const WordBuffer boxes = answer_of(rank);
    take(WordReader(boxes));
  }
  loads_.clear();
  held_.clear();
  WorkerGroup::gather();
}

std::size_t DistributedGroup::open_boxes() const {
  std::size_t open = WorkerGroup::open_boxes();
  for (std::size_t rank = 1; rank < loads_.size(); ++rank) open += loads_[rank].open;
  return open;
}

double DistributedGroup::lower_bound() {
  double least = WorkerGroup::lower_bound();
  for (const WordBuffer& answer : ask_all(Command::bound))
    least = std::min(least, WordReader(answer).real());
  return least;
}

void DistributedGroup::copy_boxes(const BoxSink& sink) {
  WorkerGroup::copy_boxes(sink);
  for (std::size_t rank = 1; rank < held_.size(); ++rank) {
    for (std::uint64_t first = 0; first < held_[rank]; first += chunk()) {
      order(rank, Command::copy, {&first, 1});
      sink(answer_of(rank));
    }
  }
}

void DistributedGroup::deal_boxes(WordReader boxes) {
  if (held_.empty() && held_boxes() == 0) return take(boxes);
  if (held_.empty()) join();
  held_[0] = held_boxes();
  const auto rank = static_cast<std::size_t>(std::ranges::min_element(held_) - held_.begin());
  if (rank == 0) return take(boxes);
  order(rank, Command::take, boxes.rest());
  answer_of(rank);
}

}  // namespace kiteopt::detail::coordinator
