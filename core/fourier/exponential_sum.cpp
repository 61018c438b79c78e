#include "core/fourier/exponential_sum.hpp"

#include <fftw3.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "colonnade/errors.hpp"

namespace colonnade {
namespace {

constexpr std::size_t most_plain_terms = 32;  // About as many rows as a table reads for each x.
constexpr Index reach = 13;                   // Of the Gaussian. The error is exp(-2 pi reach / 3).
constexpr double sharpness = 3 * pi / (4 * reach);

double gaussian(double cells) {
  return std::exp(-sharpness * cells * cells);
}

double gaussian_transform(double turn) {
  return std::sqrt(pi / sharpness) * std::exp(-turn * turn / (4 * sharpness));
}

void add_row(Complex weight, const Complex* from, std::size_t count, Complex* to) {
  const auto* in = reinterpret_cast<const double*>(from);
  auto* out = reinterpret_cast<double*>(to);
  const double re = weight.real(), im = weight.imag();
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    out[2 * i] += re * in[2 * i] - im * in[2 * i + 1];
    out[2 * i + 1] += re * in[2 * i + 1] + im * in[2 * i];
  }
}

/// Row l becomes the sum of row j times exp(2 pi i j l / rows).
void transform_rows(std::vector<Complex>& table, int rows, int width) {
  auto* data = reinterpret_cast<fftw_complex*>(table.data());
  fftw_make_planner_thread_safe();
  fftw_plan plan = fftw_plan_many_dft(1, &rows, width, data, nullptr, width, 1, data, nullptr, width, 1,
                                      FFTW_BACKWARD, FFTW_ESTIMATE | FFTW_UNALIGNED);
  if (plan == nullptr) throw RunError("FFTW could not plan a transform for a source");
  fftw_execute(plan);
  fftw_destroy_plan(plan);
}

/// Calls visit(l, w(cells - l)) for each whole l within reach.
template <class Visit>
void for_neighbours(double cells, Visit&& visit) {
  const Index first = static_cast<Index>(std::floor(cells)) - reach + 1;
  const double offset = cells - static_cast<double>(first), shrink = std::exp(-2 * sharpness);
  double weight = gaussian(offset), ratio = std::exp(sharpness * (2 * offset - 1));
  for (Index l = first; l < first + 2 * reach; ++l, weight *= ratio, ratio *= shrink) visit(l, weight);
}

}  // namespace

ExponentialSum::ExponentialSum(std::vector<double> rates, int channels,
                               const std::function<void(std::size_t, std::span<Complex>)>& amplitudes,
                               Interval range)
    : rates_(std::move(rates)), channels_(channels) {
  if (rates_.size() <= most_plain_terms || !(range.length() > 0)) {
    rows_.resize(rates_.size() * channels_);
    for (std::size_t m = 0; m < rates_.size(); ++m)
      amplitudes(m, std::span(rows_).subspan(m * channels_, channels_));
    return;
  }
  const auto [lowest, highest] = std::minmax_element(rates_.begin(), rates_.end());
  middle_ = range.middle();
  carrier_ = (*lowest + *highest) / 2;
  step_ = pi / (*highest - *lowest);
  const Index half = static_cast<Index>(range.length() / (2 * step_)) + reach + 2;
  const Index size = static_cast<Index>(std::bit_ceil(static_cast<std::size_t>(4 * half)));
  const double cell = 2 * pi / static_cast<double>(size);
  const auto wrapped = [&](Index l) { return (l + size) % size * channels_; };

  std::vector<Complex> lattice(size * channels_), row(channels_);
  for (std::size_t m = 0; m < rates_.size(); ++m) {
    amplitudes(m, row);
    const double turn = (rates_[m] - carrier_) * step_;
    const Complex factor = std::polar(1 / gaussian_transform(turn), rates_[m] * middle_);
    for_neighbours(turn / cell, [&](Index l, double weight) {
      add_row(factor * weight, row.data(), channels_, &lattice[wrapped(l)]);
    });
  }
  rates_ = {};
  transform_rows(lattice, static_cast<int>(size), static_cast<int>(channels_));

  length_ = 2 * half + 1;
  rows_.resize(length_ * channels_);
  for (Index l = -half; l <= half; ++l) {
    add_row(1 / gaussian_transform(static_cast<double>(l) * cell), &lattice[wrapped(l)], channels_,
            &rows_[(l + half) * channels_]);
  }
}

void ExponentialSum::at(double x, std::span<Complex> values) const {
  std::fill(values.begin(), values.end(), Complex{});
  if (length_ == 0) {
    for (std::size_t m = 0; m < rates_.size(); ++m) {
      add_row(std::polar(1.0, rates_[m] * x), &rows_[m * channels_], channels_, values.data());
    }
    return;
  }
  const Complex phase = std::polar(1.0, carrier_ * (x - middle_));
  const Index half = length_ / 2;
  for_neighbours((x - middle_) / step_, [&](Index l, double weight) {
    if (std::abs(l) <= half)
      add_row(phase * weight, &rows_[(l + half) * channels_], channels_, values.data());
  });
}

}  // namespace colonnade
