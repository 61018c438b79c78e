#include "job/keys/source_types.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "colonnade/errors.hpp"
#include "core/jones.hpp"
#include "job/reading/table.hpp"
#include "job/reading/text.hpp"
#include "objectives/objectives.hpp"

namespace colonnade {
namespace {

/// How far a sample may lie from its even place, in steps. Tables are often saved with few digits.
constexpr double most_unevenness = 0.02;
constexpr std::string_view field_words = "part field e h u z ez hz";

Side side_of(const JsonOptions& source) {
  return source.text("from") == "below" ? Side::Below : Side::Above;
}

}  // namespace

Samples parse_samples(std::string_view text, std::string_view name, double micrometres_per_unit) {
  Table table = parse_table(
      text, name,
      known_columns({{"x position"}, {"re real", field_words}, {"im imag imaginary", field_words}}));
  if (table.columns != 3 || table.rows() < 2) {
    throw InputError(
        fmt::format("{}: the table has {} rows and {} columns, but needs at least 2 rows, and the "
                    "columns x, real part and imaginary part.",
                    name, table.rows(), table.columns));
  }
  if (table.titles.empty()) table.assume({"x", "re", "im"});
  for (const ColumnTitle& title : table.titles) {
    if (title.name.empty())
      table.refuse(0, fmt::format(R"(a column is headed {}, but must be "x", "real" or "imaginary")",
                                  in_quotes(title.text)));
  }
  const auto places = table.lengths("x", micrometres_per_unit, micrometres_per_unit);
  const auto real = table.column("re"), imaginary = table.column("im");
  // There are three known columns, and no two are the same, so none is missing.
  const auto x = [&](std::size_t row) { return places.value()[row]; };
  std::vector<std::size_t> rows(table.rows());
  std::iota(rows.begin(), rows.end(), 0);
  std::stable_sort(rows.begin(), rows.end(), [&](std::size_t a, std::size_t b) { return x(a) < x(b); });

  Samples samples;
  samples.first_x = x(rows.front());
  samples.step = (x(rows.back()) - samples.first_x) / static_cast<double>(rows.size() - 1);
  for (const std::size_t row : rows) {
    const double even = samples.first_x + static_cast<double>(samples.values.size()) * samples.step;
    if (!(std::abs(x(row) - even) < most_unevenness * samples.step)) {
      table.refuse(row,
                   fmt::format("x is {}, but the samples must be evenly spaced, which puts this one at {:g}",
                               x(row), even));
    }
    samples.values.emplace_back(real.value()[row], imaginary.value()[row]);
  }
  return samples;
}

void read_space_source(const JsonOptions& source, const JsonOptions& polarized, Case& which) {
  const std::string type = source.choice("type", {"plane_wave", "gaussian_beam", "dipole"});
  const double angle = radians(source.number("angle")), azimuth = radians(source.number("azimuth"));
  if (type == "dipole") {
    const Complex level = unit_vector(angle).imag() * unit_vector(azimuth);
    which.source = SpaceDipole{source.space_points("at").front(),
                               {level.real(), level.imag(), unit_vector(angle).real()}};
    return;
  }
  which.polarization_name = polarized.has("polarization") ? polarized.text("polarization") : "x";
  SpaceWave wave{std::abs(angle), angle < 0 ? azimuth + pi : azimuth, side_of(source), std::nullopt};
  if (which.polarization_name != "unpolarized")
    wave.polarization =
        jones_of(polarization_named(which.polarization_name), azimuth, wave.from == Side::Below);
  which.source = type == "plane_wave"
                     ? SpaceSource(wave)
                     : SpaceBeam{wave, source.space_points("center").front(), source.number("waist")};
}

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
