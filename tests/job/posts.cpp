// Sites, the choice of unit cells and the objectives of jobs in three dimensions. Nothing here is solved.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include "core/draws.hpp"
#include "design/geometry.hpp"
#include "design/registry.hpp"
#include "design/starts/posts/cell_library.hpp"
#include "job/job.hpp"
#include "parametrizations/posts/post_sites.hpp"

using namespace colonnade;

namespace {

Job posts_job(const std::string& keys) {
  static const Registry registry;
  return Job::parse(R"({"version": 1, "unit": "nm", "geometry": "3d", "wavelength": 500,
      "materials": {"glass": {"index": 1.5}}, "background": [{"material": "glass", "top": 0}, {"material": "air"}],
      "shapes": [{"type": "post", "at": [0, 0], "z": [0, 400], "material": "glass", "diameter": 200}], )" +
                        keys + "}",
                    ".", registry);
}

/// The score of a job's first case, if its measurements had these amplitudes.
Score score_of(const Job& job,
               const std::function<Complex(const Measurement&, std::size_t part)>& amplitude) {
  const Case& which = job.problem().cases.front();
  const auto context = job.problem().geometry->context(job.problem(), which);
  const std::vector<Measurement>& all = which.measurements.value();
  std::vector<Complex> amplitudes;
  for (std::size_t i = 0; i < all.size(); ++i)
    amplitudes.push_back(amplitude(all[i], i * context->parts().size() / all.size()));
  return context->score(*which.objective, amplitudes);
}

}  // namespace

TEST_CASE("an aperture holds each site whose centre lies in it, and finds each by its place") {
  Draws draws(3);
  for (int trial = 0; trial < 40; ++trial) {
    const PostLattice lattice{1 + draws.next() / 2, trial % 2 == 0};
    const bool round = trial % 4 < 2;
    const double x = 4 + 3.9 * draws.next(), y = round ? x : 4 + 3.9 * draws.next();
    const PostSites sites(lattice, Aperture{{x, y}, round});
    const std::vector<Post> posts = sites.posts();
    Index count = 0;
    for (int j = -30; j <= 30; ++j) {
      for (int i = -30; i <= 30; ++i) {
        const Complex at =
            lattice.pitch * (1.0 * i + 1.0 * j * std::polar(1.0, lattice.hexagonal ? pi / 3 : pi / 2));
        const bool inside = round ? std::abs(at) <= x : std::abs(at.real()) <= x && std::abs(at.imag()) <= y;
        const std::optional<Index> found = sites.site_at({at.real() + 1e-4, at.imag()}, 1e-3);
        REQUIRE(found.has_value() == inside);
        if (!found) continue;
        CHECK(*found == count);
        CHECK(std::abs(Complex(posts[count].at.x, posts[count].at.y) - at) < 1e-12);
        ++count;
      }
    }
    CHECK(sites.size() == count);
  }
}

TEST_CASE("a supercell holds one copy of each site") {
  for (const bool hexagonal : {false, true}) {
    const PostLattice lattice{0.3, hexagonal};
    for (int m = 1; m <= 4; ++m) {
      for (int k = -2; k <= 2; ++k) {
        const int n = 5 - m;
        const PostSites sites(lattice, CellVectors{lattice.at(m, 0), lattice.at(k, n)});
        CHECK(sites.size() == m * n);
        const auto site = sites.site_at(lattice.at(1, -1), 1e-6);
        CHECK((site && site == sites.site_at(lattice.at(1 + 3 * m - 2 * k, -1 - 2 * n), 1e-6)));
      }
    }
  }
}

TEST_CASE("cells are chosen by their phase, from one turn and beside a resonance") {
  // The phase turns 1.5 times from 0 to 1, and once more in a narrow resonance that keeps all the light.
  constexpr double resonance = 0.4, half_width = 0.004;
  const auto amplitude = [&](double size) {
    return std::polar(1.0, 3 * pi * size) * Complex(size - resonance, -half_width) /
           Complex(size - resonance, half_width);
  };
  std::vector<LibraryCell> library;
  for (int i = 0; i <= 64; ++i) library.push_back({i / 64.0, amplitude(i / 64.0)});
  constexpr int phases = 100;
  const std::vector<LibraryCell> cells = cells_by_phase(library, phases);
  double field = 0;
  for (int i = 0; i < phases; ++i) {
    CHECK(std::abs(cells[i].diameter - resonance) > 3 * half_width);
    field += (amplitude(cells[i].diameter) * std::polar(1.0, -2 * pi * i / phases)).real() / phases;
  }
  CHECK(field > 0.99);
}

TEST_CASE("a polarization counts its own part of the field") {
  const Complex ex(0.3, -0.7), ey(1.1, 0.2), ez(0.5, 0.5);
  const auto intensity = [&](const std::string& keys, double z) {
    const Job job = posts_job(fmt::format(
        R"("source": {{"type": "plane_wave", "azimuth": 30}}, "objective": {{"type": "intensity", "at": [0, 0, {}]{}}})",
        z, keys));
    return score_of(job,
                    [&](const Measurement& each, std::size_t) {
                      return std::array{ex, ey,
                                        ez}[static_cast<std::size_t>(std::get<SpaceField>(each).component)];
                    })
        .value;
  };
  const Complex i(0, 1);
  CHECK(intensity("", 0) == doctest::Approx(std::norm(ex) + std::norm(ey) + std::norm(ez)));
  CHECK(intensity(R"(, "polarization": "y")", 900) == doctest::Approx(std::norm(ey)));
  CHECK(intensity(R"(, "polarization": "TE")", 900) ==
        doctest::Approx(std::norm(std::sqrt(0.75) * ey - ex / 2.0)));
  CHECK(intensity(R"(, "polarization": "left")", 900) == doctest::Approx(std::norm(ex - i * ey) / 2));
  CHECK(intensity(R"(, "polarization": "left")", -900) == doctest::Approx(std::norm(ex + i * ey) / 2));
}

TEST_CASE("the derivatives of an objective under unpolarized light are those of its value") {
  const Job job = posts_job(
      R"("source": {"type": "plane_wave"}, "polarization": "unpolarized", "objective": {"type": "sum", "terms": [
      {"objective": {"type": "strehl", "focus": [0, 0, 900]}},
      {"weight": -0.3, "objective": {"type": "intensity", "at": [9, 0, 900], "polarization": "right"}}]})");
  Draws draws(5);
  std::vector<Complex> amplitudes(job.problem().cases.front().measurements.value().size());
  for (Complex& amplitude : amplitudes) amplitude = {draws.next(), draws.next()};
  const auto score = [&](std::size_t moved, Complex step) {
    std::size_t next = 0;
    return score_of(job, [&](const Measurement&, std::size_t) {
      const std::size_t own = next++;
      return amplitudes[own] + (own == moved ? step : 0);
    });
  };
  const Complex step(1e-5, 2e-5);
  for (std::size_t k = 0; k < amplitudes.size(); ++k) {
    CHECK((score(k, step).value - score(k, -step).value) / 1e-5 ==
          doctest::Approx(4 * (score(k, 0).derivatives[k] * step).real() / 1e-5));
  }
}
