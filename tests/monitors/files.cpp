// The lens's figures, the limits, and the fields file as HDF5 itself reads it back.
#include <doctest/doctest.h>
#include <hdf5.h>
#include <sys/resource.h>
#include <unistd.h>

#include <filesystem>

#include "colonnade/errors.hpp"
#include "monitors/support.hpp"

using namespace colonnade;
using namespace colonnade::testing;
namespace fs = std::filesystem;

namespace {

struct Folder {
  fs::path path = fs::temp_directory_path() / ("colonnade monitors " + std::to_string(getpid()));
  Folder() { fs::create_directories(path); }
  ~Folder() { fs::remove_all(path); }
};

/// Reads doubles, or the real parts of complex numbers.
std::vector<double> read_back(const fs::path& path, const std::string& name) {
  const hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  const hid_t dataset = H5Dopen2(file, name.c_str(), H5P_DEFAULT);
  REQUIRE(dataset >= 0);
  const hid_t space = H5Dget_space(dataset), stored = H5Dget_type(dataset);
  const hid_t real_part = H5Tcreate(H5T_COMPOUND, sizeof(double));
  H5Tinsert(real_part, "r", 0, H5T_NATIVE_DOUBLE);
  std::vector<double> values(H5Sget_simple_extent_npoints(space));
  const hid_t type = H5Tget_class(stored) == H5T_COMPOUND ? real_part : H5T_NATIVE_DOUBLE;
  CHECK(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()) >= 0);
  for (hid_t id : {real_part, stored, space, dataset, file}) H5Idec_ref(id);
  return values;
}

constexpr double focal_length = 800, half_aperture = 60;

/// A sheet of current that cancels the plane wave far past the aperture, and sends on a converging one.
Case perfect_lens() {
  Case test{{}, {{block({-400, 400}, {-0.01, 0.01}, 2)}, {}}};
  test.lay_out(12);
  const int slot = test.grid.slot_count() / 2;
  const Complex scale =
      test.source->at({0, test.grid.slots[slot].y}).z / (imaginary_unit * pi * test.grid.spacing);
  for (Index column = 0; column < test.grid.columns; ++column) {
    const double x = test.grid.x(column);
    const Complex sent =
        std::abs(x) < half_aperture ? std::polar(1.0, -2 * pi * std::hypot(x, focal_length)) : 0;
    test.polarization.data<double>()[column * test.grid.slot_count() + slot] =
        scale * (sent - std::exp(-std::pow(x / 280, 8)));
  }
  return test;
}

}  // namespace

TEST_CASE("a perfect lens has the spot of a sinc, and its views show it") {
  const Folder folder;
  const Case test = perfect_lens();
  const fs::path path = folder.path / "fields.h5";
  FieldsFile file(path, "um");
  const MonitorRequest request{{}, LensTarget{{0, focal_length}, {-half_aperture, half_aperture}}, {}, {}};
  const LensFigures lens = measure_case(test.solved(), request, &file, 0).lens.value();
  file.commit();

  const double width = 0.886 * focal_length / (2 * half_aperture);
  CHECK(lens.ideal_spot_width == doctest::Approx(width).epsilon(0.005));
  CHECK(lens.spot_width.value() == doctest::Approx(width).epsilon(0.005));
  CHECK(lens.peak_intensity ==
        doctest::Approx(4 * half_aperture * half_aperture / focal_length).epsilon(0.005));
  // The integral of sinc^2 over three of its widths.
  CHECK(lens.focusing_efficiency == doctest::Approx(0.9154).epsilon(0.005));
  CHECK(std::abs(lens.peak_x) < 1e-6);
  CHECK(lens.side_lobe.value() == doctest::Approx(0.0472).epsilon(0.002));
  // Fresnel's integral falls to half at a phase of 2.73 at the rim. Diffraction pulls the spot a little in.
  const double depth = 2 * 2.73 * std::pow(focal_length / half_aperture, 2) / pi;
  CHECK(lens.best.value().depth_of_focus.value() == doctest::Approx(depth).epsilon(0.05));
  CHECK(lens.best->y < focal_length);
  CHECK(lens.best->y > focal_length - depth / 10);

  const auto ideal = read_back(path, "/cases/0/views/focal_plane/ideal");
  CHECK(ideal[ideal.size() / 2] ==
        doctest::Approx(4 * half_aperture * half_aperture / focal_length).epsilon(0.01));
  const auto heights = read_back(path, "/cases/0/views/propagation/y");
  const auto intensity = read_back(path, "/cases/0/views/propagation/intensity");
  const auto row = std::lower_bound(heights.begin(), heights.end(), focal_length - 1e-6) - heights.begin();
  const auto columns = std::ssize(intensity) / std::ssize(heights);
  CHECK(intensity[row * columns + columns / 2] == doctest::Approx(lens.peak_intensity).epsilon(1e-3));
}

