// The observers of posts, on light that is known in closed form. The wavelength is not 1, so that units show.
#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "core/special/airy.hpp"
#include "job/error_estimate.hpp"
#include "job/reading/json_options.hpp"
#include "monitors/space/kinds.hpp"
#include "monitors/support.hpp"
#include "solver/interface/solved_space.hpp"

using namespace colonnade;

namespace {

constexpr double space_wavelength = 0.5;

/// A plane wave in vacuum that travels upwards, in wavelengths.
struct UpwardWave {
  UpwardWave(double angle, double azimuth, Jones jones) {
    const double c = std::cos(angle), s = std::sin(angle), cb = std::cos(azimuth), sb = std::sin(azimuth);
    const Complex tm = jones[0] * cb + jones[1] * sb, te = jones[1] * cb - jones[0] * sb;
    k = {2 * pi * s * cb, 2 * pi * s * sb, 2 * pi * c};
    fields = {tm * c * cb - te * sb,  tm * c * sb + te * cb, -tm * s,
              -te * c * cb - tm * sb, tm * cb - te * c * sb, te * s};
  }
  Complex phase(SpacePoint at) const { return std::polar(1.0, k.x * at.x + k.y * at.y + k.z * at.z); }

  SpacePoint k;
  SpaceFields fields;
};

template <class Base>
struct SumOfWaves : Base {
  std::vector<SpaceFields> at(std::span<const SpacePoint> points) const override {
    std::vector<SpaceFields> all(points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      for (const UpwardWave& wave : waves)
        for (std::size_t c = 0; c < 6; ++c) all[i][c] += wave.fields[c] * wave.phase(points[i]);
    }
    return all;
  }
  std::vector<SpaceFields> on(const LevelPlane& plane) const override {
    std::vector<SpacePoint> points;
    for (Index j = 0; j < plane.y.count; ++j)
      for (Index i = 0; i < plane.x.count; ++i) points.push_back({plane.x[i], plane.y[j], plane.z});
    return at(points);
  }

  std::vector<UpwardWave> waves;
};

struct KnownArray : SumOfWaves<ArrayLight> {
  /// Its pattern has one peak, 60 degrees from +z at an azimuth of -90 degrees.
  std::vector<Jones> leaving(std::span<const SpaceDirection> directions) const override {
    std::vector<Jones> all;
    for (const auto& [angle, azimuth] : directions) {
      CHECK((angle >= 0 && angle <= pi));
      all.push_back({0, 1 + std::cos(angle) / 2 - std::sqrt(0.75) * std::sin(angle) * std::sin(azimuth)});
    }
    return all;
  }
  ArrayPower power() const override { return powers; }

  ArrayPower powers{8, {1, 6}, 1, std::array{0.5, 3.0}, {}};
};

/// Airy's paraxial focus, with Hy = Ex. Its intensity along the ray falls as sinc^2.
struct KnownFocus : KnownArray {
  std::vector<SpaceFields> at(std::span<const SpacePoint> points) const override {
    std::vector<SpaceFields> all;
    for (const auto& [x, y, z] : points) {
      const double t = 2 * pi * sine * std::hypot(x - focus.x * z / focus.z, y - focus.y * z / focus.z),
                   u = pi * sine * sine * (z - focus.z) / 2;
      const double field = (t == 0 ? 1 : 2 * ::j1(t) / t) * (u == 0 ? 1 : std::sin(u) / u) * std::sqrt(peak);
      all.push_back({field, 0, 0, 0, field, 0});
    }
    return all;
  }

  SpacePoint focus;
  double sine = 0, peak = 0;
};

struct KnownCell : SumOfWaves<CellLight> {
  /// One order, which leaves upwards with this Jones matrix.
  KnownCell(const std::array<Jones, 2>& jones, const Jones& source) {
    const Jones out{jones[0][0] * source[0] + jones[1][0] * source[1],
                    jones[0][1] * source[0] + jones[1][1] * source[1]};
    all = {
        {Side::Above, {0, 0}, 0, 0, std::norm(out[0]) + std::norm(out[1]), {out[0], out[1], 0}, out, jones}};
    waves = {{0, 0, out}};
  }
  const std::vector<SpaceOrder>& orders() const override { return all; }

