// The value of an expression at a point, enclosed by MPFR. It reads the graph as it was written,
// and shares no rule with the library.
#pragma once

#include <vector>

#include "interval/oracle.hpp"
#include "kiteopt/graph/graph.hpp"

namespace kiteopt::testing {

// One real number, between two long ones.
struct Exact {
  enum class Kind : std::uint8_t { undefined, doubtful, defined };

  Exact(int bits, Kind of_kind) : kind(of_kind), lower(bits), upper(bits) {}
  // The enclosure of π or of a short decimal stands for that number, and any other for its middle.
  Exact(int bits, Interval enclosure);

  [[nodiscard]] bool is_defined() const { return kind == Kind::defined; }
  [[nodiscard]] bool is_undefined() const { return kind == Kind::undefined; }

  // Each is true only if it is certain.
  [[nodiscard]] bool is_below(double bound) const;
  [[nodiscard]] bool is_above(double bound) const { return (-*this).is_below(-bound); }
  [[nodiscard]] bool is_outside(Interval range) const {
    return is_below(range.lower()) || is_above(range.upper());
  }

  // In doubles, for a number that is defined.
  [[nodiscard]] Interval enclosure() const;
  [[nodiscard]] Exact times_two_to(int exponent) const;

  Exact operator-() const;
  Exact operator+(const Exact& other) const;
  Exact operator-(const Exact& other) const;
  Exact operator/(const Exact& other) const;

  Kind kind;
  Real lower;
  Real upper;
};

std::vector<Exact> exact_point(int bits, const std::vector<Interval>& coordinates);

Exact exact_value(const detail::Model& model, const std::vector<Exact>& point,
                  const std::vector<Interval>& parameters = {});

}  // namespace kiteopt::testing
