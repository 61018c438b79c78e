#include "job/keys/source_types.hpp"

#include "job/keys/samples.hpp"

namespace colonnade {
namespace {

Side side_of(const JsonOptions& source) {
  return source.text("from") == "below" ? Side::Below : Side::Above;
}

}  // namespace

SourceSpec read_plane_wave_source(const JsonOptions& source, InputFiles& /*files*/) {
  return PlaneWave{radians(source.number("angle")), side_of(source)};
}

SourceSpec read_gaussian_beam_source(const JsonOptions& source, InputFiles& /*files*/) {
  return GaussianBeam{source.point("center"), source.number("waist"), radians(source.number("angle")),
                      side_of(source)};
}

SourceSpec read_dipole_source(const JsonOptions& source, InputFiles& /*files*/) {
  Dipole dipole{source.point("at"), radians(source.number("angle")), {}};
  if (source.has("guided_order")) dipole.guided_order = static_cast<int>(source.integer("guided_order"));
  return dipole;
}

SourceSpec read_guided_mode_source(const JsonOptions& source, InputFiles& /*files*/) {
  return GuidedMode{static_cast<int>(source.integer("order")),
                    source.text("from") == "left" ? End::Left : End::Right};
}

SourceSpec read_samples_source(const JsonOptions& source, InputFiles& files) {
  const InputText file = files.read(source);
  Samples samples = parse_samples(file.text, file.name, files.micrometres_per_unit());
  samples.y = source.number("y");
  samples.from = side_of(source);
  return samples;
}

}  // namespace colonnade
