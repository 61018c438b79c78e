#include "core/material.hpp"

#include <doctest/doctest.h>

#include <sstream>

#include "colonnade/errors.hpp"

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
  CHECK(refusal(both, 0.7).find("1 to 3 um") != std::string::npos);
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
