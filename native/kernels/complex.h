#pragma once

#include <cmath>

namespace hpfracc {

// Plain complex arithmetic, without the checks for infinities that make std::complex slow.
struct Complex {
  double re = 0;
  double im = 0;
};

inline Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
inline Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
inline Complex operator*(Complex a, double factor) { return {a.re * factor, a.im * factor}; }
inline Complex operator*(Complex a, Complex b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
inline Complex conjugate(Complex a) { return {a.re, -a.im}; }

inline Complex polar(double modulus, double angle) {
  return {modulus * std::cos(angle), modulus * std::sin(angle)};
}

// For |a| from 1e-150 to 1e150.
inline Complex reciprocal(Complex a) { return conjugate(a) * (1 / (a.re * a.re + a.im * a.im)); }

// |re| + |im|: within √2 of the modulus, which is enough for error estimates.
inline double size(Complex a) { return std::abs(a.re) + std::abs(a.im); }

}  // namespace hpfracc
