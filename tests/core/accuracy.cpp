#include "core/accuracy.hpp"

#include <doctest/doctest.h>

using namespace colonnade;

TEST_CASE("gain is found in a coat, and along either axis of a crystal layer") {
  for (const double loss : {0.1, -0.1}) {
    PillarRow row{{0, 1}, {0, 1}, Permittivity::isotropic(4)};
    row.profile.coat = 0.05;
    row.coat_permittivity = Permittivity::isotropic({2, loss});
    CHECK(has_gain(Medium{}, {{}, {row}}) == (loss < 0));
    const Medium crystal{1, Polarization::TM, {2.0, 1.0}, {0}, {{3, loss}, 1.0}};
    CHECK(has_gain(crystal, {}) == (loss < 0));
  }
}
