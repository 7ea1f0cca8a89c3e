#pragma once

namespace hpfracc {

// Plain complex arithmetic, without the checks for infinities that make std::complex slow.
struct Complex {
  double re;
  double im;
};

inline Complex operator*(Complex a, Complex b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

}  // namespace hpfracc
