#include "solver/walls/outer_waves.hpp"

#include <algorithm>

#include "core/fourier/fine_spectrum.hpp"
#include "core/fourier/phasors.hpp"
#include "core/machine/parallel.hpp"

namespace colonnade::walls {
namespace {

constexpr Index waves_per_task = 1024;

}  // namespace

OuterSpectrum::OuterSpectrum(const Medium& medium, const Frame& frame, const Sections& sections,
                             const BoxValues& scattered)
    : medium_(medium),
      frame_(frame),
      basis_(sections.basis()),
      scattered_(scattered),
      heights_(basis_.heights()) {
  for (double& height : heights_) height *= frame.wavelength;
  const Section& bare = sections.bare();
  const auto between_faces = [&](const Vector& all) {
    const auto first = all.begin() + basis_.outer_nodes(Side::Below)[0];
    return Vector(first, first + std::ssize(heights_));
  };
  for (std::size_t end = 0; end < 2; ++end) {
    Vector amplitudes = scattered.ends[end];
    by_slope_[end] = between_faces(bare.modes.duals * amplitudes);
    for (int mode = 0; mode < basis_.size(); ++mode) amplitudes[mode] *= bare.endless[mode];
    by_value_[end] = between_faces(bare.modes.duals * amplitudes);
  }
}

std::vector<Complex> OuterSpectrum::transforms(const Progression& kx, double origin) const {
  const Lattice& lattice = frame_.lattice;
  const ChirpSum sum(
      {origin - frame_.wavelength * lattice.first, -frame_.wavelength * lattice.step, lattice.count}, kx);
  std::vector<Complex> all(lanes::channels * kx.count);
  const Index together = lattice.count > waves_per_task ? 1 : lanes::channels;
  parallel_for(lanes::channels, together, [&](Index begin, Index end) {
    Buffer work = sum.work_space();
    Vector in(lattice.count), out(kx.count);
    for (Index c = begin; c < end; ++c) {
      for (Index j = 0; j < lattice.count; ++j) in[j] = scattered_.line[j][c];
      sum.apply(in, out, work);
      for (Index m = 0; m < kx.count; ++m) all[m * lanes::channels + c] = out[m];
    }
  });
  return all;
}

Complex OuterSpectrum::on_face(Side side, Complex rate, const Wave& chi, const Complex* transforms) const {
  const bool below = side == Side::Below;
  const Complex flux = (below ? -1 : 1) * frame_.wavelength * chi.slope /
                       slope_divisor(medium_, medium_.layer_at(below ? heights_.front() : heights_.back()));
  const auto loads = face_loads(basis_, side, chi.value, flux, rate * rate * chi.value);
  return loads[0] * transforms[2 * index_of(side)] + loads[1] * transforms[2 * index_of(side) + 1];
}

/// The measuring wave is the stack's Green's function. Its kink is of no account far from the box, where only
/// the poles and the branch points contribute.
Wave OuterSpectrum::between(const StackSpectrum& stack, double y, double origin,
                            const Complex* transforms) const {
  const Complex rate = imaginary_unit * stack.kx() * frame_.wavelength;
  const std::array phases = end_phases(rate, origin);
  Wave sum;
  for (std::size_t i = 0; i < heights_.size(); ++i) {
    const SpectralGreen green = stack.green(y, heights_[i]);
    const Complex ends = on_ends(i, rate, phases);
    sum = {sum.value + ends * green.value, sum.slope + ends * green.by_target};
    if (i > 0 && i + 1 < heights_.size()) continue;
    const Side side = i == 0 ? Side::Below : Side::Above;
    sum.value += on_face(side, rate, {green.value, green.by_source}, transforms);
    sum.slope += on_face(side, rate, {green.by_target, green.by_both}, transforms);
  }
  return sum;
}

/// The measuring wave is the stack's Green's function, with its source on a face. In each layer that is a sum
/// of a rising and a falling wave. Those are the same for either face, so the end walls are summed over them
/// once.
class OuterSpectrum::Faces {
 public:
  explicit Faces(const OuterSpectrum& owner)
      : owner_(owner), stack_(owner.medium_, 0), top_(static_cast<int>(owner.medium_.faces.size())) {
    const std::vector<double>&heights = owner.heights_, &faces = owner.medium_.faces;
    for (std::size_t i = 0; i < heights.size(); ++i) {
      const int layer = owner.medium_.layer_at(heights[i]);
      if (runs_.empty() || runs_.back().layer != layer) runs_.push_back({layer, i, i});
      runs_.back().last = i;
      // Each wave is 1 where it enters its layer, or the box, so that none grows.
      paths_.push_back(heights[i] - (layer > 0 ? faces[layer - 1] : heights.front()));
      paths_.push_back((layer < top_ ? faces[layer] : heights.back()) - heights[i]);
    }
    waves_.resize(paths_.size());
  }

