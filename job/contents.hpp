// What a Job holds.
#pragma once

#include "design/optimization.hpp"
#include "job/geometry.hpp"
#include "job/job.hpp"
#include "job/keys/input_files.hpp"
#include "monitors/monitor.hpp"

namespace colonnade {

struct Job::Contents {
  std::string name;            ///< For messages.
  std::filesystem::path file;  ///< Empty for a job that came as text.
  Unit unit;
  Problem problem;
  std::shared_ptr<const JobGeometry> geometry;  ///< The problem's.
  std::map<std::string, Material> materials;    ///< Those that the job uses.
  std::vector<std::string> region_types;
  std::vector<std::string> objective_types;  ///< For each case. Empty for one that has no objective.
  std::optional<OptimizerSettings> optimizer;
  std::vector<Monitor> monitors;
  std::vector<std::string> warnings;

  std::string resolved;  ///< The text of the run folder's job.json.
  std::vector<InputFile> inputs;

  /// As Problem::set_free, and for the materials too.
  std::function<void(Contents&, std::span<const double>)> set_free;
};

/// A sentence for each. Throws InputError for a material that the method cannot handle.
std::vector<std::string> find_slips(const Job::Contents& job);

/// Of a job's text and its files.
std::uint32_t checksum_of(std::string_view job, const std::vector<InputFile>& inputs);

/// The first case of each wavelength and polarization.
std::vector<const Case*> distinct_media(const Problem& problem);

}  // namespace colonnade
