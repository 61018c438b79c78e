#include "job/keys/cases.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "design/registry.hpp"
#include "job/keys/constraints.hpp"
#include "job/keys/samples.hpp"
#include "job/reading/json_options.hpp"

namespace colonnade {
namespace {

SourceSpec read_source(const JsonOptions& source, InputFiles& files) {
  const std::string type = source.text("type");
  if (type == "guided_mode") {
    return GuidedMode{static_cast<int>(source.integer("order")),
                      source.text("from") == "left" ? End::Left : End::Right};
  }
  if (type == "dipole") {
    Dipole dipole{source.point("at"), radians(source.number("angle")), {}};
    if (source.has("guided_order")) dipole.guided_order = static_cast<int>(source.integer("guided_order"));
    return dipole;
  }
  const Side from = source.text("from") == "below" ? Side::Below : Side::Above;
  if (type == "samples") {
    const InputText file = files.read(source);
    Samples samples = parse_samples(file.text, file.name);
    samples.y = source.number("y");
    samples.from = from;
    return samples;
  }
  const double angle = radians(source.number("angle"));
  if (type == "plane_wave") return PlaneWave{angle, from};
  return GaussianBeam{source.point("center"), source.number("waist"), angle, from};
}

/// Replaces what `keys` has of the things that both a job and a case may have.
void read_shared_keys(const JsonOptions& keys, const Registry& registry, InputFiles& files, Case& which) {
  which.wavelength = keys.number_or("wavelength", which.wavelength);
  if (keys.has("polarization")) {
    which.polarization = keys.text("polarization") == "TE" ? Polarization::TE : Polarization::TM;
  }
  if (keys.has("source")) which.source = read_source(keys.object("source"), files);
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

std::vector<Case> read_cases(const JsonOptions& job, const Registry& registry, InputFiles& files) {
  Case common;
  read_shared_keys(job, registry, files, common);
  if (!job.has("cases")) {
    require_light(job, job);
    return {common};
  }
  std::vector<Case> cases;
  std::size_t samples = 0;
  job.for_each("cases", [&](const JsonOptions& keys) {
    require_light(job, keys);
    Case& which = cases.emplace_back(common);
    read_shared_keys(keys, registry, files, which);
    which.weight = keys.number("weight");
    which.edge_bias = keys.number("edge_bias");
    keys.require(which.edge_bias == 0 || job.count("design") > 0, "edge_bias",
                 "the job has no \"design\" whose edges it could move");
    keys.require(std::abs(which.edge_bias) <= which.wavelength, "edge_bias", "the limit is one wavelength");
    if (const auto* source = std::get_if<Samples>(&which.source)) samples += source->values.size();
    if (samples > limits::values)
      job.refuse("cases",
                 fmt::format("their sources together are over the limit of {} samples", limits::values));
  });
  job.require(std::any_of(cases.begin(), cases.end(), [](const Case& which) { return which.weight > 0; }),
              "cases", "at least one needs a positive weight");
  return cases;
}

}  // namespace colonnade
