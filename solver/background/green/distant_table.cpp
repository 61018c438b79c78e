#include <algorithm>
#include <cmath>
#include <mutex>
#include <optional>
#include <stdexcept>

#include "core/fourier/exponential_sum.hpp"
#include "solver/background/green/contour.hpp"
#include "solver/background/green/sommerfeld.hpp"

namespace colonnade {
namespace {

/// The spectrum is even or odd in kx, so the field is S(x) +- S(-x), with S the sum over the contour's right
/// half.
class DistantTable final : public ScatteredField {
 public:
  DistantTable(const Terminals& terminals, double reach)
      : terminals_(terminals),
        reach_(reach + terminals.medium.wavelength),
        halves_(terminals.sources.size()) {}

  void add(double x, int source, std::span<Complex> out) const override {
    if (x > reach_) throw std::out_of_range("a Green's function was asked for beyond its reach");
    const Half& half = tabulated(source);
    const std::size_t count = terminals_.targets.size();
    std::vector<Complex> right(count), left(count);
    half.table->at(x, right);
    half.table->at(-x, left);
    const double growth = std::exp(-nodes_.back().kx.imag() * x);
    for (std::size_t target = 0; target < count; ++target) {
      right[target] *= growth;
      left[target] /= growth;
    }
    for (std::size_t node = 0; node < sloping_; ++node) {
      const Complex phase = std::exp(imaginary_unit * nodes_[node].kx * x), inverse = 1.0 / phase;
      for (std::size_t target = 0; target < count; ++target) {
        right[target] += phase * half.sloping[node * count + target];
        left[target] += inverse * half.sloping[node * count + target];
      }
    }
    for (std::size_t target = 0; target < count; ++target) {
      const bool odd = terminals_.targets[target].odd() != terminals_.sources[source].odd();
      out[target] += odd ? right[target] - left[target] : right[target] + left[target];
    }
  }

 private:
  struct Half {
    std::vector<Complex> sloping;         ///< The terms of the contour's first stretch.
    std::optional<ExponentialSum> table;  ///< The rest, as if on the real axis.
  };

  const Half& tabulated(int source) const {
    const std::lock_guard lock(mutex_);
    Half& half = halves_[source];
    if (half.table) return half;
    if (nodes_.empty()) {
      nodes_ = flat_contour(terminals_, reach_);
      // A node of no weight ends the contour, even if the stack absorbs everything.
      nodes_.push_back({nodes_.empty() ? 0.0 : nodes_.back().kx, 0});
      while (nodes_[sloping_].kx.imag() != nodes_.back().kx.imag()) ++sloping_;
    }
    StackSpectrum spectrum(terminals_.medium, 0, shared_layers(terminals_));
    const auto term = [&](std::size_t node, std::span<Complex> values) {
      spectrum.tune(nodes_[node].kx);
      scattered_spectrum(spectrum, terminals_.sources[source], terminals_.targets, values);
      for (Complex& value : values) value *= nodes_[node].weight;
    };
    const std::size_t count = terminals_.targets.size();
    half.sloping.resize(sloping_ * count);
    for (std::size_t node = 0; node < sloping_; ++node) term(node, {&half.sloping[node * count], count});
    std::vector<double> rates;
    for (std::size_t node = sloping_; node < nodes_.size(); ++node) rates.push_back(nodes_[node].kx.real());
    half.table.emplace(
        std::move(rates), static_cast<int>(count),
        [&](std::size_t node, std::span<Complex> values) { term(sloping_ + node, values); },
        Interval{-reach_, reach_});
    return half;
  }

  const Terminals& terminals_;
  double reach_;
  mutable std::mutex mutex_;
  mutable std::vector<ContourNode> nodes_;
  mutable std::size_t sloping_ = 0;
  mutable std::vector<Half> halves_;
};

}  // namespace

std::unique_ptr<const ScatteredField> make_distant_table(const Terminals& terminals, double reach) {
  return std::make_unique<DistantTable>(terminals, reach);
}

}  // namespace colonnade
