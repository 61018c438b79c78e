// How large a chain may be, what it will cost, and which precision it needs. Nothing here finds a mode.
#pragma once

#include <string_view>

#include "solver/thickness/frame.hpp"

namespace colonnade::walls {

/// Why the frame has too many heights or cross-sections, or a basis of over `most_modes` functions, if so.
/// `who_takes` names the owner of that last limit, with its verb.
std::optional<std::string> too_large(const Setting& setting, const Frame& frame, double level, int most_modes,
                                     std::string_view who_takes);

/// About how many segments and cross-sections a design will have.
struct ChainSize {
  /// `cut_share` is the share of the cuts of a chain without walls that are still needed among many walls.
  ChainSize(const Setting& setting, const Frame& frame, double width, double cut_share);
  double segments, sections;
};

/// A design has at least so many over this width.
double least_segments(const Edges& edges, const Frame& frame, double width);

/// For walls with so many unknowns: one segment's factor, one packed vector, and the work of eliminating one.
double factor_bytes(int unknowns, bool single);
double vector_bytes(int unknowns, bool single);
double factor_flops(int unknowns);
/// In the kernels of lanes/, on one core.
double kernel_seconds(double flops, bool single);

/// Whether a solve that asks for no tolerance uses single precision.
bool final_solve_is_single(const Setting& setting, double segments, int unknowns);
/// The same for any task, given that answer.
bool is_single(const Task& task, bool final_is_single);

}  // namespace colonnade::walls
