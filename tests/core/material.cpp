#include "core/materials/material.hpp"

#include <doctest/doctest.h>

#include <sstream>

#include "colonnade/errors.hpp"
#include "core/materials/dispersion.hpp"
#include "core/materials/material_library.hpp"

namespace colonnade {
namespace {

std::string formula(int number, const std::string& coefficients) {
  return "DATA:\n  - type: formula " + std::to_string(number) +
         "\n    wavelength_range: 0.5 3\n    coefficients: " + coefficients + "\n";
}

Complex permittivity(const std::string& text, double wavelength) {
  return Material::from_yaml(text, "test.yml").at(wavelength).zz;
}

std::string refusal(const std::string& text, double wavelength = 1) {
  try {
    permittivity(text, wavelength);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

TEST_CASE("each formula gives its closed-form value at 2 um") {
  const auto square = [](double n) { return n * n; };
  const auto gives = [](int number, const char* coefficients, double expected) {
    return std::abs(permittivity(formula(number, coefficients), 2) - expected) < 1e-12;
  };
  CHECK(gives(1, "0.5 0.7 0.5 -1 4", 1.5 + 2.8 / 3.75 + 4.0 / 12));
  CHECK(gives(2, "0.5 0.7 0.5 2", 1.5 + 2.8 / 3.5 + 2));
  CHECK(gives(3, "2 0.25 2 4 -3", 3.5));
  CHECK(gives(4, "2 1 3 3 1 1 0 9 0.5 0.5 -1 1 1", 2 + 8 + 1 + 0.25 + 2));
  CHECK(gives(5, "1.5 0.4 -2", square(1.6)));
  CHECK(gives(6, "0.1 2 10.25", square(1.3)));
  CHECK(gives(7, "1 3.972 15.776784 0.25 0.0625 0.015625", square(6)));
  CHECK(gives(8, "0.1 0.1 2 0.05", 4));
  CHECK(gives(9, "2 3 1 4 1.5 0.75", 5));
  // The absent second pole of formula 4 lies at 0^0 = 1 um.
  CHECK(permittivity(formula(4, "2 1 0 0.5 1"), 1).real() == doctest::Approx(4));
}

TEST_CASE("tables are interpolated, and k joins a formula") {
  const std::string table =
      "DATA:\r\n  - type: tabulated nk\r\n    data: |\r\n      2 3 +1e-1\r\n\r\n      1\t2 0.3\r\n";
  CHECK(std::abs(std::sqrt(permittivity(table, 1.25)) - Complex(2.25, 0.25)) < 1e-12);
  CHECK(std::abs(std::sqrt(permittivity(table, 2)) - Complex(3, 0.1)) < 1e-12);
  const std::string both = formula(5, "1.5") + "  - type: tabulated k\n    data: |\n      1 0\n      5 0.4\n";
  CHECK(std::abs(std::sqrt(permittivity(both, 2)) - Complex(1.5, 0.1)) < 1e-12);
  CHECK(refusal(both, 0.4).find("0.5 to 3 um") != std::string::npos);
}

std::string glass_with_k(const std::string& first, const std::string& last) {
  return formula(5, "1.5") + "  - type: tabulated k\n    data: |\n      1 " + first + "\n      2 " + last +
         "\n";
}

TEST_CASE("beyond a table of k, a material is clear only if it was so at that end") {
  const std::string text = glass_with_k("0.2", "5e-8");
  CHECK(permittivity(text, 2.5) == Complex(2.25, 0));
  CHECK(refusal(glass_with_k("0.2", "5e-4"), 2.5).find("range of its k") != std::string::npos);
  CHECK(refusal(text, 0.7).find("range of its k, 1 to 2 um") != std::string::npos);
  CHECK(permittivity(glass_with_k("1e-8", "0.2"), 0.7) == Complex(2.25, 0));
  const Material material = Material::from_yaml(text, "test.yml");
  CHECK(material.dispersion()->assumption(2.5));
  CHECK_FALSE(material.dispersion()->assumption(2));
}

TEST_CASE("noise about k = 0 is no gain, but a larger negative k is") {
  CHECK(permittivity(glass_with_k("-1e-9", "-2e-5"), 1.5) == Complex(2.25, 0));
  CHECK(permittivity(glass_with_k("-0.01", "-0.01"), 1.5).imag() == doctest::Approx(-0.03));
  CHECK(permittivity(glass_with_k("1e-9", "1e-9"), 1.5).imag() * 1e9 == doctest::Approx(3));
}

TEST_CASE("the library agrees with handbook values") {
  struct Known {
    const char* name;
    double wavelength;
    Complex permittivity;
    double within;
  };
  const auto square = [](Complex n) { return n * n; };
  const Known values[] = {
      {"SiO2", 0.5875618, square(1.45846), 1e-5}, {"silica", 1.55, square(1.4440), 1e-4},
      {"Si3N4", 1.55, square(1.996), 1e-3},       {"nitride", 0.633, square(2.03), 0.02},
      {"Si", 1.55, square(3.476), 1e-3},          {"silicon", 0.6328, square({3.882, 0.019}), 5e-3},
      {"Si", 10.6, square(3.418), 3e-3},          {"TiO2", 0.532, square(2.43), 0.03},
      {"sapphire", 0.5893, square(1.7681), 2e-4}, {"Al2O3", 1.064, square(1.7545), 2e-4},
      {"PMMA", 0.5875618, square(1.4918), 2e-3},  {"gold", 0.633, {-11.7, 1.26}, 0.01},
      {"Au", 1.55, {-115, 11.3}, 0.01},           {"Ag", 0.633, {-18.3, 0.48}, 0.01},
      {"silver", 1.55, {-129, 3.3}, 0.01},        {"Al", 0.633, square({1.37, 7.62}), 0.04}};
  for (const Known& known : values) {
    INFO(std::string(known.name), " at ", known.wavelength);
    CHECK(std::abs(library_material(known.name).value().at(known.wavelength).zz / known.permittivity - 1.0) <
          known.within);
  }
}

TEST_CASE("every library material is passive, covers the visible and 1.55 um, and ends") {
  for (const std::string& name : library_names()) {
    INFO(name);
    const Material material = library_material(name).value();
    for (double wavelength = 0.42; wavelength < 1.6; wavelength += 0.005) {
      const Complex index = std::sqrt(material.at(wavelength).zz);
      CHECK(index.imag() >= 0);
      // A slip in one row of a table would show as a jump.
      CHECK(std::abs(std::sqrt(material.at(wavelength + 0.005).zz) - index) < 0.12);
    }
    CHECK_THROWS_AS(material.at(0.1), InputError);
    CHECK_THROWS_AS(material.at(20), InputError);
  }
  CHECK_FALSE(library_material("unobtainium"));
}

TEST_CASE("a broken file is refused, by its name and its fault") {
  const std::pair<std::string, const char*> faults[] = {
      {"", "no list named DATA"},
      {"DATA: [", "line 1"},
      {"DATA: " + std::string(100'000, '['), "not valid YAML"},
      {"DATA: &a [*a]", "`type`"},
      {"DATA: []", "gives no n"},
      {"DATA:\n  - type: formula 10\n", "formula 1 to formula 9"},
      {"DATA:\n  - type: tabulated n\n", "needs `data`"},
      {"DATA:\n  - type: tabulated nk\n    data: 1 2\n", "3 numbers"},
      {formula(1, "1,5"), "\"1,5\""},
      {formula(1, "nan"), "finite"},
      {formula(8, "1 2 3 4 5"), "from 1 to 4"},
      {formula(2, "0 1 1"), "finite and positive"},
      {formula(5, "1") + formula(5, "2"), "given twice"},
      {formula(5, "1") + formula(5, "2").substr(6), "gives n twice"}};
  for (const auto& fault : faults) {
    const std::string message = refusal(fault.first);
    INFO(message);
    CHECK(message.starts_with("test.yml: "));
    CHECK(message.find(fault.second) != std::string::npos);
  }
}

}  // namespace
}  // namespace colonnade
