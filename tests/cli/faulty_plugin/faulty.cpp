// An objective with the fault that its job asks for, and a parametrization with a key of its own.
#include <cmath>
#include <colonnade/plugin.hpp>

using namespace colonnade;

class Faulty : public Objective {
 public:
  explicit Faulty(const Options& options)
      : fault_(options.choice("fault", {"none", "derivative", "throw", "nan"})) {}

  std::vector<Measurement> measurements(const Context& /*context*/) const override {
    return {PointField{{0.3, 2}}};
  }

  Score score(const Context& /*context*/, const std::vector<Complex>& amplitudes) const override {
    if (fault_ == "throw") throw std::logic_error("the author's own words");
    const Complex c = amplitudes[0];
    return {fault_ == "nan" ? std::nan("") : std::norm(c), {fault_ == "derivative" ? c : std::conj(c)}};
  }

 private:
  std::string fault_;
};

/// Its variable is its width, which starts from `taper`: a key that the built-in types read otherwise.
class OnePillar : public Parametrization {
 public:
  using Values = std::vector<double>;
  OnePillar(const Options& options, const Region& /*region*/) : width_(options.number("taper")) {}

  Values start() const override { return {width_}; }
  Values edges(const Values& width) const override { return {-width[0] / 2, width[0] / 2}; }
  Values pull_back(const Values& /*width*/, const Values& slopes) const override {
    return {(slopes[1] - slopes[0]) / 2};
  }
  Values project(const Values& width) const override { return width; }
  std::vector<Interval> bounds(const Values& /*width*/) const override { return {{0.1, 1}}; }

 private:
  double width_;
};

COLONNADE_PLUGIN(catalog) {
  catalog.add<OnePillar>("one_pillar");
  catalog.add<Faulty>("faulty");
}
