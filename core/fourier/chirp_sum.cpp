#include "core/fourier/chirp_sum.hpp"

#include <fftw3.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "core/fourier/phasors.hpp"

namespace colonnade {
namespace {

/// Blocks much shorter than this would spend their time on bookkeeping.
constexpr Index shortest_block = 8192;

/// The least size of the form {8, 10, 12, 14} 2^n that holds `count`. FFTW is fastest on those.
Index transform_size(Index count) {
  for (Index power = 1;; power *= 2)
    for (Index factor : {8, 10, 12, 14})
      if (factor * power >= count) return factor * power;
}

/// exp(i angle). Chirps reach 1e10 radians, so the whole turns go in extended precision.
Complex phasor(long double angle) {
  constexpr long double turn = 2 * std::numbers::pi_v<long double>;
  const auto turns = static_cast<long double>(std::trunc(static_cast<double>(angle / turn)));
  return std::polar(1.0, static_cast<double>(angle - turns * turn));
}

/// exp(i rate n^2), for n below `count`.
std::vector<Complex> chirp_of(long double rate, Index count) {
  // The recurrence's error grows as the square of its length.
  constexpr Index longest_recurrence = 32;
  std::vector<Complex> chirp(count);
  const Complex ratio_step = phasor(2 * rate);
  Complex ratio;
  for (Index n = 0; n < count; ++n) {
    if (n % longest_recurrence == 0) {
      chirp[n] = phasor(rate * static_cast<long double>(n * n));
      ratio = phasor(rate * static_cast<long double>(2 * n + 1));
    } else {
      chirp[n] = chirp[n - 1] * ratio;
      ratio *= ratio_step;
    }
  }
  return chirp;
}

fftw_complex* raw(Complex* values) {
  return reinterpret_cast<fftw_complex*>(values);
}

}  // namespace

ChirpSum::ChirpSum(const Progression& a, const Progression& b)
    : before_(phasors(a, b.first)), after_(phasors({0, b.step, b.count}, a.first)) {
  size_ = transform_size(std::min(a.count, std::max(2 * b.count, shortest_block)) + b.count);
  block_ = size_ - b.count;
  Buffer work = work_space();
  Complex* from = work.as<Complex>();
  Complex* to = from + size_;

  // FFTW_ESTIMATE keeps runs reproducible, and the 64-bit interface has no limit on the size.
  fftw_make_planner_thread_safe();
  const fftw_iodim64 shape{size_, 1, 1};
  fftw_plan plan = fftw_plan_guru64_dft(1, &shape, 0, nullptr, raw(from), raw(to), FFTW_FORWARD,
                                        FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
  if (plan == nullptr) throw RunError("FFTW could not plan a transform for a monitor");
  forward_ = Plan(plan, fftw_destroy_plan);

  const long double rate = static_cast<long double>(a.step) * b.step / 2;
  const std::vector<Complex> chirp = chirp_of(rate, std::max(a.count, b.count));
  for (Index n = 0; n < a.count; ++n) before_[n] *= chirp[n];
  for (Index j = 0; j < b.count; ++j) after_[j] *= chirp[j] / static_cast<double>(size_);

  chirps_.resize(ceil_div(a.count, block_) * size_);
  for (Index begin = 0; begin < a.count; begin += block_) {
    std::fill_n(from, size_, Complex{});
    for (Index lag = 1 - std::min(block_, a.count - begin); lag < b.count; ++lag)
      from[lag < 0 ? lag + size_ : lag] = std::conj(chirp[std::abs(lag - begin)]);
    fftw_execute_dft(plan, raw(from), raw(to));
    std::copy_n(to, size_, chirps_.begin() + begin / block_ * size_);
  }
}

Buffer ChirpSum::work_space() const {
  // Three arrays. Every size is even, so each is as well aligned as those that the plan was made for.
  return Buffer(3 * size_ * sizeof(Complex));
}

void ChirpSum::apply(std::span<const Complex> in, std::span<Complex> out, Buffer& work) const {
  Complex* from = work.as<Complex>();
  Complex* to = from + size_;
  Complex* sum = to + size_;
  std::fill_n(sum, size_, Complex{});
  for (Index begin = 0; begin < std::ssize(before_); begin += block_) {
    const Index count = std::min(block_, std::ssize(before_) - begin);
    for (Index n = 0; n < count; ++n) from[n] = in[begin + n] * before_[begin + n];
    std::fill(from + count, from + size_, Complex{});
    fftw_execute_dft(forward_.get(), raw(from), raw(to));
    const Complex* chirp = chirps_.data() + begin / block_ * size_;
    for (Index n = 0; n < size_; ++n) sum[n] += to[n] * chirp[n];
  }
  // A second forward transform is the inverse, read backwards.
  fftw_execute_dft(forward_.get(), raw(sum), raw(to));
  for (Index j = 0; j < std::ssize(after_); ++j) out[j] = to[j == 0 ? 0 : size_ - j] * after_[j];
}

}  // namespace colonnade
