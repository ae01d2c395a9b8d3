// The polynomials behind the elementary functions, and the constants of their reductions.
//
// These are the only places where an error is bounded instead of rounded outward. Each series
// promises |evaluate(r) − target(r)| ≤ error for every double |r| ≤ radius, under upward rounding,
// with or without a fused multiply-add. The error is the sum of two parts: the distance of the
// polynomial from the target, which Sollya bounds, and the rounding, which Gappa bounds.
// tests/interval/proofs runs both on a trace of this very code, and reproduces the coefficients.
#pragma once

#include <array>
#include <bit>
#include <cstddef>

#include "kiteopt/interval/lanes.hpp"

namespace kiteopt::detail {

// Σ c[First + i] · z^i for i < Count, by Estrin's scheme. powers[j] is z^(2^j).
template <std::size_t First, std::size_t Count, class V>
KITEOPT_INLINE V estrin(const double* c, const V* powers) {
  if constexpr (Count == 1) {
    return broadcast<V>(c[First]);
  } else {
    constexpr std::size_t half = std::bit_floor(Count - 1);
    constexpr int level = std::countr_zero(half);
    return multiply_add(estrin<First + half, Count - half>(c, powers), powers[level],
                        estrin<First, half>(c, powers));
  }
}

template <class V, std::size_t Count>
KITEOPT_INLINE V polynomial(const std::array<double, Count>& c, V z) {
  const V square = z * z;
  const V fourth = square * square;
  const V powers[] = {z, square, fourth, fourth * fourth};
  return estrin<0, Count>(c.data(), powers);
}

// (e^r − 1) / r − 1.
struct ExpSeries {
  static constexpr double radius = 0.35;
  static constexpr double error = 16 * 0x1p-56;
  static constexpr std::array coefficients{
      0x1.0000000000006p-1,  0x1.555555555555dp-3,  0x1.5555555551a50p-5,  0x1.111111110e37ap-7,
      0x1.6c16c180d37f7p-10, 0x1.a01a01b72174bp-13, 0x1.a019a1cb349bep-16, 0x1.71dde6e0db827p-19,
      0x1.28a7545179735p-22, 0x1.af7bfee613032p-26};

  template <class V>
  KITEOPT_INLINE static V evaluate(V r) {
    return r * polynomial(coefficients, r);
  }
};

// (atanh s − s) / s³.
struct AtanhSeries {
  static constexpr double radius = 0.172;
  static constexpr double error = 14 * 0x1p-56;
  static constexpr std::array coefficients{
      0x1.5555555555555p-2, 0x1.9999999999d58p-3, 0x1.249249242f0bdp-3, 0x1.c71c725c152cdp-4,
      0x1.745cdb92c201fp-4, 0x1.3b2153302583cp-4, 0x1.0f4aaeec4fad2p-4, 0x1.101dba423cc44p-4};

  template <class V>
  KITEOPT_INLINE static V evaluate(V s) {
    return polynomial(coefficients, s * s);
  }
};

// The targets of those two to fewer digits, for rough.hpp.
struct RoughExpSeries {
  static constexpr double radius = ExpSeries::radius;
  static constexpr double error = 0x1p-37;
  static constexpr std::array coefficients{
      0x1.fffffffff372bp-2,  0x1.555555755838bp-3,  0x1.5555557f636bbp-5, 0x1.1110adfb1a1f9p-7,
      0x1.6c16333987359p-10, 0x1.a176ab7d201a2p-13, 0x1.a17c6b130af4cp-16};

  template <class V>
  KITEOPT_INLINE static V evaluate(V r) {
    return r * polynomial(coefficients, r);
  }
};

struct RoughAtanhSeries {
  static constexpr double radius = AtanhSeries::radius;
  static constexpr double error = 0x1p-30;
  static constexpr std::array coefficients{0x1.5555554b603e5p-2, 0x1.9999ed3713cacp-3,
                                           0x1.245b7ff103701p-3, 0x1.ddf65e25373a2p-4};

