// A plugin as the first release built it. The headers beside it are that release's, and never change.
// It uses every method of that interface, and names that Colonnade has since given to types and keys of its
// own.
#include <algorithm>
#include <colonnade/plugin.hpp>

using namespace colonnade;
static_assert(plugin_interface_version == 1);

/// The power of one measurement of each kind, times `terms`.
class EveryKind : public Objective {
 public:
  explicit EveryKind(const Options& options) : factor_(options.number("terms")) {}

  std::vector<Measurement> measurements(const Context& context) const override {
    return {PointField{{context.aperture().high, context.heights().high}, Component::Hy},
            BeamOverlap{{context.wavelength(), context.index({0, 0}).real()}, 3, 4, Side::Below},
            FarField{context.source_power() + context.aperture_power()},
            ModeAmplitude{context.polarization() == Polarization::TM ? 1 : 0, End::Left}};
  }
  Score score(const Context& /*context*/, const std::vector<Complex>& amplitudes) const override {
    Score score;
    for (const Complex c : amplitudes) {
      score.value += factor_ * std::norm(c);
      score.derivatives.push_back(factor_ * std::conj(c));
    }
    return score;
  }
  std::optional<Point> focus() const override { return Point{factor_, 5}; }

 private:
  double factor_;
};

/// One pillar in the middle, whose variable is its width. It starts `taper` wide.
class OnePillar : public Parametrization {
  using Values = std::vector<double>;

 public:
  OnePillar(const Options& options, const Region& region)
      : width_(options.positive("taper")), region_(region) {}

  Values start() const override { return {width_}; }
  Values edges(const Values& variables) const override {
    return {region_.x.middle() - variables[0] / 2, region_.x.middle() + variables[0] / 2};
  }
  Values pull_back(const Values& /*variables*/, const Values& gradient) const override {
    return {(gradient[1] - gradient[0]) / 2};
  }
  Values project(const Values& variables) const override {
    return {std::clamp(variables[0], min_feature(), region_.x.length())};
  }
  std::vector<Interval> bounds(const Values& /*variables*/) const override {
    return {{min_feature(), region_.x.length()}};
  }
  double min_feature() const override { return region_.wavelength / 8; }
  std::optional<Reshaped> reshape(const Values& /*variables*/,
                                  const Sensitivity& sensitivity) const override {
    return Reshaped{{sensitivity.values.at(0) / sensitivity.caution}, {-1}};
  }
  /// Its own, in the place of the table that the interface's next method has taken.
  virtual double unrelated() const { return -1; }

 private:
  double width_;
  Region region_;
};

COLONNADE_PLUGIN(catalog) {
  for (const char* name : {"sum", "Far_Field", "diffraction_order"}) catalog.add<EveryKind>(name);
  catalog.add<OnePillar>("one_pillar");
}
