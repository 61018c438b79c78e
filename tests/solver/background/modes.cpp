#include "solver/background/green/modes.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "colonnade/errors.hpp"
#include "solver/background/stacks.hpp"

namespace colonnade {
namespace {

/// The phase that mode `order` of a slab in vacuum lacks: ky t - 2 atan(p decay / ky) - order pi.
Complex phase_deficit(const Medium& slab, Complex index, int order) {
  const Complex core = slab.permittivity[1];
  const Complex ky = std::sqrt(core - index * index), decay = std::sqrt(index * index - 1.0);
  return 2 * pi * ky * -slab.faces[0] - 2.0 * std::atan(slope_divisor(slab, 1) * decay / ky) - order * pi;
}

}  // namespace

TEST_CASE("A slab has all the modes of its dispersion relation") {
  for (const Polarization polarization : stacks::both) {
    for (const double thickness : {0.01, 0.45, 1.3, 10.0}) {
      for (const Complex core : {Complex(2.2), Complex(12.1), Complex(12.1, 1e-3)}) {
        const Medium medium = stacks::slab(polarization, thickness, core);
        const std::vector<Mode> modes = find_modes(medium);
        CHECK(modes.size() == std::ceil(2 * thickness * std::sqrt(core.real() - 1)));
        for (int order = 0; order < std::ssize(modes); ++order) {
          CHECK(std::abs(phase_deficit(medium, modes[order].effective_index, order)) < 1e-8);
        }
      }
    }
  }
}

TEST_CASE("A mode appears just above its cut-off, and not below") {
  for (const Polarization polarization : stacks::both) {
    const double cut_off = 1 / (2 * std::sqrt(1.2));
    CHECK(find_modes(stacks::slab(polarization, cut_off * (1 - 1e-4))).size() == 1);
    CHECK(find_modes(stacks::slab(polarization, cut_off * (1 + 1e-4))).size() == 2);
  }
}

TEST_CASE("Modes are orthonormal, and the first is positive") {
  for (const Polarization polarization : stacks::both) {
    const Medium medium = stacks::slab(polarization, 1.25, 4);
    const Mode first = find_mode(medium, 0), third = find_mode(medium, 2);
    constexpr double step = 2.5e-4;
    Complex norm = 0, cross = 0;
    for (double y = -5 + step / 2; y < 4; y += step) {
      const Complex weighted = step * third.profile(y).value / slope_divisor(medium, medium.layer_at(y));
      norm += third.effective_index * weighted * std::conj(third.profile(y).value);
      cross += weighted * first.profile(y).value;
    }
    CHECK(std::abs(norm - 1.0) < 1e-6);
    CHECK(std::abs(cross) < 1e-6);
    CHECK(std::abs(third.self_overlap - 1.0) < 1e-10);
    CHECK(std::abs(std::arg(first.profile(-0.3).value)) < 1e-10);
  }
}

TEST_CASE("Two distant guides have a pair of nearly equal modes") {
  const Medium pair{1, Polarization::TE, {1.0, 4.0, 1.0, 4.0, 1.0}, {0, 0.2, 2.2, 2.4}};
  const std::vector<Mode> modes = find_modes(pair);
  REQUIRE(modes.size() == 2);
  const Complex alone = find_mode(stacks::slab(Polarization::TE, 0.2, 4), 0).effective_index;
  CHECK(modes[0].effective_index.real() > alone.real());
  CHECK(std::abs(modes[0].effective_index + modes[1].effective_index - 2.0 * alone) < 1e-10);
}

TEST_CASE("A metal face guides a plasmon in TM only") {
  const std::vector<Mode> modes = find_modes({1, Polarization::TM, {stacks::gold, 2.0}, {0}});
  REQUIRE(modes.size() == 1);
  CHECK(std::abs(modes[0].effective_index - std::sqrt(2.0 * stacks::gold / (2.0 + stacks::gold))) < 1e-12);
  CHECK(find_modes({1, Polarization::TE, {stacks::gold, 2.0}, {0}}).empty());
}

TEST_CASE("A silicon handle makes the modes leak, and keeps their numbers and norms") {
  for (const Polarization polarization : stacks::both) {
    const std::vector<Mode> ideal = find_modes({1, polarization, {2.085, 12.1, 1.0}, {0, 0.142}});
    for (const double oxide : {0.65, 1.29, 6.0}) {
      const std::vector<Mode> modes = find_modes(stacks::soi(polarization, oxide));
      REQUIRE(modes.size() == ideal.size());
      CHECK(modes[0].leaky);
      CHECK(modes[0].effective_index.imag() > -1e-14);
      CHECK(std::abs(modes[0].effective_index - ideal[0].effective_index) < 1e-3);
      CHECK(std::abs(modes[0].profile(0.1).value / ideal[0].profile(0.1).value - 1.0) < 1e-3);
    }
  }
  CHECK(find_mode(stacks::soi(Polarization::TM, 0.65), 0).effective_index.imag() > 1e-6);
}

TEST_CASE("Asking for a missing mode lists those that exist") {
  std::string message;
  try {
    find_mode(stacks::slab(Polarization::TE), 3);
  } catch (const InputError& error) {
    message = error.what();
  }
  CHECK(message.find("order 0 (effective index 1.3") != std::string::npos);
  CHECK_THROWS_AS(find_mode(stacks::glass(Polarization::TE), 0), InputError);
}

}  // namespace colonnade