  std::vector<SpaceOrder> all;
};

Monitor space_monitor(const std::string& keys) {
  Json object = parse_json("{" + keys + "}", "job.json");
  return read_space_monitor("it", JsonOptions(object, {"job.json", "monitors.it"}));
}

/// The posts stand just under z = 0.
template <class Part>
CaseMeasurements measured_posts(const std::vector<const Part*>& parts, const MonitorRequest& request,
                                const SpaceWave& wave = {}, bool absorbs = false) {
  Setting setting;
  setting.medium.wavelength = space_wavelength;
  PostGroup& group = setting.scene.posts.emplace_back();
  group.z = {-0.1, 0};
  group.posts = std::make_shared<std::vector<Post>>(1, Post{{}, 0.2, 0.2});
  const Light light{SpaceSource{wave}, nullptr, {}};
  const DesignValues none;
  const Extent3d extent{{{-20, 20}, {-20, 20}}, {-0.2, 0}, 20, 8, 1, absorbs};
  return measure_case(SolvedSpace<Part>(setting, light, none, extent, parts), request, nullptr, 0);
}

MonitorResult measured_monitor(const KnownArray& light, const std::string& keys) {
  MonitorRequest request;
  request.monitors = {space_monitor(keys)};
  return measured_posts<ArrayLight>({&light}, request).monitors.front();
}

double figure_of(const MonitorResult& result, const std::string& name) {
  return std::ranges::find(result.figures, name, &NamedFigure::name)->value.value();
}

}  // namespace

TEST_CASE("the flux of two crossing waves through a rectangle and a disc is their integral") {
  // Two TE waves at +-a: the flux is 4 cos(a) cos^2(q s), with s along their azimuth.
  const double angle = 0.9, azimuth = 0.4, q = 2 * pi / space_wavelength * std::sin(angle);
  const Jones te{-std::sin(azimuth), std::cos(azimuth)};
  KnownArray light;
  light.waves = {{angle, azimuth, te}, {-angle, azimuth, te}};
  const double qx = 2 * q * std::cos(azimuth), qy = 2 * q * std::sin(azimuth);
  const auto integral = [](double rate, double low, double high) {
    return (std::polar(1.0, rate * high) - std::polar(1.0, rate * low)) / (imaginary_unit * rate);
  };
  const MonitorResult rectangle =
      measured_monitor(light, R"("type": "flux", "from": [0.41, -0.1, 3], "to": [-0.2, 0.23, 3])");
  const double through =
      2 * std::cos(angle) * (0.61 * 0.33 + (integral(qx, -0.2, 0.41) * integral(qy, -0.1, 0.23)).real());
  CHECK(figure_of(rectangle, "power") == doctest::Approx(through).epsilon(2e-3).scale(0));
  CHECK(figure_of(rectangle, "fraction") == doctest::Approx(through / 2).epsilon(2e-3).scale(0));

  const double radius = 0.33;
  const MonitorResult disc =
      measured_monitor(light, R"("type": "flux", "center": [0.1, 0, -3], "radius": 0.33)");
  CHECK(figure_of(disc, "power") == doctest::Approx(2 * std::cos(angle) * pi * radius *
                                                    (radius + std::cos(0.1 * qx) * ::j1(2 * q * radius) / q))
                                        .epsilon(2e-3)
                                        .scale(0));
}

