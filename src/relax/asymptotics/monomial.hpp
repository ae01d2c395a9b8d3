// Orders of growth. A scale T ≥ 4 is the large parameter of an expansion, such as 1 / |x − 1| or
// |x|. A monomial is a product of factors e^(rate T) · T^power · (log T)^logs, and so is positive.
#pragma once

#include <compare>
#include <cstdint>
#include <vector>

#include "relax/asymptotics/number.hpp"

namespace kiteopt::detail::relax::asymptotics {

// Thrown where a series cannot express a value. Its plain enclosure then serves.
struct Inexpressible {};

// Exponents are whole multiples of 1 / unit, so their sums are exact.
inline constexpr std::int64_t unit = std::int64_t{64} * 27 * 625 * 7 * 11 * 13;

// They compare as the factors do for a large T.
struct Growth {
  std::int64_t rate = 0;
  std::int64_t power = 0;
  std::int64_t logs = 0;

  friend auto operator<=>(const Growth&, const Growth&) = default;
};

inline constexpr Growth linear{.power = unit};
inline constexpr Growth logarithmic{.logs = unit};

inline Number exponent_number(std::int64_t units) {
  return Number::of(Exact{units, 1} / Exact{unit, 1});
}

struct Factor {
  int scale;
  Growth growth;

  friend bool operator==(const Factor&, const Factor&) = default;
};

// In the order of their scales, and without those that are 1.
using Monomial = std::vector<Factor>;

Monomial times(const Monomial& a, const Monomial& b);
Monomial over(const Monomial& a, const Monomial& b);
Monomial raised(Monomial base, std::int64_t numerator, std::int64_t denominator);

// Whether a grows at least as fast as b in each scale.
bool dominates(const Monomial& a, const Monomial& b);
// By the first scale in which they differ. A monomial comes before all that it dominates.
bool comes_before(const Monomial& a, const Monomial& b);

// The ranges of the scales on one box.
class Scales {
 public:
  // Returns its number.
  int add(Range range);
  [[nodiscard]] Range range_of(const Monomial& monomial) const;

  // The operations on terms so far.
  mutable std::int64_t work = 0;

 private:
  struct Scale {
    Range t, log_t, log_log_t;
  };

  [[nodiscard]] Range range_of(const Factor& factor) const;

  std::vector<Scale> scales_;
};

}  // namespace kiteopt::detail::relax::asymptotics
