#pragma once

// Vec as a register of floats, with what the history sums and their noise need of simd_double.h.

namespace hpfracc {
namespace {

using Real = float;

#if HPFRACC_VECTOR_BITS == 512

constexpr std::size_t kLanes = 16;
constexpr std::size_t kRegisters = 32;
struct Vec {
  __m512 raw;
};
HPFRACC_INLINE Vec load(const float* from) { return {_mm512_loadu_ps(from)}; }
HPFRACC_INLINE void store(float* to, Vec v) { _mm512_storeu_ps(to, v.raw); }
HPFRACC_INLINE Vec broadcast(float value) { return {_mm512_set1_ps(value)}; }
HPFRACC_INLINE Vec operator+(Vec a, Vec b) { return {_mm512_add_ps(a.raw, b.raw)}; }
HPFRACC_INLINE Vec operator-(Vec a, Vec b) { return {_mm512_sub_ps(a.raw, b.raw)}; }
HPFRACC_INLINE Vec operator*(Vec a, Vec b) { return {_mm512_mul_ps(a.raw, b.raw)}; }
HPFRACC_INLINE Vec squareRoot(Vec a) { return {_mm512_maskz_sqrt_ps(0xffff, a.raw)}; }
HPFRACC_INLINE Vec mulAdd(Vec a, Vec b, Vec c) { return {_mm512_fmadd_ps(a.raw, b.raw, c.raw)}; }
HPFRACC_INLINE Vec negMulAdd(Vec a, Vec b, Vec c) {
  return {_mm512_fnmadd_ps(a.raw, b.raw, c.raw)};
}

template <std::size_t Run>
HPFRACC_INLINE void exchange(Vec& a, Vec& b) {
  const __m512i lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const __mmask16 ofB = _mm512_test_epi32_mask(lanes, _mm512_set1_epi32(Run));
  const __m512i even = _mm512_mask_add_epi32(lanes, ofB, lanes, _mm512_set1_epi32(kLanes - Run));
  const __m512i odd = _mm512_add_epi32(even, _mm512_set1_epi32(Run));
  const __m512 first = _mm512_permutex2var_ps(a.raw, even, b.raw);
  b.raw = _mm512_permutex2var_ps(a.raw, odd, b.raw);
  a.raw = first;
}

// For rows of 8, which fill half a register: each column has two lanes, for even and odd terms.
#define HPFRACC_PAIRED_LANES
HPFRACC_INLINE Vec loadTwoRows(const float* from) {
  const __m512i order = _mm512_setr_epi32(0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15);
  return {_mm512_maskz_permutexvar_ps(0xffff, order, _mm512_loadu_ps(from))};
}
HPFRACC_INLINE Vec broadcastPair(const float* from) {
  double pair = 0;
  std::memcpy(&pair, from, sizeof pair);
  return {_mm512_castpd_ps(_mm512_set1_pd(pair))};
}
HPFRACC_INLINE void storePairSums(float* to, Vec v) {
  const __m512i order = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 0, 0, 0, 0, 0, 0, 0, 0);
  const __m512 sums = _mm512_add_ps(v.raw, _mm512_maskz_movehdup_ps(0xffff, v.raw));
  _mm512_mask_storeu_ps(to, 0xff, _mm512_maskz_permutexvar_ps(0xff, order, sums));
}

#elif HPFRACC_VECTOR_BITS == 256

constexpr std::size_t kLanes = 8;
constexpr std::size_t kRegisters = 16;
struct Vec {
  __m256 raw;
};
HPFRACC_INLINE Vec load(const float* from) { return {_mm256_loadu_ps(from)}; }
HPFRACC_INLINE void store(float* to, Vec v) { _mm256_storeu_ps(to, v.raw); }
HPFRACC_INLINE Vec broadcast(float value) { return {_mm256_set1_ps(value)}; }
HPFRACC_INLINE Vec operator+(Vec a, Vec b) { return {_mm256_add_ps(a.raw, b.raw)}; }
HPFRACC_INLINE Vec operator-(Vec a, Vec b) { return {_mm256_sub_ps(a.raw, b.raw)}; }
HPFRACC_INLINE Vec operator*(Vec a, Vec b) { return {_mm256_mul_ps(a.raw, b.raw)}; }
HPFRACC_INLINE Vec squareRoot(Vec a) { return {_mm256_sqrt_ps(a.raw)}; }
HPFRACC_INLINE Vec mulAdd(Vec a, Vec b, Vec c) { return {_mm256_fmadd_ps(a.raw, b.raw, c.raw)}; }
HPFRACC_INLINE Vec negMulAdd(Vec a, Vec b, Vec c) {
  return {_mm256_fnmadd_ps(a.raw, b.raw, c.raw)};
}

template <std::size_t Run>
HPFRACC_INLINE void exchange(Vec& a, Vec& b) {
  const __m256 first = Run == 1   ? _mm256_blend_ps(a.raw, _mm256_moveldup_ps(b.raw), 0xaa)
                       : Run == 2 ? _mm256_shuffle_ps(a.raw, b.raw, 0x44)
                                  : _mm256_permute2f128_ps(a.raw, b.raw, 0x20);
  b.raw = Run == 1   ? _mm256_blend_ps(_mm256_movehdup_ps(a.raw), b.raw, 0xaa)
          : Run == 2 ? _mm256_shuffle_ps(a.raw, b.raw, 0xee)
                     : _mm256_permute2f128_ps(a.raw, b.raw, 0x31);
  a.raw = first;
}

#elif defined(HPFRACC_X86)

constexpr std::size_t kLanes = 4;
constexpr std::size_t kRegisters = 14;
struct Vec {
  __m128 raw;
};
HPFRACC_INLINE Vec load(const float* from) { return {_mm_loadu_ps(from)}; }
HPFRACC_INLINE void store(float* to, Vec v) { _mm_storeu_ps(to, v.raw); }
HPFRACC_INLINE Vec broadcast(float value) { return {_mm_set1_ps(value)}; }
HPFRACC_INLINE Vec operator+(Vec a, Vec b) { return {_mm_add_ps(a.raw, b.raw)}; }
HPFRACC_INLINE Vec operator-(Vec a, Vec b) { return {_mm_sub_ps(a.raw, b.raw)}; }
HPFRACC_INLINE Vec operator*(Vec a, Vec b) { return {_mm_mul_ps(a.raw, b.raw)}; }
HPFRACC_INLINE Vec squareRoot(Vec a) { return {_mm_sqrt_ps(a.raw)}; }
HPFRACC_INLINE Vec mulAdd(Vec a, Vec b, Vec c) { return c + a * b; }
HPFRACC_INLINE Vec negMulAdd(Vec a, Vec b, Vec c) { return c - a * b; }

template <std::size_t Run>
HPFRACC_INLINE void exchange(Vec& a, Vec& b) {
  const __m128 low = Run == 1 ? _mm_unpacklo_ps(a.raw, b.raw) : a.raw;
  const __m128 high = Run == 1 ? _mm_unpackhi_ps(a.raw, b.raw) : b.raw;
  a.raw = _mm_movelh_ps(low, high);
  b.raw = _mm_movehl_ps(high, low);
}

#elif defined(HPFRACC_NEON)

constexpr std::size_t kLanes = 4;
constexpr std::size_t kRegisters = 32;
struct Vec {
  float32x4_t raw;
};
HPFRACC_INLINE Vec load(const float* from) { return {vld1q_f32(from)}; }
HPFRACC_INLINE void store(float* to, Vec v) { vst1q_f32(to, v.raw); }
HPFRACC_INLINE Vec broadcast(float value) { return {vdupq_n_f32(value)}; }
HPFRACC_INLINE Vec operator+(Vec a, Vec b) { return {vaddq_f32(a.raw, b.raw)}; }
HPFRACC_INLINE Vec operator-(Vec a, Vec b) { return {vsubq_f32(a.raw, b.raw)}; }
HPFRACC_INLINE Vec operator*(Vec a, Vec b) { return {vmulq_f32(a.raw, b.raw)}; }
HPFRACC_INLINE Vec squareRoot(Vec a) { return {vsqrtq_f32(a.raw)}; }
HPFRACC_INLINE Vec mulAdd(Vec a, Vec b, Vec c) { return {vfmaq_f32(c.raw, a.raw, b.raw)}; }
HPFRACC_INLINE Vec negMulAdd(Vec a, Vec b, Vec c) { return {vfmsq_f32(c.raw, a.raw, b.raw)}; }

template <std::size_t Run>
HPFRACC_INLINE void exchange(Vec& a, Vec& b) {
  const float32x4_t first =
      Run == 1 ? vtrn1q_f32(a.raw, b.raw) : vcombine_f32(vget_low_f32(a.raw), vget_low_f32(b.raw));
  b.raw = Run == 1 ? vtrn2q_f32(a.raw, b.raw)
                   : vcombine_f32(vget_high_f32(a.raw), vget_high_f32(b.raw));
  a.raw = first;
}

#endif

}  // namespace
}  // namespace hpfracc
