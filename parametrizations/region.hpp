// A design region, whatever its kind. An optimizer moves its variables, those map to its values, and a solver
// draws the values. The engine sees only numbers and gradients: what they mean is the kind's.
#pragma once

#include <memory>
#include <string>

#include "colonnade/parametrization.hpp"
#include "core/materials/material.hpp"

namespace colonnade {

/// The variables and the values of one region. It holds no state, and stays the same when free numbers
/// change. Variables are scaled to be lengths in the job's unit, so that an optimizer's step means the same
/// for all.
class RegionKind {
 public:
  using Numbers = std::vector<double>;
  virtual ~RegionKind() = default;

  /// These are as in colonnade/parametrization.hpp. Values and gradients keep the job's mirror symmetry.
  virtual Numbers start() const = 0;
  virtual Numbers values(const Numbers& variables) const = 0;
  virtual Numbers pull_back(const Numbers& variables, const Numbers& value_gradient) const = 0;
  virtual Numbers project(const Numbers& variables) const = 0;
  virtual std::vector<Interval> bounds(const Numbers& variables) const = 0;
  virtual std::optional<Reshaped> reshape(const Numbers& variables, const Sensitivity& sensitivity) const = 0;
  /// False if `reshape` never changes anything, so that no sensitivities are needed.
  virtual bool may_reshape() const = 0;

  /// The values after an error of etching has grown each feature by this length on every side.
  virtual Numbers biased(const Numbers& values, double bias) const = 0;
  /// Turns a gradient by the biased values into one by `values`.
  virtual void pull_back_bias(const Numbers& values, double bias, Numbers& gradient) const = 0;
  /// The values as they are written: rounded to the foundry's grid, and still within the least sizes.
  virtual Numbers rounded(const Numbers& values) const = 0;
  virtual double min_feature() const = 0;
  /// Throws InputError unless it can have so many values.
  virtual void require_count(std::size_t /*values*/) const {}

  /// What users call its features, such as "pillars", and how many of them so many values draw.
  virtual std::string features() const = 0;
  virtual std::size_t feature_count(std::size_t values) const = 0;
};

struct DesignRegion;

/// How a region enters a scene. Free numbers may change it.
class RegionPlacement {
 public:
  virtual ~RegionPlacement() = default;

  /// `margin` is the largest bias of any case.
  virtual void add_to(Scene& scene, const DesignRegion& region, double wavelength_micrometres,
                      double margin) const = 0;
  /// The same without any slant.
  virtual std::shared_ptr<const RegionPlacement> upright() const = 0;
};

struct DesignRegion {
  Interval x, y;  ///< y is the height.
  Material material;
  std::shared_ptr<const RegionPlacement> placement;
  std::shared_ptr<const RegionKind> kind{};  ///< Null until all else in the problem is known.
  std::size_t start_size = 0;                ///< How many values its start has, for predictions.
};

}  // namespace colonnade
