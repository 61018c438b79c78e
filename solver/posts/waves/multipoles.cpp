#include "solver/posts/waves/multipoles.hpp"

#include <cmath>

#include "solver/posts/waves/cylinder.hpp"

namespace colonnade::posts {

ModeScales::ModeScales(const Vector& beta, int orders, double radius)
    : orders_(orders),
      modes_(static_cast<int>(beta.size())),
      radius_(radius),
      mantissas_((orders + 1) * beta.size()) {
  Vector h(orders + 2);
  for (int mode = 0; mode < modes_; ++mode) {
    scaled_hankels(beta[mode] * radius, h);
    for (int m = 0; m <= orders; ++m) mantissas_[m * modes_ + mode] = std::abs(h[m]);
  }
}

void translation_steps(Complex beta, Point offset, double radii, std::span<Complex> steps) {
  const auto top = static_cast<int>(steps.size() / 2);
  const double distance = std::hypot(offset.x, offset.y);
  scaled_hankels(beta * distance, steps.subspan(top));
  const Complex turn(offset.x / distance, offset.y / distance);
  Complex forward = imaginary_unit / 4.0 * std::exp(beta.imag() * (radii - distance)), backward = forward;
  for (int n = 0; n <= top; ++n, forward *= turn, backward *= -std::conj(turn)) {
    const Complex wave = steps[top + n];
    steps[top - n] = wave * backward;
    steps[top + n] = wave * forward;
  }
}

}  // namespace colonnade::posts
