// What an objective is told about a case.
#pragma once

#include <map>

#include "design/problem.hpp"
#include "objectives/surroundings.hpp"

namespace colonnade {

class CaseContext : public Surroundings {
 public:
  /// `source` is made from `spec`.
  CaseContext(const Problem& problem, Medium medium, std::shared_ptr<const Source> source, SourceSpec spec);

  double wavelength() const override { return medium_.wavelength; }
  Polarization polarization() const override { return medium_.polarization; }
  Interval aperture() const override { return aperture_.x; }
  Interval heights() const override { return aperture_.y; }
  Complex index(Point at) const override { return std::sqrt(medium_.permittivity[medium_.layer_at(at.y)]); }
  double source_power() const override;
  double aperture_power() const override;

  bool is_periodic() const override { return period_.has_value(); }
  const PowerForm& leaving(Interval angles) const override;
  double incident_power() const override;
  bool counts_emission() const override;
  double free_dipole_power() const override { return free_dipole_power_; }

  /// Checked, and complete. Throws InputError for one that this case cannot give.
  std::vector<Measurement> measurements_of(const Objective& objective) const;

  const Source& source() const { return *source_; }

 private:
  /// Throws InputError for a measurement that this kind of job does not have.
  virtual void check(const Measurement& measurement) const;

  Medium medium_;
  Box aperture_, device_;
  std::optional<double> period_;
  SourceSpec spec_;
  double free_dipole_power_ = 0;
  bool infinite_power_ = false;  ///< Of a dipole, whatever the design.
  std::shared_ptr<const Source> source_;
  mutable std::optional<double> aperture_power_;  ///< An integral, which is asked for at each evaluation.
  mutable std::map<std::pair<double, double>, PowerForm> leaving_;
};

/// Of the kind that the problem's geometry needs. `source` is the case's. The problem and the case must
/// outlive it.
std::unique_ptr<CaseContext> make_context(const Problem& problem, const Case& which, const Medium& medium,
                                          std::shared_ptr<const Source> source);

/// Empty for a case without an objective.
std::vector<Measurement> measurements_of(const Problem& problem, const Case& which);

/// Throws the InputError that a case's source or objective would throw later, and notes what each objective
/// measures. Solves nothing.
void check_cases(Problem& problem);

}  // namespace colonnade