TEST_CASE("lines and planes find the peak of four waves, whichever way they lie") {
  const SpacePoint peak{0.1, -0.2, 1.3};
  KnownArray light;
  for (const double azimuth : {0.0, 1.5, 3.0, 4.5}) {
    UpwardWave wave(0.1 + azimuth / 10, azimuth, {1, 0});
    const Complex turn = std::conj(
        wave.phase({peak.x / space_wavelength, peak.y / space_wavelength, peak.z / space_wavelength}));
    wave.fields = {turn, 0, 0, 0, turn, 0};
    light.waves.push_back(wave);
  }
  for (const char* keys :
       {R"("type": "plane", "from": [0, 0, 1.3], "to": [0.3, -0.5, 1.3], "samples": [4, 6])",
        R"("type": "plane", "from": [0, -0.2, 1], "to": [0.3, -0.2, 1.5], "samples": [4, 6])",
        R"("type": "plane", "from": [0.1, -0.3, 1], "to": [0.1, 0, 1.5], "samples": [4, 6])",
        R"("type": "line", "from": [0.1, -0.3, 1.3], "to": [0.1, 0, 1.3], "samples": 4)",
        R"("type": "line", "from": [0, -0.2, 1.3], "to": [0.3, -0.2, 1.3], "samples": 4)",
        R"("type": "line", "from": [0, 0, 1], "to": [0.2, -0.4, 1.6], "samples": 5)"}) {
    CAPTURE(keys);
    const MonitorResult result = measured_monitor(light, keys);
    CHECK(figure_of(result, "peak_intensity") == doctest::Approx(16));
    CHECK(figure_of(result, "peak_x") == doctest::Approx(peak.x));
    CHECK(figure_of(result, "peak_y") == doctest::Approx(peak.y));
    CHECK(figure_of(result, "peak_z") == doctest::Approx(peak.z));
  }
}

TEST_CASE("a far field's negative angles look the other way") {
  const MonitorResult result =
      measured_monitor({}, R"("type": "far_field", "angles": [-90, 90], "samples": 7, "azimuth_samples": 5)");
  CHECK(figure_of(result, "peak_angle") == doctest::Approx(-60));
  CHECK(figure_of(result, "peak_azimuth") == doctest::Approx(90));
  CHECK(figure_of(result, "peak_power_per_steradian") ==
        doctest::Approx(4 * space_wavelength * space_wavelength));
}

TEST_CASE("an array's powers come in the job's unit, and the rest is absorbed only where something absorbs") {
  KnownArray light;
  light.powers.leaving[1] = 4;
  const CaseMeasurements lossy = measured_posts<ArrayLight>({&light}, {}, {.from = Side::Above}, true);
  const PowerBalance& power = lossy.power.value();
  CHECK(power.incident == doctest::Approx(2));
  CHECK(power.reflection.value() == doctest::Approx(0.5));
  CHECK(power.absorption == doctest::Approx(0.25));
  CHECK(power.cross_sections.value().scattering() == doctest::Approx(4.5 / 4));
  CHECK(power.cross_sections.value().absorption.value() == doctest::Approx(0.5));
  CHECK(lossy.imbalance == doctest::Approx(0));
  CHECK(measured_posts<ArrayLight>({&light}, {}).imbalance == doctest::Approx(0.25));
}

TEST_CASE("Airy's spot has Airy's figures, on the axis or far beside the focus") {
  const double radius = 20, length = 100, power = 50, angle = std::atan2(radius, length);
  const double airy_width = 0.5145 / std::sin(angle) * space_wavelength;
  for (const Point spot : {Point{0, 0}, Point{-36.7, 21.1}}) {
    KnownFocus light;
    light.focus = {spot.x, spot.y, length};
    light.sine = std::sin(angle);
    light.peak = pi * power * light.sine * light.sine;
    MonitorRequest request;
    const double unit = space_wavelength;
    request.lens = {{0, length * unit}, {0, radius * unit}};
    request.aim = {
        {0, 0, length * unit}, {{}, radius * unit, length * unit, power * unit * unit, 1}, {{1, 0}}};
    const SpaceWave wave{std::atan(std::hypot(spot.x, spot.y) / length), std::atan2(spot.y, spot.x)};
    const LensFigures lens = measured_posts<ArrayLight>({&light}, request, wave).lens.value();
    CHECK(lens.peak_x == doctest::Approx(spot.x * unit).epsilon(1e-4));
    CHECK(lens.peak_y.value() == doctest::Approx(spot.y * unit).epsilon(1e-4));
    CHECK(lens.peak_intensity == doctest::Approx(light.peak).epsilon(1e-4));
    CHECK(lens.ideal_spot_width == doctest::Approx(airy_width).epsilon(1e-4));
    CHECK(lens.spot_width.value() == doctest::Approx(airy_width).epsilon(1e-3));
    CHECK(lens.side_lobe.value() == doctest::Approx(0.0175).epsilon(1e-4));
    for (std::size_t i = 0; i < lens.encircled.radius.size(); ++i)
      CHECK(lens.encircled.share[i] == doctest::Approx(lens.encircled.ideal[i]).epsilon(1e-3));
    CHECK(lens.strehl ==
          doctest::Approx(spot.x == 0 ? light.peak / airy_peak(power, angle, 1, 1) : 0).epsilon(1e-3));
    CHECK(lens.best.value().y == doctest::Approx(length * unit).epsilon(1e-4));
    CHECK(lens.best.value().depth_of_focus.value() ==
          doctest::Approx(1.772 * unit / (light.sine * light.sine)).epsilon(3e-3));
  }
}

