// Numbers as 64-bit words: what ranks send each other, and what a checkpoint holds.
#pragma once

#include <bit>
#include <cstdint>
#include <ranges>
#include <span>
#include <stdexcept>
#include <vector>

#include "kiteopt/interval.hpp"

namespace kiteopt::detail {

struct Malformed : std::runtime_error {
  Malformed() : std::runtime_error("kiteopt: the data of a search is malformed") {}
};

class WordBuffer : public std::vector<std::uint64_t> {
 public:
  // Long lists are passed on in pieces of about this size, so that no second copy of them is made.
  static constexpr std::size_t chunk = 1U << 15U;

  void put(std::uint64_t whole) { push_back(whole); }
  void put(double real) { push_back(std::bit_cast<std::uint64_t>(real)); }
  void put(Interval value) { put(value.lower(), value.upper()); }

  template <std::ranges::sized_range List>
  void put(const List& list) {
    put(std::uint64_t{list.size()});
    for (const auto& entry : list) put(entry);
  }

  template <class... T>
    requires(sizeof...(T) > 1)
  void put(const T&... each) {
    (put(each), ...);
  }

  void put_box(double lower_bound, std::span<const Interval> sides) {
    put(lower_bound);
    for (const Interval side : sides) put(side);
  }
};

// Takes back what `put` wrote, and throws Malformed where it cannot.
class WordReader {
 public:
  explicit WordReader(std::span<const std::uint64_t> words) : rest_(words) {}

  [[nodiscard]] bool is_done() const { return rest_.empty(); }
  [[nodiscard]] std::span<const std::uint64_t> rest() const { return rest_; }

  std::uint64_t whole() {
    if (rest_.empty()) throw Malformed();
    const std::uint64_t word = rest_.front();
    rest_ = rest_.subspan(1);
    return word;
  }

  std::size_t below(std::size_t end) {
    const std::uint64_t word = whole();
    if (word >= end) throw Malformed();
    return word;
  }

  double real() {
    const auto value = std::bit_cast<double>(whole());
    if (value != value) throw Malformed();
    return value;
  }

  Interval interval() { return {real(), real()}; }

  std::vector<double> reals() {
    std::vector<double> list(below(rest_.size()));
    for (double& entry : list) entry = real();
    return list;
  }

 private:
  std::span<const std::uint64_t> rest_;
};

}  // namespace kiteopt::detail
