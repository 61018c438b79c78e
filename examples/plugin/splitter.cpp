// A beam splitter with even spots. It maximizes the geometric mean of the intensities I_i = |c_i|^2 at n
// points, which is high only when every spot is bright:
//     f = (I_1 I_2 ... I_n)^(1/n),        df/dc_i = f / (n c_i).
#include <cmath>
#include <colonnade/plugin.hpp>

using namespace colonnade;

class Splitter : public Objective {
 public:
  explicit Splitter(const Options& options) : spots_(options.points("spots")) {
    options.require(!spots_.empty(), "spots", "must hold at least one point");
  }

  std::vector<Measurement> measurements(const Context& context) const override {
    const Component along_z = context.polarization() == Polarization::TE ? Component::Ez : Component::Hz;
    std::vector<Measurement> fields;
    for (const Point spot : spots_) fields.emplace_back(PointField{spot, along_z});
    return fields;
  }

  Score score(const Context& /*context*/, const std::vector<Complex>& amplitudes) const override {
    const auto count = static_cast<double>(amplitudes.size());
    Score score{1, {}};
    for (const Complex c : amplitudes) score.value *= std::pow(std::norm(c), 1 / count);
    for (const Complex c : amplitudes) score.derivatives.push_back(score.value / (count * c));
    return score;
  }

 private:
  std::vector<Point> spots_;
};

COLONNADE_PLUGIN(catalog) {
  catalog.add<Splitter>("splitter");
}