TEST_CASE("stored maps and lines hold the fields of their points, whatever their names") {
  const Folder folder;
  const fs::path path = folder.path / "fields.h5";
  Case test{{}, {{block({-1, 1}, {0, 0.2}, 4)}, {}}, PlaneWave{0.3}};
  test.fill_with_noise(16);
  const MonitorRequest request{
      {monitor("../a/b", R"("type": "map", "x": [-1, 2], "y": [1, 2], "samples": [4, 3])"),
       monitor("", R"("type": "line", "from": [1, 3], "to": [1, 1], "samples": 5)"),
       monitor("p", R"("type": "points", "at": [[5e3, 1], [1, 1.5], [0, 0.1]])"),
       monitor("sky", R"("type": "far_field", "angles": [-90, 90])")},
      {},
      BeamTarget{{0, 5}, 2, 0},
      {}};
  FieldsFile file(path, "um");
  const CaseMeasurements out = measure_case(test.solved(), request, &file, 1);
  CHECK_FALSE(fs::exists(path));
  file.commit();
  const double hy = out.monitors[2].fields[2][1].real();
  CHECK(read_back(path, out.monitors[0].group + "/Hy").at(6) == doctest::Approx(hy).epsilon(1e-4));
  CHECK(read_back(path, "/cases/1/monitors/1/Hy").at(3) == doctest::Approx(hy).epsilon(1e-4));
  CHECK(read_back(path, "/cases/1/monitors/3/angle").front() == doctest::Approx(-90));
  CHECK(read_back(path, "/cases/1/views/beam/ideal").at(200) == doctest::Approx(1));
}

TEST_CASE("an unfinished file leaves the earlier one alone") {
  const Folder folder;
  const fs::path path = folder.path / "fields.h5";
  for (double value : {1.0, 2.0}) {
    FieldsFile file(path, "um");
    file.add_reals("/value", {1}, std::span(&value, 1), "1");
    CHECK_THROWS_AS(file.add_complex("/no/such/group", {1}), RunError);
    if (value == 1) file.commit();
  }
  CHECK(read_back(path, "/value").at(0) == 1);
  CHECK(std::distance(fs::directory_iterator(folder.path), fs::directory_iterator()) == 1);
  CHECK_THROWS_AS(FieldsFile(folder.path / "missing" / "fields.h5", "um"), RunError);
}

TEST_CASE("a file that cannot grow is an error, and leaves nothing behind") {
  const Folder folder;
  rlimit before{};
  REQUIRE(getrlimit(RLIMIT_FSIZE, &before) == 0);
  {
    FieldsFile file(folder.path / "fields.h5", "um");
    const rlimit small{1 << 24, before.rlim_max};
    REQUIRE(setrlimit(RLIMIT_FSIZE, &small) == 0);
    CHECK_THROWS_AS(file.add_complex("/large", {2000, 2000}), RunError);
  }
  REQUIRE(setrlimit(RLIMIT_FSIZE, &before) == 0);
  CHECK(fs::is_empty(folder.path));
}

TEST_CASE("monitors past a limit are refused by their key") {
  const auto refusal = [](const std::string& keys) -> std::string {
    try {
      monitor("m", keys).kind->check(1);
    } catch (const InputError& error) {
      return error.what();
    }
    return "";
  };
  const auto says = [&](const std::string& keys, const std::string& words) {
    return refusal(keys).find(words) != std::string::npos;
  };
  CHECK(refusal(R"("type": "map", "x": [0, 1e5], "y": [0, 1e5])").empty());
  CHECK(says(R"("type": "map", "x": [0, 1], "y": [0, 1], "samples": [1e6, 1e6])", "limit of 100000000"));
  CHECK(says(R"("type": "map", "x": [1, 0], "y": [0, 1])", "monitors.m.x"));
  CHECK(says(R"("type": "points", "at": [])", "monitors.m.at"));
  CHECK(refusal(R"("type": "points", "at": [[0, 1e300]])").starts_with("at: "));
  CHECK(refusal(R"("type": "line", "from": [1, 1], "to": [1, 1])").starts_with("to: "));
  CHECK(refusal(R"("type": "line", "from": [1, 1, 0], "to": [1, 1, 2])").empty());
  CHECK(refusal(R"("type": "flux", "from": [0, 0], "to": [1e8, 0])").starts_with("to: "));
  CHECK(refusal(R"("type": "far_field", "angles": [0, 400])").starts_with("angles: "));
}
