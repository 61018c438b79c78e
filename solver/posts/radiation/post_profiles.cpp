#include "solver/posts/radiation/post_profiles.hpp"

#include <utility>

namespace colonnade::posts {

PostProfiles::PostProfiles(const BareStack& stack, const LightWaves& light)
    : stack_(stack), light_(light), heights_(heights_of(light)) {}

PostProfiles::State PostProfiles::start(Side side) {
  const Complex ik = imaginary_unit * wavenumber;
  return {{1, -outward(side)}, {outward(side) * ik, -ik}};
}

void PostProfiles::carry(State& state, Complex kappa, double from, double to) const {
  const int first = stack_.layer_at(from), last = stack_.layer_at(to), way = to > from ? 1 : -1;
  const Interval path{std::min(from, to), std::max(from, to)};
  for (int layer = first; layer != last + way; layer += way) {
    const double length = way * intersection(path, stack_.heights_of(layer)).length();
    const Complex kz = stack_.kz(layer, kappa), turned = std::exp(imaginary_unit * kz * length),
                  back = 1.0 / turned;
    const Complex cosine = (turned + back) / 2.0;
    // sin(kz length) / kz. Under this phase, the difference would lose more than the series does.
    constexpr double small_phase = 1e-5;
    const Complex sinc = std::norm(kz * length) < small_phase * small_phase
                             ? length
                             : (turned - back) / (2.0 * imaginary_unit * kz);
    for (const int family : {te_family, tm_family}) {
      const Complex p = family == te_family ? 1.0 : stack_.permittivity(layer), value = state.value[family];
      state.value[family] = cosine * value + p * sinc * state.flux[family];
      state.flux[family] = cosine * state.flux[family] - kz * kz * sinc / p * value;
    }
  }
}

Complex PostProfiles::damping(Complex kappa) const {
  return std::exp(-heights_.length() * kappa * kappa / light_.highest);
}

SampledWaves PostProfiles::scaled(std::vector<double> kappas,
                                  const std::function<double(double)>& scale) const {
  SampledWaves waves(light_, std::move(kappas));
  const std::vector<SampledWaves::Height>& heights = waves.heights();
  for (Index i = 0; i < std::ssize(waves.kappas()); ++i) {
    const double kappa = waves.kappas()[i], size = scale(kappa);
    for (const Side side : both_sides) {
      State state = start(side);
      double z = side == Side::Below ? heights_.low : heights_.high;
      for (std::size_t step = 0; step < heights.size(); ++step) {
        const SampledWaves::Height& height = heights[side == Side::Below ? step : heights.size() - 1 - step];
        carry(state, kappa, std::exchange(z, height.z), height.z);
        const int layer = stack_.layer_at(z);
        for (const int family : {te_family, tm_family}) {
          const double factor = family == te_family ? -size : size;
          const Complex p = family == te_family ? 1.0 : stack_.permittivity(layer);
          const Wave wave{factor * state.value[family], factor * p * state.flux[family]};
          waves.set(i, 2 * family + static_cast<int>(index_of(side)), height,
                    stack_.parts_of(family, layer, kappa, wave));
        }
      }
    }
  }
  return waves;
}

SampledWaves PostProfiles::sampled(std::vector<double> kappas) const {
  return scaled(std::move(kappas), [this](double kappa) { return damping(kappa).real(); });
}

SampledWaves PostProfiles::typical(std::vector<double> kappas) const {
  return scaled(std::move(kappas), [this](double kappa) {
    const double beyond = std::min(stack_.decay(kappa, heights_.high, heights_.high + near_zone),
                                   stack_.decay(kappa, heights_.low, heights_.low - near_zone));
    State state = start(Side::Below);
    carry(state, kappa, heights_.low, heights_.high);
    return std::exp(-beyond) / (std::abs(state.value[te_family]) +
                                std::abs(state.flux[te_family]) / std::hypot(wavenumber, kappa));
  });
}

std::array<Probe, channels> PostProfiles::probes(Complex kappa) const {
  const State foot = start(Side::Below), top = start(Side::Above);
  State risen = foot;
  carry(risen, kappa, heights_.low, heights_.high);
  const Complex damped = damping(kappa);
  std::array<Probe, channels> found;
  for (const int family : {te_family, tm_family}) {
    // A wave's Wronskian with the one that starts at a sheet is its share of the other.
    const Complex scale =
        1.0 / (damped * (risen.value[family] * top.flux[family] - risen.flux[family] * top.value[family]));
    found[2 * family] = {heights_.high, scale * top.flux[family], -scale * top.value[family]};
    found[2 * family + 1] = {heights_.low, -scale * foot.flux[family], scale * foot.value[family]};
  }
  return found;
}

}  // namespace colonnade::posts
