// A dipole among the posts of a cluster: beside them, over or under them, or in one.
#pragma once

#include "solver/posts/near/near_field.hpp"

namespace colonnade::posts {

/// Why such a dipole cannot be taken, if so. It needs no solve.
std::optional<std::string> dipole_objection(const Device& device, const SpaceDipole& dipole);

class NearDipole {
 public:
  /// The plan is that of `make_near_plan`, for a frame that holds the dipole. All but the dipole must outlive
  /// it.
  NearDipole(const Device& device, const Plan& plan, const Assembly& assembly, const SpaceDipole& dipole);
  ~NearDipole();

  /// What leaves the posts under this drive is their own current alone, as under any other light. So the
  /// dipole's bare far field, and its share in the guided modes, are still to be added.
  Drive drive() const;

  struct Power {
    double emitted = 0, purcell = 0;
  };
  /// With the posts in place. The amplitudes are those that the drive gave.
  Power power(const Amplitudes& amplitudes) const;
  /// The total field, with the dipole's own. This and the amplitudes must outlive the result.
  FieldsAt total_field(const Amplitudes& amplitudes, std::function<void()> poll) const;

 private:
  struct Parts;
  std::unique_ptr<const Parts> parts_;
};

}  // namespace colonnade::posts
