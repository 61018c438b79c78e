// An objective with the fault that its job asks for.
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

COLONNADE_PLUGIN(catalog) {
  catalog.add<Faulty>("faulty");
}