TEST_CASE("a turned half-wave plate gives circular light the other hand, and twice its angle as a phase") {
  const double turn = 0.3, c = std::cos(2 * turn), s = std::sin(2 * turn);
  const Jones left{std::sqrt(0.5), imaginary_unit * std::sqrt(0.5)};
  const KnownCell cell({Jones{c, s}, Jones{s, -c}}, left);
  const CaseMeasurements out = measured_posts<CellLight>({&cell}, {}, {.polarization = left});
  const CellOrder::Field field = out.cell_orders.at(0).field.value();
  CHECK(field.same.efficiency == doctest::Approx(0));
  CHECK(field.crossed.efficiency == doctest::Approx(1));
  CHECK(std::arg(field.crossed.amplitude) == doctest::Approx(2 * turn));
  CHECK(out.power.value().transmission.value() == doctest::Approx(1));
  CHECK(out.power.value().incident == doctest::Approx(2));
}

TEST_CASE("unpolarized light has mean powers and intensities, and amplitudes only for each part") {
  const std::array polarizer{Jones{1, 0}, Jones{0, 0.5}};
  const KnownCell x(polarizer, {1, 0}), y(polarizer, {0, 1});
  MonitorRequest request;
  request.monitors = {space_monitor(R"("type": "points", "at": [[0, 0, 1]])")};
  const CaseMeasurements out = measured_posts<CellLight>({&x, &y}, request, {.polarization = {}}, true);
  CHECK(out.cell_orders.at(0).efficiency == doctest::Approx(0.625));
  CHECK_FALSE(out.cell_orders.at(0).field);
  CHECK(out.power.value().absorption == doctest::Approx(0.375));
  const MonitorResult& points = out.monitors.front();
  CHECK(points.intensity.at(0) == doctest::Approx(0.625));
  CHECK(points.components.at(7) == "Ey_from_y");
  CHECK(points.fields.at(7).at(0).real() == doctest::Approx(0.5));
  CHECK(std::ranges::count(points.components, "Ex") == 0);
}

TEST_CASE("the peak of a plane is judged only where no rim can make it endless") {
  const auto floor_at = [](const std::string& z) {
    KnownArray light;
    light.waves = {{0, 0, {1, 0}}};
    const std::string keys = R"("type": "plane", "from": [0, 0, )" + z + R"(], "to": [0.1, 0.1, )" + z + "]";
    return measured_monitor(light, keys).figures.front().floor;
  };
  CHECK(floor_at("-0.05") == unjudged);
  CHECK(floor_at("1") == 1);
}

TEST_CASE("among posts, a dark point or a weak component is judged against the light round it") {
  const auto change = [](const Jones& coarse, const Jones& fine) {
    std::vector<CaseMeasurements> both;
    for (const Jones& jones : {coarse, fine}) {
      KnownArray light;
      light.waves = {{0, 0, jones}};
      MonitorRequest request;
      request.monitors = {space_monitor(R"("type": "points", "at": [[0, 0, 1]])")};
      both.push_back(measured_posts<ArrayLight>({&light}, request));
    }
    return largest_change(both[0], both[1]).size;
  };
  CHECK(change({0.002, 0}, {0.001, 0}) < 0.006);
  CHECK(change({3, 0.002}, {3, 0.001}) < 0.002);
  CHECK(change({3.06, 0}, {3, 0}) == doctest::Approx(0.02));
}
