// The key `cases`, and the keys that a case may replace.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "design/registry.hpp"
#include "job/geometry.hpp"
#include "job/keys/keys.hpp"
#include "job/keys/source_types.hpp"

namespace colonnade {
namespace {

SourceSpec read_source(const JsonOptions& source, InputFiles& files) {
#define COLONNADE_ENTRY(name) {#name, read_##name##_source},
  SourceSpec spec = choose_type<SourceReader>(source, {COLONNADE_SOURCES(COLONNADE_ENTRY)})(source, files);
#undef COLONNADE_ENTRY
  source.refuse_unread();
  return spec;
}

std::vector<Constraint> read_constraints(const JsonOptions& owner, const Registry& registry) {
  std::vector<Constraint> constraints;
  owner.for_each("constraints", [&](const JsonOptions& keys) {
    if (!keys.has("at_most") && !keys.has("at_least"))
      keys.place().refuse_missing("at_most", " A constraint needs that, or \"at_least\".");
    const Interval allowed{keys.number_or("at_least", -HUGE_VAL), keys.number_or("at_most", HUGE_VAL)};
    keys.require(allowed.low < allowed.high, "at_most", "must be above \"at_least\"");
    constraints.push_back({registry.make_objective(keys.object("objective")), allowed, keys.place().path});
    keys.object("objective").refuse_unread();
  });
  return constraints;
}

/// A case's own keys if they have this one, and otherwise the job's.
const JsonOptions& owner_of(const char* key, const JsonOptions& job, const JsonOptions& keys) {
  return keys.has(key) ? keys : job;
}

/// The polarizations of the cases that one entry of `cases` stands for.
std::vector<std::optional<Polarization>> polarizations(const JsonOptions& job, const JsonOptions& keys,
                                                       const GeometryKind& geometry) {
  const JsonOptions& owner = owner_of("polarization", job, keys);
  if (geometry.in_space || !owner.has("polarization")) return {std::nullopt};
  const std::string name = owner.text("polarization");
  if (name == "unpolarized") return {Polarization::TE, Polarization::TM};
  return {name == "TE" ? Polarization::TE : Polarization::TM};
}

void add_cases(const JsonOptions& job, const JsonOptions& keys, const GeometryKind& geometry, Case which,
               std::vector<Case>& cases) {
  if (geometry.in_space)
    read_space_source(owner_of("source", job, keys).object("source"), owner_of("polarization", job, keys),
                      which);
  const auto all = polarizations(job, keys, geometry);
  if (job.text("combine") == "mean") which.weight /= static_cast<double>(all.size());
  for (const std::optional<Polarization> polarization : all) {
    which.polarization = polarization;
    cases.push_back(which);
  }
}

/// Replaces what `keys` has of the things that both a job and a case may have.
void read_shared_keys(const JsonOptions& keys, const GeometryKind& geometry, const Registry& registry,
                      InputFiles& files, Case& which) {
  which.wavelength = keys.number_or("wavelength", which.wavelength);
  // A source in three dimensions waits for its case's polarization.
  if (keys.has("source") && !geometry.in_space) which.source = read_source(keys.object("source"), files);
  if (keys.has("objective")) {
    which.objective = registry.make_objective(keys.object("objective"));
    keys.object("objective").refuse_unread();
  }
  if (keys.has("constraints")) which.constraints = read_constraints(keys, registry);
}

void require_light(const JsonOptions& job, const JsonOptions& keys) {
  for (const char* key : {"wavelength", "source"}) {
    if (!job.has(key) && !keys.has(key)) {
      keys.place().refuse_missing(key, &job == &keys ? "" : " Give it there, or at the top of the job.");
    }
  }
}

}  // namespace

std::vector<Case> read_cases(const JsonOptions& job, const GeometryKind& geometry, const Registry& registry,
                             InputFiles& files) {
  Case common;
  read_shared_keys(job, geometry, registry, files, common);
  std::vector<Case> cases;
  if (!job.has("cases")) {
    require_light(job, job);
    add_cases(job, job, geometry, common, cases);
    return cases;
  }
  std::size_t samples = 0;
  job.for_each("cases", [&](const JsonOptions& keys) {
    require_light(job, keys);
    Case which = common;
    read_shared_keys(keys, geometry, registry, files, which);
    which.weight = keys.number("weight");
    which.edge_bias = keys.number("edge_bias");
    keys.require(which.edge_bias == 0 || job.count("design") > 0, "edge_bias",
                 "the job has no \"design\" whose edges it could move");
    keys.require(std::abs(which.edge_bias) <= which.wavelength, "edge_bias", "the limit is one wavelength");
    if (const auto* source = std::get_if<Samples>(&which.source)) samples += source->values.size();
    if (samples > limits::values)
      job.refuse("cases",
                 fmt::format("their sources together are over the limit of {} samples", limits::values));
    add_cases(job, keys, geometry, std::move(which), cases);
  });
  job.require(std::ranges::any_of(cases, [](const Case& which) { return which.weight > 0; }), "cases",
              "at least one needs a positive weight");
  return cases;
}

std::vector<std::string> read_objective_types(const JsonOptions& job, const GeometryKind& geometry) {
  std::vector<std::string> types;
  const auto add = [&](const JsonOptions& keys) {
    const JsonOptions& owner = owner_of("objective", job, keys);
    types.insert(types.end(), polarizations(job, keys, geometry).size(),
                 owner.has("objective") ? owner.object("objective").text("type") : "");
  };
  job.has("cases") ? job.for_each("cases", add) : add(job);
  return types;
}

}  // namespace colonnade
