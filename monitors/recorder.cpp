#include "monitors/recorder.hpp"

#include <algorithm>

#include "core/machine/parallel.hpp"

namespace colonnade {
namespace {

/// Samples held in memory at once: 50 MB.
constexpr Index piece = 1 << 20;
constexpr Index angles_together = 1 << 14;

/// The first of the brightest samples.
struct Brightest {
  double intensity = -1;
  Point at;

  void offer(const Fields& value, Point point) {
    if (std::norm(value.z) > intensity) *this = {std::norm(value.z), point};
  }
  Figures figures() const { return {{"peak_intensity", intensity}, {"peak_x", at.x}, {"peak_y", at.y}}; }
};

}  // namespace

Progression evenly_spaced(Interval range, Index count) {
  if (count == 1) return {range.middle(), 0, 1};
  return {range.low, range.length() / static_cast<double>(count - 1), count};
}

Segment evenly_spaced(Point from, Point to, Index count) {
  const Progression x = evenly_spaced(Interval{from.x, to.x}, count),
                    y = evenly_spaced(Interval{from.y, to.y}, count);
  return {{x.first.real(), y.first.real()}, {x.step, y.step}, count};
}

std::vector<double> real_values(const Progression& values) {
  std::vector<double> reals(values.count);
  for (Index i = 0; i < values.count; ++i) reals[i] = values[i].real();
  return reals;
}

Recorder::Recorder(FieldsFile* file, std::string path, const std::string& type)
    : file_(file), path_(std::move(path)) {
  if (file_ != nullptr) file_->add_group(path_);
  attribute("type", type);
}

void Recorder::lengths(const std::string& name, const std::vector<double>& values) {
  if (file_ != nullptr) reals(name, {std::ssize(values)}, values, file_->unit());
}

void Recorder::reals(const std::string& name, const std::vector<Index>& shape,
                     const std::vector<double>& values, const std::string& unit) {
  if (file_ != nullptr) file_->add_reals(path_ + "/" + name, shape, values, unit);
}

void Recorder::offer(Index place, Index count, Complex value) {
  // An odd step does not keep to a few columns of a map.
  constexpr Index enough = 1024;
  if (place % (count / enough | 1) == 0) sample_.push_back({value, 0, 0});
}

void Recorder::add_components(Polarization polarization, const std::vector<Index>& shape) {
  if (file_ == nullptr) return;
  for (const char* name : component_names(polarization)) file_->add_complex(path_ + "/" + name, shape);
}

void Recorder::write_components(Polarization polarization, const std::vector<Index>& first,
                                const std::vector<Index>& shape, const std::vector<Fields>& values) {
  if (file_ == nullptr) return;
  std::vector<Complex> component(values.size());
  for (std::size_t c = 0; c < field_members.size(); ++c) {
    for (std::size_t i = 0; i < values.size(); ++i) component[i] = values[i].*field_members[c];
    file_->write(path_ + "/" + component_names(polarization)[c], first, shape, component);
  }
}

Figures Recorder::line(TotalField& field, const Segment& segment) {
  const Polarization polarization = field.solved().medium.polarization;
  lengths("x", real_values({segment.first.x, segment.step.x, segment.count}));
  lengths("y", real_values({segment.first.y, segment.step.y, segment.count}));
  add_components(polarization, {segment.count});
  Brightest brightest;
  for (Index begin = 0; begin < segment.count; begin += piece) {
    const Index count = std::min(piece, segment.count - begin);
    const std::vector<Fields> values = field.along({segment[begin], segment.step, count});
    for (Index i = 0; i < count; ++i) {
      brightest.offer(values[i], segment[begin + i]);
      offer(begin + i, segment.count, values[i].z);
    }
    write_components(polarization, {begin}, {count}, values);
  }
  return brightest.figures();
}

Figures Recorder::map(TotalField& field, const Progression& x, const Progression& y) {
  const Polarization polarization = field.solved().medium.polarization;
  const std::vector<double> heights = real_values(y);
  lengths("x", real_values(x));
  lengths("y", heights);
  add_components(polarization, {y.count, x.count});
  Brightest brightest;
  const Index band = std::max<Index>(1, piece / x.count);
  for (Index row = 0; row < y.count; row += band) {
    for (Index column = 0; column < x.count; column += piece) {
      const Index rows = std::min(band, y.count - row), columns = std::min(piece, x.count - column);
      const std::vector<Fields> values =
          field.rows(x.part(column, column + columns), std::span(heights).subspan(row, rows));
      for (Index i = 0; i < rows * columns; ++i) {
        brightest.offer(values[i], {x[column + i % columns].real(), heights[row + i / columns]});
        offer(row * x.count + column + i, x.count * y.count, values[i].z);
      }
      write_components(polarization, {row, column}, {rows, columns}, values);
    }
  }
  return brightest.figures();
}

Figures Recorder::far_field(const TotalField& field, const Radiation& radiation, const Progression& angles) {
  std::vector<Complex> amplitudes(angles.count);
  std::vector<double> degrees(angles.count), powers(angles.count);
  for (Index first = 0; first < angles.count; first += angles_together) {
    field.poll();
    parallel_for(std::min(angles_together, angles.count - first), 256, [&](Index begin, Index end) {
      Radiation::Sample sample;
      for (Index i = first + begin; i < first + end; ++i) {
        amplitudes[i] = radiation.far_field(angles[i].real(), sample);
        degrees[i] = angles[i].real() / radians(1);
        powers[i] = std::norm(amplitudes[i]) * radians(1);
      }
    });
  }
  if (file_ != nullptr) {
    reals("angle", {angles.count}, degrees, "degree");
    reals("power_per_degree", {angles.count}, powers, file_->unit() + "/degree");
    file_->add_complex(path_ + "/amplitude", {angles.count});
    file_->write(path_ + "/amplitude", {0}, {angles.count}, amplitudes);
  }
  for (Index i = 0; i < angles.count; ++i) offer(i, angles.count, amplitudes[i]);
  const auto peak = std::max_element(powers.begin(), powers.end());
  return {{"peak_angle", degrees[peak - powers.begin()]}, {"peak_power_per_degree", *peak}};
}

}  // namespace colonnade
