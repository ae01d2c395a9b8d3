// SIMD lanes: the only file that knows an instruction set.
//
// A lane type V is `double` or one of the compiler's vectors of doubles. Both have arithmetic,
// comparisons, `&&`, `||`, `!` and `mask ? a : b`, so that one source serves every width.
#pragma once

#include <bit>
#include <concepts>
#include <cstdint>
#include <limits>
#include <type_traits>

#if defined(__AVX__) && defined(__clang__)
#include <immintrin.h>
#elif defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

// GCC takes most of a second to read <immintrin.h>, so it gets the built-in behind each intrinsic.
#if defined(__clang__)
#define KITEOPT_AVX(intrinsic, built_in) intrinsic
#else
#define KITEOPT_AVX(intrinsic, built_in) __builtin_ia32_##built_in
#endif

#define KITEOPT_INLINE [[gnu::always_inline]] inline
#define KITEOPT_INLINE_LAMBDA __attribute__((always_inline))
// For a loop over the variables within one over the rows. A specialized solver knows its length.
#define KITEOPT_UNROLL _Pragma("GCC unroll 8")

namespace kiteopt::detail {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double largest = std::numeric_limits<double>::max();
inline constexpr double smallest_normal = std::numeric_limits<double>::min();

// As x86 instructions name them.
inline constexpr int toward_infinity = 2;
inline constexpr int current_rounding = 4;

template <int Width>
struct LaneTypes {
  using Real [[gnu::vector_size(8 * Width)]] = double;
  using Bits [[gnu::vector_size(8 * Width)]] = std::uint64_t;
};

template <>
struct LaneTypes<1> {
  using Real = double;
  using Bits = std::uint64_t;
};

template <int Width>
using Lanes = typename LaneTypes<Width>::Real;

#if defined(__AVX512DQ__)
inline constexpr int widest_lanes = 8;
#elif defined(__AVX__)
inline constexpr int widest_lanes = 4;
#elif defined(__SSE2__) || defined(__aarch64__)
inline constexpr int widest_lanes = 2;
#else
inline constexpr int widest_lanes = 1;
#endif

#if defined(KITEOPT_LANES)
static_assert(KITEOPT_LANES <= widest_lanes, "kiteopt: KITEOPT_LANES exceeds the instruction set");
using NativeLanes = Lanes<KITEOPT_LANES>;
#else
using NativeLanes = Lanes<widest_lanes>;
#endif

template <class V>
inline constexpr int width_of = static_cast<int>(sizeof(V) / sizeof(double));

template <class V>
concept LaneType = std::same_as<V, Lanes<1>> || std::same_as<V, Lanes<2>> ||
                   std::same_as<V, Lanes<4>> || std::same_as<V, Lanes<8>>;

template <class V>
using Mask = decltype(V{} < V{});

template <class V>
using Bits = typename LaneTypes<width_of<V>>::Bits;

template <LaneType V>
KITEOPT_INLINE V broadcast(double c) {
  if constexpr (width_of<V> == 1) {
    return c;
  } else if constexpr (width_of<V> == 2) {
    return V{c, c};
  } else if constexpr (width_of<V> == 4) {
    return V{c, c, c, c};
  } else {
    return V{c, c, c, c, c, c, c, c};
  }
}

template <LaneType V>
KITEOPT_INLINE double lane(const V& v, [[maybe_unused]] int k) {
  if constexpr (width_of<V> == 1) {
    return v;
  } else {
    return v[k];
  }
}

template <LaneType V>
KITEOPT_INLINE void set_lane(V& v, [[maybe_unused]] int k, double c) {
  if constexpr (width_of<V> == 1) {
    v = c;
  } else {
    v[k] = c;
  }
}

template <LaneType V>
KITEOPT_INLINE Bits<V> to_bits(V v) {
  return __builtin_bit_cast(Bits<V>, v);
}

template <LaneType V>
KITEOPT_INLINE V from_bits(Bits<V> bits) {
  return __builtin_bit_cast(V, bits);
}

// Bit k is set where the mask holds in lane k.
template <class M>
KITEOPT_INLINE unsigned lane_set(M mask) {
  if constexpr (std::is_integral_v<M>) {
    return mask ? 1U : 0U;
#if defined(__SSE2__)
  } else if constexpr (sizeof(M) == 16) {
    return static_cast<unsigned>(_mm_movemask_pd(__builtin_bit_cast(__m128d, mask)));
#endif
#if defined(__AVX__)
  } else if constexpr (sizeof(M) == 32) {
    return static_cast<unsigned>(
        KITEOPT_AVX(_mm256_movemask_pd, movmskpd256)(__builtin_bit_cast(Lanes<4>, mask)));
#endif
#if defined(__AVX512DQ__)
  } else if constexpr (sizeof(M) == 64) {
    using Words [[gnu::vector_size(64)]] = long long;
    return KITEOPT_AVX(_mm512_movepi64_mask, cvtq2mask512)(__builtin_bit_cast(Words, mask));
#endif
  } else {
    return (mask[0] != 0 ? 1U : 0U) | (mask[1] != 0 ? 2U : 0U);
  }
}

template <class M>
KITEOPT_INLINE bool any(M mask) {
  return lane_set(mask) != 0;
}

template <class M>
KITEOPT_INLINE bool all(M mask) {
  return lane_set(!mask) == 0;
}

// `larger` and `smaller` return b where either operand is NaN. Callers rely on that.
template <LaneType V>
KITEOPT_INLINE V larger(V a, V b) {
#if defined(__SSE2__)
  if constexpr (width_of<V> == 2) return _mm_max_pd(a, b);
#endif
#if defined(__AVX__)
  if constexpr (width_of<V> == 4) return KITEOPT_AVX(_mm256_max_pd, maxpd256)(a, b);
#endif
#if defined(__AVX512DQ__)
  if constexpr (width_of<V> == 8)
    return KITEOPT_AVX(_mm512_max_pd(a, b), maxpd512_mask(a, b, a, 0xff, current_rounding));
#endif
  return a > b ? a : b;
}

template <LaneType V>
KITEOPT_INLINE V smaller(V a, V b) {
#if defined(__SSE2__)
  if constexpr (width_of<V> == 2) return _mm_min_pd(a, b);
#endif
#if defined(__AVX__)
  if constexpr (width_of<V> == 4) return KITEOPT_AVX(_mm256_min_pd, minpd256)(a, b);
#endif
#if defined(__AVX512DQ__)
  if constexpr (width_of<V> == 8)
    return KITEOPT_AVX(_mm512_min_pd(a, b), minpd512_mask(a, b, a, 0xff, current_rounding));
#endif
  return a < b ? a : b;
}

template <LaneType V>
KITEOPT_INLINE V absolute(V v) {
  return from_bits<V>(to_bits(v) & 0x7fff'ffff'ffff'ffffULL);
}

// Correctly rounded in the current mode.
template <LaneType V>
KITEOPT_INLINE V square_root(V v) {
  if constexpr (width_of<V> == 1) {
#if defined(__SSE2__)
    return _mm_cvtsd_f64(_mm_sqrt_sd(_mm_set_sd(v), _mm_set_sd(v)));
#elif defined(__aarch64__)
    return vget_lane_f64(vsqrt_f64(vdup_n_f64(v)), 0);
#else
    return __builtin_sqrt(v);
#endif
#if defined(__AVX512DQ__)
  } else if constexpr (width_of<V> == 8) {
    return KITEOPT_AVX(_mm512_sqrt_pd(v), sqrtpd512_mask(v, v, -1, current_rounding));
#endif
#if defined(__AVX__)
  } else if constexpr (width_of<V> == 4) {
    return KITEOPT_AVX(_mm256_sqrt_pd, sqrtpd256)(v);
#endif
  } else {
#if defined(__SSE2__)
    return _mm_sqrt_pd(v);
#elif defined(__aarch64__)
    return vsqrtq_f64(v);
#endif
  }
}

// GCC merges a negation into the __builtin_fma before it, even with -frounding-math, and the result
// then rounds the wrong way. It cannot once the value has passed through here.
template <LaneType V>
KITEOPT_INLINE V opaque(V v) {
#if defined(__SSE2__)
  asm("" : "+x"(v));
#elif defined(__aarch64__)
  asm("" : "+w"(v));
#endif
  return v;
}

// a * b + c, with one rounding or two. An error bound has to hold for both.
template <LaneType V>
KITEOPT_INLINE V multiply_add(V a, V b, V c) {
#if defined(__FMA__) || defined(__aarch64__)
  if constexpr (width_of<V> == 1) return opaque(__builtin_fma(a, b, c));
#endif
#if defined(__FMA__)
  if constexpr (width_of<V> == 2) return KITEOPT_AVX(_mm_fmadd_pd, vfmaddpd)(a, b, c);
  if constexpr (width_of<V> == 4) return KITEOPT_AVX(_mm256_fmadd_pd, vfmaddpd256)(a, b, c);
#elif defined(__aarch64__)
  if constexpr (width_of<V> == 2) return opaque<V>(vfmaq_f64(c, a, b));
#endif
#if defined(__AVX512DQ__)
  if constexpr (width_of<V> == 8)
    return KITEOPT_AVX(_mm512_fmadd_pd(a, b, c), vfmaddpd512_mask(a, b, c, 0xff, current_rounding));
#endif
  return a * b + c;
}

// The least integer that is not below v. Needs upward rounding.
template <LaneType V>
KITEOPT_INLINE V ceiling(V v) {
#if defined(__AVX__)
  if constexpr (width_of<V> == 4)
    return KITEOPT_AVX(_mm256_round_pd, roundpd256)(v, toward_infinity);
#endif
  // Doubles of magnitude 2^52 to 2^53 are the integers, so the first sum rounds up to one.
  const V shift = v < 0.0 ? broadcast<V>(-0x1p52) : broadcast<V>(0x1p52);
  return absolute(v) < 0x1p52 ? (v + shift) - shift : v;
}

}  // namespace kiteopt::detail

#undef KITEOPT_AVX
