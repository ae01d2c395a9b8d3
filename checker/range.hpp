// Intervals of real numbers, as values. All rounding in the checker is done here, by MPFI and MPFR.
#pragma once

#include <mpfi.h>

#include <deque>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "limits.hpp"

namespace checker {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

// Keeps the intervals that are no longer in use, since to allocate one costs more than a product.
inline struct Pool {
  // Every double is exact at this precision, so no enclosure is wider than one in doubles.
  static constexpr mpfr_prec_t precision = 63;

  // Beyond these exponents numbers are rounded outward. That bounds the time of each function.
  Pool() {
    mpfr_set_emin(-16'000);
    mpfr_set_emax(16'000);
  }
  ~Pool() {
    for (__mpfi_struct& each : all) mpfi_clear(&each);
  }
  mpfi_ptr take() {
    if (unused.empty()) {
      require(all.size() < most_intervals, "it needs more than 10,000,000 intervals at once");
      mpfi_init2(unused.emplace_back(&all.emplace_back()), precision);
    }
    mpfi_ptr last = unused.back();
    unused.pop_back();
    return last;
  }

  std::deque<__mpfi_struct> all;
  std::vector<mpfi_ptr> unused;
} pool;

// A closed interval that is never empty. An infinite end means that there is no bound on that
// side. Each operation encloses its result for all real operands for which it is defined.
class Range {
 public:
  Range() {
    mpfr_set_zero(&ends_->left, 1);
    mpfr_set_zero(&ends_->right, -1);
  }
  Range(double point) : Range(point, point) {}
  Range(double lower, double upper) {
    mpfi_interv_d(ends_, lower, upper);
    widen_if_invalid();
  }
  Range(const Range& other) { mpfi_set(ends_, other.ends_); }
  Range(Range&& other) noexcept : ends_(std::exchange(other.ends_, nullptr)) {}
  Range& operator=(Range other) noexcept {
    std::swap(ends_, other.ends_);
    return *this;
  }
  ~Range() {
    if (ends_ != nullptr) pool.unused.push_back(ends_);
  }

  static Range entire() { return {-infinity, infinity}; }
  static Range pi() { return result_of(mpfi_const_pi); }
  static Range of_decimal(const std::string& text) {
    return result_of([&](mpfi_ptr z) {
      mpfr_set_str(&z->left, text.c_str(), 10, MPFR_RNDD);
      mpfr_set_str(&z->right, text.c_str(), 10, MPFR_RNDU);
    });
  }
  [[nodiscard]] Range rounded_outward_to_doubles() const {
    return {mpfr_get_d(left(), MPFR_RNDD), mpfr_get_d(right(), MPFR_RNDU)};
  }

  // Each of these six is true only if it is so for all numbers of the range.
  [[nodiscard]] bool is_positive() const { return mpfr_sgn(left()) > 0; }
  [[nodiscard]] bool is_negative() const { return mpfr_sgn(right()) < 0; }
  [[nodiscard]] bool is_nonnegative() const { return mpfr_sgn(left()) >= 0; }
  [[nodiscard]] bool is_nonpositive() const { return mpfr_sgn(right()) <= 0; }
  [[nodiscard]] bool is_nonzero() const { return is_positive() || is_negative(); }
  [[nodiscard]] bool is_zero() const { return is_nonnegative() && is_nonpositive(); }

  [[nodiscard]] bool is_point() const { return is_at_most(right(), left()); }
  [[nodiscard]] bool has_lower_end() const { return mpfr_inf_p(left()) == 0; }
  [[nodiscard]] bool has_upper_end() const { return mpfr_inf_p(right()) == 0; }
  [[nodiscard]] bool is_bounded() const { return has_lower_end() && has_upper_end(); }
  [[nodiscard]] bool contains(const Range& other) const {
    return is_at_most(left(), other.left()) && is_at_most(other.right(), right());
  }
  [[nodiscard]] bool meets(const Range& other) const {
    return is_at_most(left(), other.right()) && is_at_most(other.left(), right());
  }

  // One end as a point, or the whole line if it is infinite.
  [[nodiscard]] Range lower_end() const { return result_of(mpfi_set_fr, left()); }
  [[nodiscard]] Range upper_end() const { return result_of(mpfi_set_fr, right()); }
  // The range without its lower end, and without its upper end.
  [[nodiscard]] Range or_less() const { return *this + Range(-infinity, 0); }
  [[nodiscard]] Range or_more() const { return *this + Range(0, infinity); }

  // These two return false, and change nothing, if no number would be left.
  bool intersect(const Range& other) {
    if (!meets(other)) return false;
    *this = result_of(mpfi_intersect, ends_, other.ends_);
    return true;
  }
  bool round_inward_to_integers() {
    Range integers = map(mpfr_rint_ceil).or_more();
    return integers.intersect(map(mpfr_rint_floor).or_less()) && intersect(integers);
  }

  // The image under a function of MPFI, and under one of MPFR that never decreases. Either must be
  // defined inside the range.
  [[nodiscard]] Range map(int (*f)(mpfi_ptr, mpfi_srcptr)) const { return result_of(f, ends_); }
  [[nodiscard]] Range map(int (*f)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t)) const {
    return end_by_end(f, *this);
  }

  Range operator-() const { return map(mpfi_neg); }
  Range& operator+=(const Range& other) { return *this = *this + other; }
  Range& operator-=(const Range& other) { return *this = *this - other; }

  using R = const Range&;
  friend Range operator+(R a, R b) { return result_of(mpfi_add, a.ends_, b.ends_); }
  friend Range operator-(R a, R b) { return result_of(mpfi_sub, a.ends_, b.ends_); }
  // A range holds only real numbers, so 0 times one that is unbounded is 0.
  friend Range operator*(R a, R b) {
    return a.is_zero() || b.is_zero() ? Range() : result_of(mpfi_mul, a.ends_, b.ends_);
  }
  friend Range operator/(R a, R b) {
    if (a.is_zero()) return a;
    if (b.is_nonzero()) return result_of(mpfi_div, a.ends_, b.ends_);
    if (b.is_nonnegative() == b.is_nonpositive()) return entire();
    if (b.is_nonpositive()) return -a / -b;
    // The divisor is in (0, u].
    return b.has_upper_end() ? a / b.upper_end() * Range(1, infinity) : a * Range(0, infinity);
  }
  friend Range hull(R a, R b) { return result_of(mpfi_union, a.ends_, b.ends_); }
  friend Range max(R a, R b) { return end_by_end(mpfr_max, a, b); }
  friend Range min(R a, R b) { return end_by_end(mpfr_min, a, b); }
  // For n ≥ 0. An odd power increases with a, and an even one with |a|.
  friend Range power(R a, int n) {
    const auto raise = [n](mpfr_ptr z, mpfr_srcptr x, mpfr_rnd_t way) {
      mpfr_pow_si(z, x, n, way);
    };
    return end_by_end(raise, n % 2 == 0 ? a.map(mpfi_abs) : a);
  }

 private:
  struct Unset {};
  explicit Range(Unset) {}
  [[nodiscard]] mpfr_srcptr left() const { return &ends_->left; }
  [[nodiscard]] mpfr_srcptr right() const { return &ends_->right; }
  static bool is_at_most(mpfr_srcptr a, mpfr_srcptr b) { return mpfr_lessequal_p(a, b) != 0; }

  static Range result_of(auto function, auto... arguments) {
    Range result(Unset{});
    function(result.ends_, arguments...);
    result.widen_if_invalid();
    return result;
  }
  static Range end_by_end(auto increasing, const auto&... ranges) {
    return result_of([&](mpfi_ptr z) {
      increasing(&z->left, ranges.left()..., MPFR_RNDD);
      increasing(&z->right, ranges.right()..., MPFR_RNDU);
    });
  }
  // An end that is NaN, or infinite on the wrong side, says nothing.
  void widen_if_invalid() {
    if (mpfr_nan_p(left()) == 0 && mpfr_nan_p(right()) == 0 &&
        (has_lower_end() || !is_positive()) && (has_upper_end() || !is_negative())) {
      return;
    }
    mpfr_set_inf(&ends_->left, -1);
    mpfr_set_inf(&ends_->right, 1);
  }

  mpfi_ptr ends_ = pool.take();
};

// Exact for decimals of up to 2,000 digits, since those that differ still do at this precision.
inline bool are_in_order(const std::string& lower, const std::string& upper) {
  MPFR_DECL_INIT(a, 4 * longest_word);
  MPFR_DECL_INIT(b, 4 * longest_word);
  mpfr_set_str(a, lower.c_str(), 10, MPFR_RNDN);
  mpfr_set_str(b, upper.c_str(), 10, MPFR_RNDN);
  return mpfr_lessequal_p(a, b) != 0;
}

inline Range abs(const Range& a) { return a.map(mpfi_abs); }
inline Range sqr(const Range& a) { return power(a, 2); }

}  // namespace checker
