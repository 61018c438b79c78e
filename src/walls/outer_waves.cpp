#include "walls/outer_waves.hpp"

#include "core/parallel.hpp"
#include "scheme/fine_spectrum.hpp"
#include "solver/waves/tiled_wave.hpp"

namespace colonnade::walls {
namespace {

constexpr Index waves_per_task = 1024;

/// The rising waves on the upper face, and the falling ones on the lower.
class FaceWaves : public Waves {
 public:
  FaceWaves(const Medium& medium, Interval faces, const Progression& kx)
      : medium(medium), faces_(faces), kx(kx) {
    for (const Side side : both_sides) {
      const Complex k = layer_wavenumber(medium, layer_of(side));
      amplitudes[index_of(side)].resize(kx.count);
      for (Index m = 0; m < kx.count; ++m) ky_[index_of(side)].push_back(outgoing_root(k, kx[m]));
    }
  }

  bool is_between(double y) const { return faces_.low <= y && y < faces_.high; }

  void spectra_at(double y, Index count, Spectra& out) const override {
    for (Vector& values : out) values.assign(count, 0);
    if (is_between(y)) return;
    const Side side = y < faces_.low ? Side::Below : Side::Above;
    const double path = side == Side::Below ? faces_.low - y : y - faces_.high;
    const auto components = components_of(medium.polarization);
    const Complex by_ky = (side == Side::Below ? -imaginary_unit : imaginary_unit) *
                          component_rule(medium, components[1], layer_of(side)).across;
    const Complex by_kx = imaginary_unit * component_rule(medium, components[2], layer_of(side)).along;
    const Vector& ky = ky_[index_of(side)];
    for (Index m = 0; m < count; ++m) {
      if (ky[m].imag() * path > extinction) continue;
      out[0][m] = amplitudes[index_of(side)][m] * std::exp(imaginary_unit * ky[m] * path);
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
    const Side side = i == 0 ? Side::Below : Side::Above;
    const Complex flux =
        (i == 0 ? -unit : unit) * wave.slope / slope_divisor(medium_, medium_.layer_at(heights_[i]));
    const auto loads = face_loads(basis_, side, wave.value, flux, rate * rate * wave.value);
    sum += loads[0] * transforms[2 * index_of(side)] + loads[1] * transforms[2 * index_of(side) + 1];
  }
  const double start = origin / unit;
  return sum + left * std::exp(rate * (start - frame_.box.x.low)) +
         right * std::exp(rate * (start - frame_.box.x.high));
}

Complex OuterSpectrum::on_face(const StackSpectrum& stack, Side side, double origin,
                               const Complex* transforms) const {
  const double face = side == Side::Below ? heights_.front() : heights_.back();
  const int layer = side == Side::Below ? 0 : static_cast<int>(medium_.faces.size());
  // The wave that is 1 on the face has a sheet source of the strength -2i a ky.
  const Complex load =
      measured(stack.kx(), origin, transforms, [&](double y) { return stack.plane_wave(side, y, face); });
  return load * slope_divisor(medium_, layer) / (-2.0 * imaginary_unit * stack.ky(layer));
}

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
      StackSpectrum stack(medium, 0);
      for (Index m = begin; m < end; ++m) {
        stack.tune(kx[m]);
        for (const Side side : both_sides)
          amplitudes[index_of(side)][m] =
              rule.weights[m] * owner.on_face(stack, side, rule.origin, channels(m));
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
  return [this, spectrum, origin, stack = StackSpectrum(medium_, 0)](double kx) mutable {
    Channels values;
    spectrum->at(kx, values);
    stack.tune(kx);
    const auto leaving = [&](Side side, Complex permittivity) {
      if (std::abs(kx) >= medium_.wavenumber() * std::sqrt(permittivity).real()) return Complex{};
      return on_face(stack, side, origin, values.data()) * std::polar(1.0, -kx * origin);
    };
    return Outgoing{leaving(Side::Below, medium_.permittivity.front()),
                    leaving(Side::Above, medium_.permittivity.back())};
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
