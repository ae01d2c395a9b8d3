// What each operation means: its value, its domain, its derivatives, and its inverse.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "range.hpp"

namespace checker {

// A curve is a function of one operand that is continuous but for poles, and a staircase is one
// that is constant between its jumps.
// clang-format off
enum class Kind : std::uint8_t {
  negate, add, subtract, multiply, divide, integer_power, pow, angle, minimum, maximum, chi, curve,
  staircase
};
// clang-format on

struct Operation {
  std::string_view name;
  Kind kind;
  int arity = 1;
  // Only a curve or a staircase has this, and only a curve has the rest.
  Range (*value)(const Range& u) = nullptr;
  // The derivatives on u, where z is the value on u.
  Range (*first)(const Range& u, const Range& z) = nullptr;
  Range (*second)(const Range& u, const Range& z) = nullptr;
  // The ends of the domain, and whether they are left out.
  double least = -infinity;
  double greatest = infinity;
  bool is_open = false;
};

// Null if there is none of this name.
const Operation* operation_named(std::string_view name);

// An operation, with the ranges of its operands.
struct Call {
  const Operation& operation;
  int exponent;
  std::array<const Range*, 3> operands;
  // Whether each operand depends on a variable.
  std::array<bool, 3> varies;
};

// Holds the value wherever that is defined. Nothing if it is proved to be defined nowhere.
std::optional<Range> value_of(const Call& call);
bool is_defined_everywhere(const Call& call);

// Holds the first operand wherever the call is defined.
Range domain_of(const Call& call);
// Holds operand i wherever the value is in z.
Range preimage_of(const Call& call, int i, const Range& z);

// By the operands that vary. For any two points p and q of the operands' ranges, with d = q − p,
//
//   f(q) − f(p) ∈ Σ first[i] · d[i], and
//   f(q) − f(p) − Σ g[i] · d[i] ∈ second[0] · d[0]² + second[1] · d[0] d[1] + second[2] · d[1]²,
//
// where g is the gradient at p. That is Taylor's theorem, which needs no derivative at the end of
// a domain. At a kink, g is a subgradient within the enclosure of `first` at p.
struct Derivatives {
  Range value;
  std::array<Range, 3> first{};
  std::array<Range, 3> second{};
};

// Nothing unless the call is proved to be defined and continuous on all of the ranges.
std::optional<Derivatives> derivatives_of(const Call& call, bool with_second);

}  // namespace checker
