#include "solver/chain/sizing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "solver/chain/packing.hpp"
#include "solver/thickness/basis_plan.hpp"

namespace colonnade::walls {
namespace {

/// In single precision. Double has half as many lanes.
constexpr double kernel_flops_per_second = 3.5e10;
/// What single precision achieves.
constexpr double single_precision_error = 1e-4;
/// Final solves use double precision while their factors take less than this, or the accuracy needs it.
constexpr double double_bytes = 4e8, single_accuracy = 1e-3;

/// One design has no more than it has walls, but a run meets others as the edges pass one another.
double sections_of_run(const Setting& setting, const Frame& frame) {
  return std::min(frame.painting.section_count(),
                  static_cast<double>(frame.painting.backdrops().size()) + 4 * setting.value_count);
}

}  // namespace

std::optional<std::string> too_large(const Setting& setting, const Frame& frame, double level, int most_modes,
                                     std::string_view who_takes) {
  if (const std::size_t heights = frame.painting.faces().size(); heights > most_slabs + 1)
    return fmt::format("the shapes and layers have {} different heights, and walls take {} at most", heights,
                       most_slabs + 1);
  if (sections_of_run(setting, frame) > most_sections) {
    return fmt::format(
        "the shapes and design regions have more than {} different cross-sections, which is the most that "
        "walls take",
        most_sections);
  }
  const int size = plan_basis(setting, frame, level).size();
  if (size <= most_modes) return {};
  return fmt::format(
      "the shapes and layers are {:.3g} wavelengths thick in all, and need a basis of {} functions, where {} "
      "{} at most",
      frame.box.y.length(), size, who_takes, most_modes);
}

ChainSize::ChainSize(const Setting& setting, const Frame& frame, double width, double cut_share) {
  // Section::longest is a little under half of the shortest wave.
  const double cuts = width / std::min(frame.longest, 0.45 / std::sqrt(frame.painting.densest()));
  const double walls = setting.value_count + static_cast<double>(frame.painting.changes().size());
  segments = std::max(std::hypot(walls, cut_share * cuts), cuts);
  sections = std::min(sections_of_run(setting, frame), walls + 1);
}

double least_segments(const Edges& edges, const Frame& frame, double width) {
  double segments = width / frame.longest;
  for (const std::vector<double>& row : edges) segments = std::max(segments, static_cast<double>(row.size()));
  return segments;
}

double factor_bytes(int unknowns, bool single) {
  return static_cast<double>(single ? sizeof(float) * Packing<float>(unknowns).factor()
                                    : sizeof(double) * Packing<double>(unknowns).factor());
}

double vector_bytes(int unknowns, bool single) {
  return static_cast<double>(single ? sizeof(float) * Packing<float>(unknowns).vector()
                                    : sizeof(double) * Packing<double>(unknowns).vector());
}

double factor_flops(int unknowns) {
  // A sixth of n^3 complex products each for T and for F, and a half for each of the three products.
  return 8 * (2.0 / 6 + 1.5) * std::pow(unknowns, 3);
}

double kernel_seconds(double flops, bool single) {
  return flops / kernel_flops_per_second * (single ? 1 : 2);
}

bool final_solve_is_single(const Setting& setting, double segments, int unknowns) {
  return setting.accuracy >= single_accuracy &&
         segments * unknowns * unknowns * sizeof(Complex) / 2 > double_bytes;
}

bool is_single(const Task& task, bool final_is_single) {
  return task.tolerance ? *task.tolerance >= single_precision_error : final_is_single;
}

}  // namespace colonnade::walls
