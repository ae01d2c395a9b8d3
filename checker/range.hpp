// Intervals of real numbers, as values. All rounding in the checker is done here, by MPFI and MPFR.
#pragma once

#include <mpfi.h>

#include <limits>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

namespace checker {

// Why a certificate is not accepted.
struct Refusal : std::runtime_error {
  using std::runtime_error::runtime_error;
};

inline void require(bool condition, const char* otherwise) {
  if (!condition) throw Refusal(otherwise);
}

inline constexpr double infinity = std::numeric_limits<double>::infinity();

// A closed interval that is never empty. An infinite end means that there is no bound on that
// side. Each operation encloses its result for all real operands for which it is defined.
class Range {
 public:
  Range(double point = 0) : Range(point, point) {}
  Range(double lower, double upper);
  Range(const Range& other);
  Range(Range&& other) noexcept : ends_(std::exchange(other.ends_, nullptr)) {}
  Range& operator=(Range other) noexcept {
    std::swap(ends_, other.ends_);
    return *this;
  }
  ~Range();

  static Range entire() { return {-infinity, infinity}; }
  static Range pi();
  static Range of_decimal(const std::string& text);
  // From the greatest double that is not above this range to the least that is not below it.
  [[nodiscard]] Range between_doubles() const;

  // Each of these is true only if it is so for all numbers of the range.
  [[nodiscard]] bool is_positive() const { return mpfr_sgn(&ends_->left) > 0; }
  [[nodiscard]] bool is_negative() const { return mpfr_sgn(&ends_->right) < 0; }
  [[nodiscard]] bool is_nonnegative() const { return mpfr_sgn(&ends_->left) >= 0; }
  [[nodiscard]] bool is_nonpositive() const { return mpfr_sgn(&ends_->right) <= 0; }
  [[nodiscard]] bool is_nonzero() const { return is_positive() || is_negative(); }
  [[nodiscard]] bool is_zero() const { return is_nonnegative() && is_nonpositive(); }

  [[nodiscard]] bool is_point() const { return mpfr_equal_p(&ends_->left, &ends_->right) != 0; }
  [[nodiscard]] bool has_lower_end() const { return mpfr_inf_p(&ends_->left) == 0; }
  [[nodiscard]] bool has_upper_end() const { return mpfr_inf_p(&ends_->right) == 0; }
  [[nodiscard]] bool is_bounded() const { return has_lower_end() && has_upper_end(); }
  [[nodiscard]] bool contains(const Range& other) const;
  [[nodiscard]] bool meets(const Range& other) const;

  // One end as a point, or the whole line if it is infinite.
  [[nodiscard]] Range lower_end() const;
  [[nodiscard]] Range upper_end() const { return -(-*this).lower_end(); }
  // The range without its lower end, and without its upper end.
  [[nodiscard]] Range or_less() const;
  [[nodiscard]] Range or_more() const { return -(-*this).or_less(); }

  // These two return false, and change nothing, if no number would be left.
  bool intersect(const Range& other);
  bool round_inward_to_integers();

  // The image under a function of MPFI, which must be defined inside the range.
  [[nodiscard]] Range map(int (*function)(mpfi_ptr, mpfi_srcptr)) const;
  // The image under a function of MPFR that never decreases.
  [[nodiscard]] Range map_increasing(int (*function)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t)) const;

  Range operator-() const { return map(mpfi_neg); }
  friend Range operator+(const Range& a, const Range& b) { return combine(mpfi_add, a, b); }
  friend Range operator-(const Range& a, const Range& b) { return combine(mpfi_sub, a, b); }
  friend Range operator*(const Range& a, const Range& b);
  friend Range operator/(const Range& a, const Range& b);
  Range& operator+=(const Range& other) { return *this = *this + other; }
  Range& operator-=(const Range& other) { return *this = *this - other; }
  friend Range hull(const Range& a, const Range& b) { return combine(mpfi_union, a, b); }
  friend Range max(const Range& a, const Range& b);
  friend Range min(const Range& a, const Range& b) { return -max(-a, -b); }
  friend Range power(const Range& a, int exponent);

 private:
  struct Unset {};
  explicit Range(Unset);
  static Range combine(int (*function)(mpfi_ptr, mpfi_srcptr, mpfi_srcptr), const Range& a,
                       const Range& b);
  void widen_if_invalid();

  mpfi_ptr ends_;
};

Range abs(const Range& a);
inline Range sqr(const Range& a) { return power(a, 2); }

}  // namespace checker
