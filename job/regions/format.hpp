// What a kind of region looks like in jobs, design files and sweeps. table.cpp lists the kinds.
#pragma once

#include "design/starts/starts.hpp"
#include "job/keys/keys.hpp"

namespace colonnade {

/// One entry of a job's `design`.
struct RegionKeys {
  const JsonOptions &job, &own;
  std::size_t index = 0;
};

/// The region that a row is to start. Where the keys choose no row of the file, that of the same place is
/// taken.
struct RegionPlace {
  std::size_t index = 0, count = 1;
};

class RegionFormat {
 public:
  virtual ~RegionFormat() = default;

  /// Whether a region with this `type` is of this kind.
  virtual bool has_type(const std::string& type) const = 0;
  /// Whether a plugin has added the type.
  virtual bool is_added(const std::string& type) const = 0;
  /// Its kind may wait for `read_kind`. The cases have been read.
  virtual DesignRegion place(const RegionKeys& keys, const Problem& problem, Materials& materials,
                             InputFiles& files, Extent& extent) const = 0;
  /// Once all else in the problem is known. It adds the region's start to `starts`.
  virtual std::shared_ptr<const RegionKind> read_kind(const RegionKeys& keys, const Problem& problem,
                                                      const Registry& registry, InputFiles& files,
                                                      Starts& starts) const = 0;
  /// Why the number under this key of a region cannot be free, if it cannot.
  virtual std::optional<std::string> objection_to_free(std::string_view key) const = 0;

  /// Its entry in design.json, but for the type.
  virtual Json stored(const DesignRegion& region, const std::vector<double>& values) const = 0;
  /// From a region of that file, whose unit is `scale` times the job's.
  virtual std::vector<double> read_values(const JsonOptions& stored, double scale) const = 0;

  /// Writes values into a job's region, so that no start or rule can change them.
  virtual void freeze(Json& region, const std::vector<double>& values) const = 0;
  /// Loosens a frozen region's rules where its values break them.
  virtual void admit_frozen(const Json& job, Json& region) const = 0;
  /// Whether a sweep of this key of the region has to make its values anew.
  virtual bool lays_out(std::string_view key, const Json& region) const = 0;
  /// Words for the keys that do not, with `path` before an example.
  virtual std::string keys_of_frozen(std::string_view path) const = 0;
};

/// By a region's `type`, in a job or in a design file.
const RegionFormat& region_format(const std::string& type);
const RegionFormat& format_of(const Json& region);

/// Which of the regions that the file `name` has is meant: by the key `region`, or else by the place.
std::size_t choose_region(const JsonOptions& keys, const std::string& name,
                          const std::set<std::size_t>& present, std::optional<RegionPlace> place);
/// The same for a design.json that has been checked. The region must be of this format.
std::size_t choose_stored_region(const JsonOptions& keys, const std::string& name, const Json& design,
                                 const RegionFormat& format, std::optional<RegionPlace> place);

/// The regions' places and materials, without their kinds.
std::vector<DesignRegion> read_regions(const JsonOptions& job, const Problem& problem, Materials& materials,
                                       InputFiles& files, Extent& extent);
/// Gives each region its kind and its start, once all else in the problem is known. Returns their types.
std::vector<std::string> read_region_kinds(const JsonOptions& job, const Registry& registry,
                                           InputFiles& files, Problem& problem);
/// RegionFormat::admit_frozen for each region of a job.
void admit_frozen_regions(Json& job);

}  // namespace colonnade
