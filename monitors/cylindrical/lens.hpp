// A cylindrical lens's spot beside that of a perfect lens, which puts all the power P on its aperture into a
// flat spectrum between the angles a and b under which the focus sees the aperture's ends:
//   I(x) = I0 sinc^2(n k0 (sin b - sin a) x / 2),
//   I0 = P p (sin b - sin a)^2 / (wavelength * integral of cos^2 from a to b),
// where p is 1 for Ez, and the permittivity at the focus for Hz.
#pragma once

#include "monitors/cylindrical/total_field.hpp"
#include "monitors/lens.hpp"

namespace colonnade {

/// I0 / (P p), for angles from a to b.
double sinc_peak(Interval angles, double wavelength);

class SincLens : public IdealLens {
 public:
  /// `solved` must outlive this.
  SincLens(const SolvedFinite& solved, const LensTarget& target)
      : IdealLens(solved.scene, target), medium_(&solved.medium) {
    power = solved.source.power_on(aperture, exit_y);
    aim();
  }

  /// The lens of the same aperture that has another focus.
  SincLens aimed_at(Point point) const {
    SincLens moved = *this;
    moved.focus = point;
    moved.aim();
    return moved;
  }

  /// At the distance x from the focus, in its plane.
  double intensity(double x) const {
    const double t = wavenumber * sine * x;
    return t == 0 ? peak : peak * std::pow(std::sin(t) / t, 2);
  }
  /// The samples of that plane, around the focus.
  Segment focal_line() const;

 private:
  void aim();

  const Medium* medium_;
};

/// `field` is that of the observer.
LensFigures lens_figures(Observer& observer, TotalField& field, const SincLens& lens);

}  // namespace colonnade
