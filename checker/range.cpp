#include "range.hpp"

#include <deque>
#include <vector>

#include "limits.hpp"

namespace checker {
namespace {

// Every double is exact at this precision, so no enclosure is wider than one in doubles.
constexpr mpfr_prec_t precision = 63;

// Keeps the intervals that are no longer in use, since to allocate one costs more than a product.
class Pool {
 public:
  Pool() {
    // Numbers beyond this overflow outward. It bounds the time of an elementary function.
    mpfr_set_emin(-16'000);
    mpfr_set_emax(16'000);
  }
  Pool(const Pool&) = delete;
  Pool& operator=(const Pool&) = delete;
  ~Pool() {
    for (__mpfi_struct& each : all_) mpfi_clear(&each);
  }

  mpfi_ptr take() {
    if (unused_.empty()) {
      require(all_.size() < most_intervals, "it needs more than 10,000,000 intervals at once");
      mpfi_init2(&all_.emplace_back(), precision);
      return &all_.back();
    }
    mpfi_ptr last = unused_.back();
    unused_.pop_back();
    return last;
  }
  void give_back(mpfi_ptr interval) { unused_.push_back(interval); }

 private:
  std::deque<__mpfi_struct> all_;
  std::vector<mpfi_ptr> unused_;
};

Pool pool;

}  // namespace

Range::Range(Unset) : ends_(pool.take()) {}
Range::Range(const Range& other) : Range(Unset{}) { mpfi_set(ends_, other.ends_); }

Range::Range(double lower, double upper) : Range(Unset{}) {
  if (lower == 0 && upper == 0) {
    mpfr_set_zero(&ends_->left, 1);
    mpfr_set_zero(&ends_->right, -1);
  } else {
    mpfi_interv_d(ends_, lower, upper);
    widen_if_invalid();
  }
}

Range::~Range() {
  if (ends_ != nullptr) pool.give_back(ends_);
}

// An end that is NaN, or infinite on the wrong side, says nothing.
void Range::widen_if_invalid() {
  mpfr_ptr left = &ends_->left;
  mpfr_ptr right = &ends_->right;
  if (mpfr_nan_p(left) != 0 || mpfr_nan_p(right) != 0 || (!has_lower_end() && is_positive()) ||
      (!has_upper_end() && is_negative())) {
    mpfr_set_inf(left, -1);
    mpfr_set_inf(right, 1);
  }
}

Range Range::pi() {
  Range result;
  mpfi_const_pi(result.ends_);
  return result;
}

Range Range::of_decimal(const std::string& text) {
  Range result;
  require(mpfr_set_str(&result.ends_->left, text.c_str(), 10, MPFR_RNDD) == 0 &&
              mpfr_set_str(&result.ends_->right, text.c_str(), 10, MPFR_RNDU) == 0 &&
              result.is_bounded(),
          "a finite decimal number is expected");
  return result;
}

Range Range::between_doubles() const {
  return {mpfr_get_d(&ends_->left, MPFR_RNDD), mpfr_get_d(&ends_->right, MPFR_RNDU)};
}

bool Range::contains(const Range& other) const {
  return mpfr_lessequal_p(&ends_->left, &other.ends_->left) != 0 &&
         mpfr_lessequal_p(&other.ends_->right, &ends_->right) != 0;
}

bool Range::meets(const Range& other) const {
  return mpfr_lessequal_p(&ends_->left, &other.ends_->right) != 0 &&
         mpfr_lessequal_p(&other.ends_->left, &ends_->right) != 0;
}

Range Range::lower_end() const {
  Range result = *this;
  mpfr_set(&result.ends_->right, &ends_->left, MPFR_RNDU);
  result.widen_if_invalid();
  return result;
}

Range Range::or_less() const {
  Range result = *this;
  mpfr_set_inf(&result.ends_->left, -1);
  return result;
}

bool Range::intersect(const Range& other) {
  if (!meets(other)) return false;
  mpfr_max(&ends_->left, &ends_->left, &other.ends_->left, MPFR_RNDD);
  mpfr_min(&ends_->right, &ends_->right, &other.ends_->right, MPFR_RNDU);
  return true;
}

bool Range::round_inward_to_integers() {
  Range result(Unset{});
  mpfr_rint_ceil(&result.ends_->left, &ends_->left, MPFR_RNDD);
  mpfr_rint_floor(&result.ends_->right, &ends_->right, MPFR_RNDU);
  if (mpfr_greater_p(&result.ends_->left, &result.ends_->right) != 0) return false;
  *this = std::move(result);
  return true;
}

Range Range::map(int (*function)(mpfi_ptr, mpfi_srcptr)) const {
  Range result(Unset{});
  function(result.ends_, ends_);
  result.widen_if_invalid();
  return result;
}

Range Range::map_increasing(int (*function)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t)) const {
  Range result(Unset{});
  function(&result.ends_->left, &ends_->left, MPFR_RNDD);
  function(&result.ends_->right, &ends_->right, MPFR_RNDU);
  result.widen_if_invalid();
  return result;
}

Range Range::combine(int (*function)(mpfi_ptr, mpfi_srcptr, mpfi_srcptr), const Range& a,
                     const Range& b) {
  Range result(Unset{});
  function(result.ends_, a.ends_, b.ends_);
  result.widen_if_invalid();
  return result;
}

// A range holds only real numbers, so 0 times one that is unbounded is 0.
Range operator*(const Range& a, const Range& b) {
  return a.is_zero() || b.is_zero() ? Range() : Range::combine(mpfi_mul, a, b);
}

Range operator/(const Range& a, const Range& b) {
  if (a.is_zero()) return a;
  if (b.is_nonzero()) return Range::combine(mpfi_div, a, b);
  if (b.is_zero() || !(b.is_nonnegative() || b.is_nonpositive())) return Range::entire();
  if (b.is_nonpositive()) return -a / -b;
  // The divisor is in (0, u].
  if (!b.has_upper_end()) return a * Range(0, infinity);
  const Range least = a / b.upper_end();
  if (a.is_nonnegative()) return least.or_more();
  return a.is_nonpositive() ? least.or_less() : Range::entire();
}

Range max(const Range& a, const Range& b) {
  Range result(Range::Unset{});
  mpfr_max(&result.ends_->left, &a.ends_->left, &b.ends_->left, MPFR_RNDD);
  mpfr_max(&result.ends_->right, &a.ends_->right, &b.ends_->right, MPFR_RNDU);
  return result;
}

Range abs(const Range& a) { return a.is_nonnegative() ? a : max(max(a, -a), 0); }

// The exponent is not negative. An odd power increases, and an even one does so with |a|.
Range power(const Range& a, int exponent) {
  Range result = exponent % 2 == 0 ? abs(a) : a;
  const auto n = static_cast<unsigned long>(exponent);
  mpfr_pow_ui(&result.ends_->left, &result.ends_->left, n, MPFR_RNDD);
  mpfr_pow_ui(&result.ends_->right, &result.ends_->right, n, MPFR_RNDU);
  return result;
}

}  // namespace checker
