// Min-sum on a tree of cells, with affine messages.
//
// A message bounds the least sum of the terms behind an edge, as a function of the variables on the
// edge, within one tuple of their cells. It does so twice: by a constant, and by an affine
// function. Near a minimizer the slope of that function cancels those of the terms ahead, so the
// bound on f converges quadratically. Any slope gives a valid bound.
//
// Threads divide the tuples of one bag so that the result does not depend on their number.
#pragma once

#include <vector>

#include "coordinator/solve_context.hpp"
#include "coordinator/structure/forest.hpp"

namespace kiteopt::detail::coordinator {

class MinSum {
 public:
  // The forest must stay as it is until `downward` is done.
  MinSum(Forest& forest, SolveContext& context)
      : forest_(forest), context_(context), edges_(forest.bags.size()) {}

  // From the leaves to the root. Returns a lower bound of f, or −∞ if it was stopped.
  double upward();
  // After `upward`: the centres with the least sum of samples, or nothing.
  [[nodiscard]] std::vector<double> best_centres() const;
  // Gives each tuple its bound on all of f, drops those on which f is above `best`, and finds the
  // useful part of each cell. Returns a lower bound of f, or −∞ if it was stopped.
  double downward(double best);

  // About how much memory a round takes if the bags have these many tuples, the forest included.
  static std::size_t bytes_for(const Forest& forest, std::span<const std::size_t> counts);

 private:
  // The terms behind the edge add up to at least −constant, and to −affine + slope · (x − centre).
  struct Message {
    double constant = -infinity;
    double affine = -infinity;
    std::array<double, most_in_bag - 1> slope{};
    double sample = infinity;
    Index best_tuple = 0;
  };

  // Between a bag and its parent. A key stands for a tuple of cells of the variables they share.
  struct Edge {
    std::vector<Index> child_key;
    std::vector<Index> parent_key;
    std::vector<Message> up;
  };

  // The sum of some messages to a tuple.
  struct Incoming {
    double constant = 0;
    double affine = 0;
    std::array<Range, most_in_bag> shift{};

    template <class Width>
    void add(Width width, const Message& message, std::span<const std::size_t> positions);
    void remove(const Message& message, std::span<const std::size_t> positions);
  };

  // A term and its incoming messages are at least −constant, and −affine + Σ slopeᵢ · (xᵢ −
  // centreᵢ), where i runs over the variables that were kept.
  struct Form {
    double constant = -infinity;
    double affine = infinity;
    std::array<Range, most_in_bag> slope{};
  };

  // What one task works on in `send`.
  struct alignas(64) Share {
    std::vector<Index> tuples;
    std::vector<Form> forms;
  };
  // For each variable of a bag and each of its cells, the offsets from the centre that are useful.
  using Offsets = std::array<std::vector<Range>, most_in_bag>;

  [[nodiscard]] std::size_t shares_of(const Bag& bag) const;
  template <class Work>
  void divide_by_key(const Bag& bag, const std::vector<Index>& keys, Work work);
  void make_keys(std::size_t child, const Bag& parent);
  // A Width is that of the bag, and a constant if that is 2.
  template <class Width>
  [[nodiscard]] Incoming from_children(Width width, const Bag& bag, std::size_t t) const;
  template <class Width>
  [[nodiscard]] Form combine(Width width, const Bag& bag, std::size_t t, const Incoming& in,
                             unsigned kept) const;
  template <class Width, class Gather>
  void send(Width width, const Bag& bag, std::span<const std::size_t> positions,
            const std::vector<Index>& keys, std::vector<Message>& messages, Share& share,
            Gather gather);
  void send_samples(std::size_t b, const Share& share);
  template <class Width>
  double total_of(Width width, std::size_t b, std::size_t t, const Message& down, double best,
                  Offsets& offsets);
  double total(std::size_t b, const std::vector<Message>& down, double best);

  Forest& forest_;
  SolveContext& context_;
  std::vector<Edge> edges_;
  std::vector<Share> shares_;
};

}  // namespace kiteopt::detail::coordinator
