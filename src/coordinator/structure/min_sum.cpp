#include "coordinator/structure/min_sum.hpp"

#include <algorithm>
#include <unordered_map>

#include "kiteopt/interval/inverse.hpp"

namespace kiteopt::detail::coordinator {
namespace {

// The positions of the variables that a bag shares with its parent.
std::span<const std::size_t> shared_upward(const Bag& bag) {
  static constexpr std::array<std::size_t, most_in_bag - 1> after_first{1, 2, 3};
  return std::span(after_first).first(bag.width() - 1);
}

unsigned as_set(std::span<const std::size_t> positions) {
  unsigned set = 0;
  for (const std::size_t i : positions) set |= 1U << i;
  return set;
}

// A NaN here is ∞ − ∞, which bounds nothing.
double or_infinite(double negated_bound) { return smaller(negated_bound, infinity); }

// Chains and trees have two variables in a bag. With that as a constant, the loops over them
// unroll.
template <class Work>
void with_width(const Bag& bag, Work work) {
  if (bag.width() == 2) return work(std::integral_constant<std::size_t, 2>());
  work(bag.width());
}

// Calls visit(k, positions[k]) for each k. For a constant width, the position is a constant too.
template <class Width, class Visit>
KITEOPT_INLINE void for_each_position(Width width, std::span<const std::size_t> positions,
                                      Visit visit) {
  if constexpr (std::is_integral_v<Width>) {
    for (std::size_t k = 0; k < positions.size(); ++k) visit(k, positions[k]);
  } else if (positions.size() == 1) {
    positions[0] == 0 ? visit(0, 0) : visit(0, 1);
  } else if (!positions.empty()) {
    KITEOPT_UNROLL for (std::size_t i = 0, n = width; i < n; ++i)
        visit(positions[0] == i ? 0 : 1, i);
  }
}

}  // namespace

template <class Width>
KITEOPT_INLINE void MinSum::Incoming::add(Width width, const Message& message,
                                          std::span<const std::size_t> positions) {
  const bool impossible = constant == -infinity || message.constant == -infinity;
  constant = impossible ? -infinity : constant + message.constant;
  affine += message.affine;
  for_each_position(width, positions, [&](std::size_t k, std::size_t i) KITEOPT_INLINE_LAMBDA {
    shift[i] = shift[i] + exactly(message.slope[k]);
  });
}

// Each field is at least the exact sum, so it stays so when one of its summands is taken away.
void MinSum::Incoming::remove(const Message& message, std::span<const std::size_t> positions) {
  constant = or_infinite(constant - message.constant);
  affine = or_infinite(affine - message.affine);
  for (std::size_t k = 0; k < positions.size(); ++k) {
    shift[positions[k]] = shift[positions[k]] - exactly(message.slope[k]);
  }
}

std::size_t MinSum::bytes_for(const Forest& forest, std::span<const std::size_t> counts) {
  std::size_t bytes = 0;
  for (std::size_t b = 0; b < counts.size(); ++b) {
    const Bag& bag = forest.bags[b];
    const std::size_t keys = (1 + bag.children.size()) * sizeof(Index);
    const std::size_t messages = bag.width() > 2 ? sizeof(Message) : 0;
    bytes += counts[b] *
             (sizeof(Tuple) + bag.width() * (sizeof(Index) + sizeof(Range)) + keys + messages);
  }
  // A cell may be halved, and has messages.
  for (const auto& cells : forest.cells)
    bytes += 2 * cells.size() * (sizeof(Cell) + 2 * sizeof(Message));
  return bytes + std::ranges::max(counts) * (sizeof(Form) + sizeof(Incoming));
}

// Each task of `divide_by_key` reads all keys, so more tasks than this gain nothing.
std::size_t MinSum::shares_of(const Bag& bag) const {
  return std::min<std::size_t>(context_.shares(std::ssize(bag.tuples) * pass_cost), 32);
}

// All tuples with one key go to one task, in their order. So no two tasks write one message.
template <class Work>
void MinSum::divide_by_key(const Bag& bag, const std::vector<Index>& keys, Work work) {
  const std::size_t count = shares_of(bag);
  std::vector<Index> sample(count > 1 ? 128 * count : 0);
  for (std::size_t k = 0; k < sample.size(); ++k) sample[k] = keys[k * keys.size() / sample.size()];
  std::ranges::sort(sample);
  if (shares_.size() < count) shares_.resize(count);
  context_.for_each(count, [&](std::size_t k) {
    const Index low = k == 0 ? 0 : sample[k * sample.size() / count];
    const Index high = k + 1 == count ? ~Index{0} : sample[(k + 1) * sample.size() / count];
    const auto is_mine = [&](Index key) { return key - low < high - low; };
    std::vector<Index>& mine = shares_[k].tuples;
    const auto size = static_cast<std::size_t>(std::ranges::count_if(keys, is_mine));
    mine.resize(size);
    for (std::size_t t = 0, found = 0; found < size; ++t) {
      mine[found] = static_cast<Index>(t);
      found += is_mine(keys[t]) ? 1 : 0;
    }
    work(shares_[k]);
  });
}

void MinSum::make_keys(std::size_t child, const Bag& parent) {
  const Bag& bag = forest_.bags[child];
  std::unordered_map<std::uint64_t, Index> numbers;
  const auto keys_of = [&](const Bag& side, std::span<const std::size_t> positions) {
    std::vector<Index> keys(side.tuples.size());
    for (std::size_t t = 0; t < keys.size(); ++t) {
      keys[t] = side.cell(t, positions[0]);
      for (std::size_t k = 1; k < positions.size(); ++k) {
        const std::uint64_t pair = std::uint64_t{keys[t]} << 32U | side.cell(t, positions[k]);
        // Cells number less than 2^31, so the top bit tells the second pairing from the first.
        keys[t] =
            numbers.try_emplace(pair | std::uint64_t{k - 1} << 63U, numbers.size()).first->second;
      }
    }
    return keys;
  };
  Edge& edge = edges_[child];
  edge.child_key = keys_of(bag, shared_upward(bag));
  edge.parent_key = keys_of(parent, bag.in_parent);
  edge.up.resize(bag.width() == 2 ? forest_.cells[bag.variables[1]].size() : numbers.size());
}

template <class Width>
KITEOPT_INLINE MinSum::Incoming MinSum::from_children(Width width, const Bag& bag,
                                                      std::size_t t) const {
  Incoming in;
  for (const std::size_t child : bag.children) {
    in.add(width, edges_[child].up[edges_[child].parent_key[t]], forest_.bags[child].in_parent);
  }
  return in;
}

// The centred form of the term, plus either kind of message, minimized over the other variables.
template <class Width>
KITEOPT_INLINE MinSum::Form MinSum::combine(Width width, const Bag& bag, std::size_t t,
                                            const Incoming& in, unsigned kept) const {
  const Tuple& tuple = bag.tuples[t];
  if (tuple.is_dropped() || in.constant == -infinity) return {};
  Form form{.constant = tuple.negated_bound + in.constant};
  if (tuple.is_rough()) return form;
  double with_affine = tuple.negated_at_centre + in.affine;
  double with_constant = tuple.negated_at_centre + in.constant;
  double rest = 0;
  KITEOPT_UNROLL for (std::size_t i = 0, n = width; i < n; ++i) {
    const Cell& cell = forest_.cell(bag, t, i);
    form.slope[i] = bag.derivative(t, i) + in.shift[i];
    if ((kept >> i & 1U) != 0) {
      rest += cell.descent(form.slope[i]);
    } else {
      with_affine += cell.descent(form.slope[i]);
      with_constant += cell.descent(bag.derivative(t, i));
    }
  }
  form.constant = smaller(with_affine + rest, form.constant);
  form.affine = smaller(with_affine, with_constant);
  // With all variables kept, the affine messages are the ones that can narrow a cell.
  if (kept + 1 == 1U << width) form.affine = with_affine;
  KITEOPT_UNROLL for (std::size_t i = 0, n = width; i < n; ++i) form.slope[i] =
      select(form.affine < with_affine, bag.derivative(t, i), form.slope[i]);
  return form;
}

// Each message takes its slope from the tuple with the lowest bound, and is then lowered to hold
// for all.
template <class Width, class Gather>
void MinSum::send(Width width, const Bag& bag, std::span<const std::size_t> positions,
                  const std::vector<Index>& keys, std::vector<Message>& messages, Share& share,
                  Gather gather) {
  const unsigned kept = as_set(positions);
  // Growing it in place would hold the old forms and twice the room.
  if (share.forms.size() < share.tuples.size()) {
    share.forms = std::vector<Form>();
    share.forms.resize(share.tuples.size());
  }
  Form* next = share.forms.data();
  for (const Index t : share.tuples) {
    Form& stored = *next++;
    stored.constant = -infinity;
    if (bag.tuples[t].is_dropped()) continue;
    const Form form = combine(width, bag, t, gather(t), kept);
    stored.constant = form.constant;
    stored.affine = form.affine;
    KITEOPT_UNROLL for (std::size_t i = 0, n = width; i < n; ++i) stored.slope[i] = form.slope[i];
    Message& message = messages[keys[t]];
    if (form.constant <= message.constant) continue;
    message.constant = form.constant;
    for (std::size_t k = 0; k < positions.size(); ++k) {
      message.slope[k] = midpoint(stored.slope[positions[k]]);
    }
  }
  next = share.forms.data();
  for (const Index t : share.tuples) {
    const Form& form = *next++;
    if (form.constant == -infinity) continue;
    Message& message = messages[keys[t]];
    double from_constant = form.constant;
    double from_affine = form.affine;
    for (std::size_t k = 0; k < positions.size(); ++k) {
      const Cell& cell = forest_.cell(bag, t, positions[k]);
      from_constant += cell.descent(-exactly(message.slope[k]));
      from_affine += cell.descent(form.slope[positions[k]] - exactly(message.slope[k]));
    }
    message.affine = larger(smaller(from_affine, from_constant), message.affine);
  }
}

void MinSum::send_samples(std::size_t b, const Share& share) {
  const Bag& bag = forest_.bags[b];
  for (const Index t : share.tuples) {
    double sample = bag.tuples[t].sample;
    for (const std::size_t child : bag.children) {
      sample += edges_[child].up[edges_[child].parent_key[t]].sample;
    }
    Message& message = edges_[b].up[edges_[b].child_key[t]];
    if (sample < message.sample) {
      message.sample = sample;
      message.best_tuple = t;
    }
  }
}

double MinSum::upward() {
  edges_.back().child_key.assign(forest_.bags.back().tuples.size(), 0);
  edges_.back().up.resize(1);
  const auto make_keys_below = [&](std::size_t b) {
    for (const std::size_t child : forest_.bags[b].children) make_keys(child, forest_.bags[b]);
  };
  if (!context_.for_each_allowed(edges_.size(), forest_.tuples() * pass_cost / 8, make_keys_below))
    return -infinity;
  for (std::size_t b = 0; b < forest_.bags.size(); ++b) {
    const Bag& bag = forest_.bags[b];
    divide_by_key(bag, edges_[b].child_key, [&](Share& share) {
      with_width(bag, [&](auto width) {
        send(width, bag, shared_upward(bag), edges_[b].child_key, edges_[b].up, share,
             [&](std::size_t t) KITEOPT_INLINE_LAMBDA { return from_children(width, bag, t); });
      });
      send_samples(b, share);
    });
    if (!context_.allows()) return -infinity;
  }
  return -edges_.back().up[0].constant;
}

std::vector<double> MinSum::best_centres() const {
  if (!(edges_.back().up[0].sample < infinity)) return {};
  std::vector<double> point(forest_.cells.size());
  std::vector<Index> key(forest_.bags.size(), 0);
  for (std::size_t b = forest_.bags.size(); b-- > 0;) {
    const Bag& bag = forest_.bags[b];
    const Index t = edges_[b].up[key[b]].best_tuple;
    point[bag.variables[0]] = forest_.cell(bag, t, 0).centre;
    for (const std::size_t child : bag.children) key[child] = edges_[child].parent_key[t];
  }
  return point;
}

// Returns the tuple's `negated_total`.
template <class Width>
KITEOPT_INLINE double MinSum::total_of(Width width, std::size_t b, std::size_t t,
                                       const Message& down, double best, Offsets& offsets) {
  Bag& bag = forest_.bags[b];
  Tuple& tuple = bag.tuples[t];
  if (tuple.is_dropped()) return -infinity;
  Incoming in = from_children(width, bag, t);
  in.add(width, down, shared_upward(bag));
  const Form form = combine(width, bag, t, in, (1U << width) - 1);
  tuple.negated_total = smaller(form.constant, tuple.negated_total);
  if (-tuple.negated_total > best) tuple.drop();
  if (tuple.is_dropped()) return -infinity;

  // Where f ≤ best, Σ slopeᵢ · offsetᵢ ≤ best + affine.
  double room = best + form.affine;
  KITEOPT_UNROLL for (std::size_t i = 0, n = width; i < n; ++i) room +=
      forest_.cell(bag, t, i).descent(form.slope[i]);
  KITEOPT_UNROLL for (std::size_t i = 0, n = width; i < n; ++i) {
    const Cell& cell = forest_.cell(bag, t, i);
    Range offset{cell.left, cell.right};
    const double own = room - cell.descent(form.slope[i]);
    if (own < cell.descent(-form.slope[i]))
      offset = narrow_factor({infinity, own}, offset, form.slope[i]);
    Range& all = offsets[i][bag.cell(t, i)];
    all = hull(all, offset);
  }
  return tuple.negated_total;
}

// Returns the greatest `negated_total` in the bag.
double MinSum::total(std::size_t b, const std::vector<Message>& down, double best) {
  const Bag& bag = forest_.bags[b];
  const std::size_t count = shares_of(bag);
  std::vector<Offsets> offsets(count);
  std::vector<double> maxima(count);
  context_.for_each(count, [&](std::size_t k) {
    for (std::size_t i = 0; i < bag.width(); ++i)
      offsets[k][i].assign(forest_.cells[bag.variables[i]].size(), {-infinity, -infinity});
    double greatest = -infinity;
    const std::size_t end = (k + 1) * bag.tuples.size() / count;
    with_width(bag, [&](auto width) {
      for (std::size_t t = k * bag.tuples.size() / count; t < end; ++t)
        greatest =
            larger(total_of(width, b, t, down[edges_[b].child_key[t]], best, offsets[k]), greatest);
    });
    maxima[k] = greatest;
  });
  for (std::size_t i = 0; i < bag.width(); ++i) {
    std::vector<Cell>& cells = forest_.cells[bag.variables[i]];
    for (std::size_t c = 0; c < cells.size(); ++c) {
      Range offset = offsets[0][i][c];
      for (std::size_t k = 1; k < count; ++k) offset = hull(offset, offsets[k][i][c]);
      const Range useful = exactly(cells[c].centre) + offset;
      cells[c].useful = lane(intersect(broadcast<double>(cells[c].useful), useful), 0);
    }
  }
  return std::ranges::max(maxima);
}

double MinSum::downward(double best) {
  std::vector<std::vector<Message>> down(forest_.bags.size());
  down.back() = {{.constant = 0, .affine = 0}};
  double bound = -infinity;
  for (std::size_t b = forest_.bags.size(); b-- > 0;) {
    const Bag& bag = forest_.bags[b];
    bound = std::max(bound, -total(b, down[b], best));
    // The sums are kept, so that a bag with many children takes linear time.
    std::vector<Incoming> sums(bag.children.size() > 1 ? bag.tuples.size() : 0);
    for (std::size_t t = 0; t < sums.size(); ++t) sums[t] = from_children(bag.width(), bag, t);
    for (const std::size_t child : bag.children) {
      const Edge& edge = edges_[child];
      const std::span<const std::size_t> positions = forest_.bags[child].in_parent;
      down[child].resize(edge.up.size());
      const auto from_siblings = [&](std::size_t t) {
        Incoming in = sums[t];
        in.remove(edge.up[edge.parent_key[t]], positions);
        return in;
      };
      divide_by_key(bag, edge.parent_key, [&](Share& share) {
        with_width(bag, [&](auto width) {
          send(width, bag, positions, edge.parent_key, down[child], share,
               [&](std::size_t t) KITEOPT_INLINE_LAMBDA {
                 Incoming in;
                 if (!sums.empty()) in = from_siblings(t);
                 in.add(width, down[b][edges_[b].child_key[t]], shared_upward(bag));
                 return in;
               });
        });
      });
    }
    down[b] = std::vector<Message>();
    if (!context_.allows()) return -infinity;
  }
  return bound;
}

}  // namespace kiteopt::detail::coordinator