  /// W's transform on the lower and the upper face.
  std::array<Complex, 2> at(Complex kx, double origin, const Complex* transforms) {
    const OuterSpectrum& owner = owner_;
    const Complex rate = imaginary_unit * kx * owner.frame_.wavelength;
    stack_.tune(kx);
    for (const Run& run : runs_)
      for (std::size_t i = 2 * run.first; i < 2 * run.last + 2; ++i)
        waves_[i] = stack_.ky(run.layer) * paths_[i];
    phasors(waves_, 1, waves_);
    const std::array phases = owner.end_phases(rate, origin);
    const std::array sent{stack_.waves(0, owner.heights_.front()), stack_.waves(top_, owner.heights_.back())};
    std::array<Complex, 2> loads{};
    for (const Run& run : runs_) {
      const Complex ky = stack_.ky(run.layer);
      std::array<Complex, 2> sums{};
      for (std::size_t i = run.first; i <= run.last; ++i) {
        const Complex ends = owner.on_ends(i, rate, phases);
        for (std::size_t way = 0; way < 2; ++way) sums[way] += waves_[2 * i + way] * ends;
      }
      for (std::size_t face = 0; face < 2; ++face) {
        const int source = face == 0 ? 0 : top_;
        const auto coupling = stack_.coupling(run.layer, source);
        std::array<Complex, 2> amplitudes;
        for (std::size_t way = 0; way < 2; ++way)
          amplitudes[way] = coupling[way][0] * sent[face][0] + coupling[way][1] * sent[face][1];
        // The direct wave rises from the lower face, and falls from the upper.
        if (run.layer == source)
          amplitudes[face] += imaginary_unit * slope_divisor(owner.medium_, source) / (2.0 * ky);
        const auto chi = [&](std::size_t i) {
          return superposed(amplitudes, {waves_[2 * i], waves_[2 * i + 1]}, ky);
        };
        loads[face] += amplitudes[0] * sums[0] + amplitudes[1] * sums[1];
        if (&run == &runs_.front())
          loads[face] += owner.on_face(Side::Below, rate, chi(run.first), transforms);
        if (&run == &runs_.back()) loads[face] += owner.on_face(Side::Above, rate, chi(run.last), transforms);
      }
    }
    return loads;
  }

 private:
  /// The nodes that lie in one layer.
  struct Run {
    int layer = 0;
    std::size_t first = 0, last = 0;
  };

  const OuterSpectrum& owner_;
  StackSpectrum stack_;
  int top_;
  std::vector<Run> runs_;
  /// For the rising and the falling wave at each node: how far it has come, and its value.
  std::vector<double> paths_;
  Vector waves_;
};

std::unique_ptr<Waves> OuterSpectrum::far_waves(const WaveRule& rule) const {
  const auto all = std::make_shared<const Vector>(transforms(rule.kx, rule.origin));
  const auto inner = [this, all, origin = rule.origin](const StackSpectrum& stack, Index m, double y) {
    return between(stack, y, origin, &(*all)[m * lanes::channels]);
  };
  auto waves = std::make_unique<FaceWaves>(medium_, Interval{heights_.front(), heights_.back()}, rule, inner);
  parallel_for(rule.kx.count, waves_per_task, [&](Index begin, Index end) {
    Faces faces(*this);
    for (Index m = begin; m < end; ++m)
      waves->set(m, faces.at(rule.kx[m], rule.origin, &(*all)[m * lanes::channels]));
  });
  return waves;
}

Radiator OuterSpectrum::radiator(double limit) const {
  const double origin = frame_.wavelength * frame_.box.x.middle();
  const auto spectrum =
      std::make_shared<const FineSpectrum>(frame_.wavelength * (frame_.box.x.length() + 2), limit,
                                           [&](const Progression& kx) { return transforms(kx, origin); });
  const auto opening = [&](Complex permittivity) {
    return medium_.wavenumber() * std::sqrt(permittivity).real();
  };
  return [spectrum, origin, below = opening(medium_.permittivity.front()),
          above = opening(medium_.permittivity.back()), faces = Faces(*this)](double kx) mutable {
    if (std::abs(kx) >= std::max(below, above)) return Outgoing{};
    Channels values;
    spectrum->at(kx, values);
    const auto both = faces.at(kx, origin, values.data());
    const Complex shift = std::polar(1.0, -kx * origin);
    return Outgoing{std::abs(kx) < below ? both[0] * shift : 0, std::abs(kx) < above ? both[1] * shift : 0};
  };
}

}  // namespace colonnade::walls
