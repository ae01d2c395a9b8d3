// A hash of an objective, by which a checkpoint knows its problem.
#pragma once

#include <cstdint>

#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail::coordinator {

// One step of SplitMix64.
constexpr std::uint64_t mixed(std::uint64_t hash, std::uint64_t word) {
  std::uint64_t z = (hash ^ word) + 0x9e37'79b9'7f4a'7c15;
  z = (z ^ z >> 30U) * 0xbf58'476d'1ce4'e5b9;
  z = (z ^ z >> 27U) * 0x94d0'49bb'1331'11eb;
  return z ^ z >> 31U;
}

constexpr std::uint64_t mixed(std::uint64_t hash, Interval value) {
  return mixed(mixed(hash, static_cast<std::uint64_t>(directed::rank(value.lower()))),
               static_cast<std::uint64_t>(directed::rank(value.upper())));
}

enum class Hashing : std::uint8_t {
  // Of a graph as a front end made it, and of one that is simplified. Op::pow means less in that.
  written,
  simplified,
  // Of either, as format 1 has it. It knows a constant by its enclosure alone, and takes every
  // power whose exponent has no variable for an integer power. So different objectives can share
  // one.
  format_1,
};

std::uint64_t fingerprint(const Model& model, Hashing hashing);

}  // namespace kiteopt::detail::coordinator
