#include "coordinator/structure/saved_cells.hpp"

#include <numeric>

namespace kiteopt::detail::coordinator {
namespace {

// Writes a list in blocks that each begin with the number of its owner.
template <class Put>
void save_list(const BlockSink& sink, BlockKind kind, std::uint64_t owner, std::size_t length,
               Put put) {
  for (std::size_t k = 0; k < length;) {
    WordBuffer out;
    out.put(owner);
    while (k < length && out.size() < WordBuffer::chunk) put(out, k++);
    sink(kind, out);
  }
}

void read_cells(WordReader& in, Interval range, std::vector<Cell>& cells) {
  while (!in.is_done()) {
    const Interval side = in.interval();
    const double centre = in.real();
    const std::size_t faces = in.below(4);
    if (!side.contains(centre) || !range.contains(side)) throw Malformed();
    Cell& cell = cells.emplace_back(make_cell(side, centre));
    cell.lowest = (faces & 1U) != 0;
    cell.highest = (faces & 2U) != 0;
  }
}

void read_tuples(WordReader& in, const Forest& forest, Bag& bag) {
  while (!in.is_done()) {
    bag.tuples.push_back({infinity, infinity, infinity, -in.real()});
    for (const std::size_t v : bag.variables)
      bag.cells.push_back(static_cast<Index>(in.below(forest.cells[v].size())));
  }
}

}  // namespace

void save(const Forest& forest, const BlockSink& sink) {
  for (std::size_t v = 0; v < forest.cells.size(); ++v) {
    save_list(sink, BlockKind::cells, v, forest.cells[v].size(),
              [&](WordBuffer& out, std::size_t c) {
                const Cell& cell = forest.cells[v][c];
                out.put(cell.side, cell.centre,
                        std::uint64_t{(cell.lowest ? 1U : 0U) | (cell.highest ? 2U : 0U)});
              });
  }
  for (std::size_t b = 0; b < forest.bags.size(); ++b) {
    const Bag& bag = forest.bags[b];
    save_list(sink, BlockKind::tuples, b, bag.tuples.size(), [&](WordBuffer& out, std::size_t t) {
      if (bag.tuples[t].is_dropped()) return;
      out.put(-bag.tuples[t].negated_total);
      for (std::size_t i = 0; i < bag.width(); ++i) out.put(std::uint64_t{bag.cell(t, i)});
    });
  }
}

std::vector<std::size_t> saved_counts(const Forest& forest, const Checkpoint& checkpoint,
                                      std::uint64_t key) {
  std::vector<std::size_t> counts(forest.bags.size());
  checkpoint.read(key, [&](BlockKind kind, WordReader& in) {
    if (kind != BlockKind::tuples) return;
    const std::size_t b = in.below(counts.size());
    counts[b] += in.rest().size() / (1 + forest.bags[b].width());
  });
  return counts;
}

Selection restore(Forest& forest, std::span<const Side> sides, std::span<const std::size_t> counts,
                  const Checkpoint& checkpoint, std::uint64_t key) {
  Selection all(forest.bags.size());
  for (std::vector<Cell>& cells : forest.cells) cells.clear();
  for (std::size_t b = 0; b < all.size(); ++b) {
    Bag& bag = forest.bags[b];
    bag.tuples.clear();
    bag.tuples.reserve(counts[b]);
    bag.cells.clear();
    bag.cells.reserve(counts[b] * bag.width());
    bag.derivatives.resize(counts[b] * bag.width());
    all[b].resize(counts[b]);
    std::iota(all[b].begin(), all[b].end(), 0);
  }
  checkpoint.read(key, [&](BlockKind kind, WordReader& in) {
    if (kind == BlockKind::cells) {
      const std::size_t v = in.below(sides.size());
      read_cells(in, sides[v].outer, forest.cells[v]);
    } else if (kind == BlockKind::tuples) {
      read_tuples(in, forest, forest.bags[in.below(all.size())]);
    }
  });
  return all;
}

}  // namespace kiteopt::detail::coordinator
