#include "solver/walls/outer_waves.hpp"

#include <algorithm>

#include "core/fourier/fine_spectrum.hpp"
#include "core/fourier/phasors.hpp"
#include "core/machine/parallel.hpp"
#include "solver/background/green/stack.hpp"

namespace colonnade::walls {
namespace {

constexpr Index waves_per_task = 1024;

/// The rising waves on the upper face, and the falling ones on the lower.
class FaceWaves : public Waves {
 public:
  FaceWaves(const Medium& medium, Interval faces, const Progression& kx)
      : medium(medium), faces_(faces), kx(kx) {
    for (const Side side : both_sides) {
      const Complex k = layer_wavenumber(medium, layer_of(side)), stretch = medium.stretch(layer_of(side));
      amplitudes[index_of(side)].resize(kx.count);
      for (Index m = 0; m < kx.count; ++m) ky_[index_of(side)].push_back(stretch * outgoing_root(k, kx[m]));
    }
  }

  bool is_between(double y) const { return faces_.low <= y && y < faces_.high; }

  void spectra_at(double y, Index count, Spectra& out) const override {
    for (Vector& values : out) is_between(y) ? values.assign(count, 0) : values.resize(count);
    if (is_between(y)) return;
    const Side side = y < faces_.low ? Side::Below : Side::Above;
    const double path = side == Side::Below ? faces_.low - y : y - faces_.high;
    const auto components = components_of(medium.polarization);
    const Complex by_ky = (side == Side::Below ? -imaginary_unit : imaginary_unit) *
                          component_rule(medium, components[1], layer_of(side)).across;
    const Complex by_kx = imaginary_unit * component_rule(medium, components[2], layer_of(side)).along;
    const Vector& ky = ky_[index_of(side)];
    const auto is_alive = [&](Complex root) { return root.imag() * path <= extinction; };
    const Index first = std::find_if(ky.begin(), ky.begin() + count, is_alive) - ky.begin();
    for (Vector& values : out) std::fill_n(values.begin(), first, Complex{});
    phasors(std::span(ky).subspan(first), path, std::span(out[0]).subspan(first));
    for (Index m = first; m < count; ++m) {
      out[0][m] = is_alive(ky[m]) ? amplitudes[index_of(side)][m] * out[0][m] : 0;
      out[1][m] = by_ky * ky[m] * out[0][m];
      out[2][m] = by_kx * kx[m] * out[0][m];
    }
  }

  std::array<Vector, 2> amplitudes;

 protected:
  const Medium& medium;

 private:
  int layer_of(Side side) const { return side == Side::Below ? 0 : static_cast<int>(medium.faces.size()); }

  Interval faces_;
  std::array<Vector, 2> ky_;