  template <class V>
  KITEOPT_INLINE static V evaluate(V s) {
    return polynomial(coefficients, s * s);
  }
};

// log(1 + f) / f − 1, for f from `least` to `greatest`. With s = f / (2 + f), the logarithm is
// 2 atanh s and f is 2s / (1 − s), so the target is (1 − s) · s² · (atanh s − s) / s³ − s.
struct LogSeries {
  static constexpr double least = -0.293;
  static constexpr double greatest = 0.415;
  static constexpr double error = 6 * 0x1p-56;

  template <class V>
  KITEOPT_INLINE static V evaluate(V f) {
    const V s = f / (broadcast<V>(2) + f);
    return multiply_add((broadcast<V>(1) - s) * (s * s), AtanhSeries::evaluate(s), -s);
  }
};

// sin r / r − 1.
struct SinSeries {
  static constexpr double radius = 0.79;
  static constexpr double error = 6 * 0x1p-56;
  static constexpr std::array coefficients{-0x1.5555555555548p-3,  0x1.111111110f711p-7,
                                           -0x1.a01a019be2262p-13, 0x1.71de354cdbe2bp-19,
                                           -0x1.ae5e437dfd35ep-26, 0x1.5d889fe17b38ep-33};

  template <class V>
  KITEOPT_INLINE static V evaluate(V r) {
    return (r * r) * polynomial(coefficients, r * r);
  }
};

// (cos r − 1) / r.
struct CosSeries {
  static constexpr double radius = SinSeries::radius;
  static constexpr double error = 15 * 0x1p-56;
  static constexpr std::array coefficients{-0x1p-1,
                                           0x1.555555555554fp-5,
                                           -0x1.6c16c16c1581cp-10,
                                           0x1.a01a019d4938cp-16,
                                           -0x1.27e4f86e77026p-22,
                                           0x1.1eea2ad40174dp-29,
                                           -0x1.8fcca97fec6c6p-37};

  template <class V>
  KITEOPT_INLINE static V evaluate(V r) {
    return r * polynomial(coefficients, r * r);
  }
};

// atan t / t − 1.
struct AtanSeries {
  static constexpr double radius = 0.5;
  static constexpr double error = 6 * 0x1p-56;
  static constexpr std::array coefficients{
      -0x1.5555555555518p-2, 0x1.99999999914d8p-3, -0x1.249249216fdc5p-3, 0x1.c71c7096893c3p-4,
      -0x1.745cf54e5af31p-4, 0x1.3b1145443ae0ap-4, -0x1.10f3674ceeaa0p-4, 0x1.dfed12a00bd9ep-5,
      -0x1.a3a7959c40fa0p-5, 0x1.571e49314edb4p-5, -0x1.c1fbdcd9764fcp-6, 0x1.4c2a164dc8c47p-7};

  template <class V>
  KITEOPT_INLINE static V evaluate(V t) {
    return (t * t) * polynomial(coefficients, t * t);
  }
};

// A number that lies within `error` of head + middle + tail. The first two have few bits, so that
// their small multiples are exact. That keeps results tight; no enclosure depends on it.
struct SplitConstant {
  double head;
  double middle;
  double tail;
  double error;
};

inline constexpr SplitConstant log_two{0x1.62e42fefa38p-1, 0, 0x1.ef35793c7673p-45, 0x1p-102};
inline constexpr SplitConstant quarter_pi{0x1.921fb54442d18p-1, 0, 0x1.1a62633145c07p-55, 0x1p-110};
inline constexpr SplitConstant half_pi{0x1.921fb544p0, 0x1.0b4611a6p-34, 0x1.3198a2e037073p-69,
                                       0x1p-122};

// The nearest doubles, so each is less than one unit in the last place from the true number.
inline constexpr double inverse_log_two = 0x1.71547652b82fep0;
inline constexpr double inverse_half_pi = 0x1.45f306dc9c883p-1;
inline constexpr double inverse_e = 0x1.78b56362cef38p-2;

}  // namespace kiteopt::detail
