#include <doctest/doctest.h>

#include "core/accuracy.hpp"
#include "solver/grid/grid.hpp"

namespace colonnade::limits_test {
namespace {

const Medium te{1, Polarization::TE, {1.0}, {}}, tm{1, Polarization::TM, {1.0}, {}};

Scene block(Complex permittivity, double height = 0.5) {
  return {{{Rectangle{{0, 1}, {0, height}}, Permittivity::isotropic(permittivity)}}, {}};
}

std::string warnings(const Medium& medium, const Scene& scene, double resolution = 0) {
  std::string all = gain_warning(medium, scene).value_or("");
  for (const std::string& text :
       grid_warnings(medium, scene, resolution > 0 ? resolution : default_resolution(medium, scene)))
    all += text;
  return all;
}

bool says(const std::string& text, const char* word) {
  return text.find(word) != std::string::npos;
}

TEST_CASE("the default resolution rises with the index, the thickness and TM, and not with the substrate") {
  const double base = default_resolution(te, block(4));
  CHECK(default_resolution(te, block(12)) > base);
  CHECK(default_resolution(te, block(4, 5)) > base);
  CHECK(default_resolution(tm, block(4)) > base);
  CHECK(default_resolution({1, Polarization::TE, {{-3000, 300}, 1.0}, {-1}}, block(4)) == base);
  CHECK(default_resolution({1, Polarization::TE, {1.0, 12.0}, {0}}, block(1)) ==
        default_resolution(te, block(12)));
}

TEST_CASE("doubtful jobs get a warning, and sound ones none") {
  CHECK(warnings(te, block({12, 0.1})).empty());
  CHECK(warnings(tm, block({12, 0.1})).empty());
  CHECK(warnings(te, block({-100, 10})).empty());
  CHECK(says(warnings(tm, block({-10, 1})), "metal"));
  CHECK(says(warnings(te, block({4, -0.1})), "gain"));
  CHECK(says(warnings(te, block(12), 20), "too low"));
  CHECK(says(warnings(te, {{{GaussianBump{{}, 1e-4}, Permittivity::isotropic(2)}}, {}}), "too narrow"));
  CHECK(
      says(warnings({1, Polarization::TM, {1.0, 2.0, 1.0}, {0.1, 0.1001}}, block(4)), "thinner than a cell"));
}

TEST_CASE("materials beyond the method are refused") {
  CHECK(beyond_grid(te, block({-5000, 100})));
  CHECK_FALSE(beyond_grid(tm, block({-10, 1})));
  CHECK_FALSE(beyond_maxwell(tm, block({-50, 3})));
  for (Complex permittivity : {Complex{-50, 3}, Complex{-3, 0}, Complex{0, 0}}) {
    CHECK(beyond_grid(tm, block(permittivity)));
  }
}

}  // namespace
}  // namespace colonnade::limits_test
