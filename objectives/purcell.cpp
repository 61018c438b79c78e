// All the power that a dipole emits, over what it would in a uniform medium of the material around it.
#include "objectives/objectives.hpp"

namespace colonnade {
namespace {

class Purcell : public Objective {
 public:
  std::vector<Measurement> measurements(const Context& /*context*/) const override { return {DipolePower{}}; }
  Score score(const Context& context, const std::vector<Complex>& amplitudes) const override {
    const double free = context.free_dipole_power();
    return {amplitudes[0].real() / free, {0.5 / free}};
  }
};

}  // namespace

std::unique_ptr<Objective> make_purcell(const Options& /*options*/) {
  return std::make_unique<Purcell>();
}

}  // namespace colonnade