 protected:
  Progression kx;
};

}  // namespace

OuterSpectrum::OuterSpectrum(const Medium& medium, const Frame& frame, const Sections& sections,
                             const Traces& scattered)
    : medium_(medium),
      frame_(frame),
      basis_(sections.basis()),
      scattered_(scattered),
      heights_(basis_.heights()) {
  for (double& height : heights_) height *= frame.wavelength;
  const Modes& bare = sections.bare().modes;
  const auto between_faces = [&](const Vector& all) {
    const auto first = all.begin() + basis_.outer_nodes(Side::Below)[0];
    return Vector(first, first + std::ssize(heights_));
  };
  for (std::size_t end = 0; end < 2; ++end) {
    Vector amplitudes = scattered.ends[end];
    by_slope_[end] = between_faces(bare.duals * amplitudes);
    for (int mode = 0; mode < basis_.size(); ++mode)
      amplitudes[mode] *= -imaginary_unit * forward_root(bare.squares[mode]);
    by_value_[end] = between_faces(bare.duals * amplitudes);
  }
}

std::vector<Complex> OuterSpectrum::transforms(const Progression& kx, double origin) const {
  const Lattice& lattice = frame_.lattice;
  const ChirpSum sum(
      {origin - frame_.wavelength * lattice.first, -frame_.wavelength * lattice.step, lattice.count}, kx);
  std::vector<Complex> all(lanes::channels * kx.count);
  parallel_for(lanes::channels, lattice.count > waves_per_task ? 1 : lanes::channels,
               [&](Index begin, Index end) {
                 Buffer work = sum.work_space();
                 Vector in(lattice.count), out(kx.count);
                 for (Index c = begin; c < end; ++c) {
                   for (Index j = 0; j < lattice.count; ++j) in[j] = scattered_.patches.front().weights[j][c];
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

template <class Profile>
Complex OuterSpectrum::measured(Complex kx, double origin, const Complex* transforms,
                                const Profile& chi) const {
  const double unit = frame_.wavelength;
  const Complex rate = imaginary_unit * kx * unit;
  Complex sum = 0, left = 0, right = 0;
  for (std::size_t i = 0; i < heights_.size(); ++i) {
    const Wave wave = chi(heights_[i]);
    left += wave.value * (by_value_[0][i] + rate * by_slope_[0][i]);
    right += wave.value * (by_value_[1][i] - rate * by_slope_[1][i]);
    if (i > 0 && i + 1 < heights_.size()) continue;
    sum += on_face(i == 0 ? Side::Below : Side::Above, rate, wave, transforms);
  }
  const double start = origin / unit;
  return sum + left * std::exp(rate * (start - frame_.box.x.low)) +
         right * std::exp(rate * (start - frame_.box.x.high));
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
    const double unit = owner.frame_.wavelength;
    const Complex rate = imaginary_unit * kx * unit;
    stack_.tune(kx);
    for (const Run& run : runs_)
      for (std::size_t i = 2 * run.first; i < 2 * run.last + 2; ++i)
        waves_[i] = stack_.ky(run.layer) * paths_[i];
    phasors(waves_, 1, waves_);
    const Complex left = std::exp(rate * (origin / unit - owner.frame_.box.x.low)),
                  right = std::exp(rate * (origin / unit - owner.frame_.box.x.high));
    const std::array sent{stack_.waves(0, owner.heights_.front()), stack_.waves(top_, owner.heights_.back())};
    std::array<Complex, 2> loads{};
    for (const Run& run : runs_) {
      const Complex ky = stack_.ky(run.layer);
      std::array<Complex, 2> sums{};
      for (std::size_t i = run.first; i <= run.last; ++i) {
        const Complex ends = left * (owner.by_value_[0][i] + rate * owner.by_slope_[0][i]) +
                             right * (owner.by_value_[1][i] - rate * owner.by_slope_[1][i]);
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

/// Between the faces, the measuring wave is the stack's Green's function. Its kink is of no account far from
/// the box, where only the poles and the branch points contribute.
class OuterSpectrum::FarWaves final : public FaceWaves {
 public:
  FarWaves(const OuterSpectrum& owner, const WaveRule& rule)
      : FaceWaves(owner.medium_, {owner.heights_.front(), owner.heights_.back()}, rule.kx),
        owner_(owner),
        rule_(rule),
        transforms_(owner.transforms(kx, rule.origin)) {
    parallel_for(kx.count, waves_per_task, [&](Index begin, Index end) {
      Faces faces(owner);
      for (Index m = begin; m < end; ++m) {
        const auto both = faces.at(kx[m], rule.origin, channels(m));
        for (std::size_t side = 0; side < both.size(); ++side)
          amplitudes[side][m] = rule.weights[m] * both[side];
      }
    });
  }

  void spectra_at(double y, Index count, Spectra& out) const override {
    FaceWaves::spectra_at(y, count, out);
    if (!is_between(y)) return;
    StackSpectrum stack(medium, 0);
    std::vector<SpectralGreen> greens;
    for (Index m = 0; m < count; ++m) {
      stack.tune(kx[m]);
      greens.clear();
      const Complex value = owner_.measured(kx[m], rule_.origin, channels(m), [&](double source) {
        const SpectralGreen& green = greens.emplace_back(stack.green(y, source));
        return Wave{green.value, green.by_source};
      });
      auto next = greens.begin();
      const Complex slope = owner_.measured(kx[m], rule_.origin, channels(m), [&](double) {
        const SpectralGreen& green = *next++;
        return Wave{green.by_target, green.by_both};
      });
      const Fields fields = fields_of(medium, y, {value, slope}, kx[m]);
      for (std::size_t c = 0; c < out.size(); ++c) out[c][m] = rule_.weights[m] * (fields.*field_members[c]);
    }
  }

 private:
  const Complex* channels(Index m) const { return transforms_.data() + m * lanes::channels; }

  const OuterSpectrum& owner_;
  WaveRule rule_;
  std::vector<Complex> transforms_;
};

std::unique_ptr<Waves> OuterSpectrum::far_waves(const WaveRule& rule) const {
  return std::make_unique<FarWaves>(*this, rule);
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

std::unique_ptr<Waves> waves_from_faces(const Medium& medium, Interval faces, const WaveRule& rule,
                                        const Progression& x, const std::array<Vector, 2>& values) {
  auto waves = std::make_unique<FaceWaves>(medium, faces, rule.kx);
  const ChirpSum sum({rule.origin - x.first, -x.step, x.count}, rule.kx);
  Buffer work = sum.work_space();
  for (std::size_t side = 0; side < values.size(); ++side) {
    sum.apply(values[side], waves->amplitudes[side], work);
    for (Index m = 0; m < rule.kx.count; ++m) waves->amplitudes[side][m] *= x.step * rule.weights[m];
  }
  return waves;
}

}  // namespace colonnade::walls
