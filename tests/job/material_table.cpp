#include <doctest/doctest.h>
#include <unistd.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "job/keys/keys.hpp"
#include "job/reading/text.hpp"
#include "support/mutations.hpp"

using namespace colonnade;

namespace {

Complex index_at(const std::string& text, double wavelength = 0.5) {
  return std::sqrt(parse_material_table(text, "film.csv", wavelength).at(wavelength).zz);
}

std::string refusal(const std::string& text) {
  try {
    index_at(text);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace

TEST_CASE("one material reads alike in every form") {
  // A quarter of the way from 2.4 + 0.2i at 400 nm to 2 + 0i at 800 nm.
  for (const std::string text : {
           "Wavelength (nm),n,k\n400,2.4,0.2\n800,2,0\n",
           "wl,n\n0.4,2.4\n0.8,2\n\nwl,k\n0.4,0.2\n0.8,0\n",
           "# wl k\n0.4 0.2\n0.6 0.1\n# wl n\n0.4 2.4\n0.8 2\n",
           "wl,n,wl,k\n0.4,2.4,0.3,0.25\n0.8,2,0.6,0.1\n",
           "\u03BB [\u00B5m];n;k\n0,8;2;0\n0,4;2,4;0,2\n",
           "wl,n,wl,k\n0.4,2.4,0.3,0.25\n0.6,2.2,0.6,0.1\n0.8,2,,\n",
           "Wavelength (A),n,k\n4000,2.4,0.2\n8000,2,0\n",
           "# Wavelength (A) n k\n4000 2.4 0.2\n8000 2 0\n",
           "Wavelength (nm) Refractive index Extinction coefficient\n400 2.4 0.2\n800 2 0\n",
           "Mo Density=10.2\n Wavelength (nm), Delta, Beta\n400 -1.4 0.2\n800 -1 0\n",
           "Wavelength (nm)\tn\talpha (1/cm)\n400\t2.4\t62831.85307\n800\t2\t0\n",
           "wl;n;\u03B1 [\u00B5m\u207B\u00B9]\n0,4;2,4;6,283185307\n0,8;2;0\n",
           "nm,n,k,reflectance\n400,2.4,0.2,0.17\n800,2,0,0.11\n",
           "nm,n,k\n300,2.5,\n400,2.4,0.2\n600,2.2,0.1\n800,2,\n",
           "nm\tn\tk\n400\t2,4\t0,2\n600\t2,2\t0,1\n800\t2\n",
           "400 2.4 0.2\n800 2 0\n",
           "k\t\tn\t\tnm\n0.2\t\t2.4\t\t400\n0\t\t2\t\t800\n",
           "wl,n,,wl,k\n0.4,2.4,,0.3,0.25\n0.8,2,,0.6,0.1\n",
           "wl,n,note\n0.4,2.4,a\n0.8,2,b\nwl,k,note\n0.4,0.2,c\n0.8,0,d\n",
           "0.4\t2.4\t0.2\n0.8\t2\t0\n",
           "4e-7,2.4,0.2\n8e-7,2,0\n",
           "A 100 nm film: n and k\n0.4,2.4,0.2\n0.8,2,0\n",
           "Opt. Const. of a film\nAngstroms\nnk\n4000\t2.4\t0.2\n8000\t2\t0\n",
           "Wavelength (\u00C5)  k  n\n4000 0.2 2.4\n8000 0 2\n",
           "lambda,k,n\nmm,-,-\n0.0004,0.2,2.4\n0.0008,0,2\n",
           "\"Wavelength, nm\",\"Refractive index\",\"Extinction coefficient\"\n400,2.4,0.2\n800,2,0\n",
           ",wavelength_nm,n,k\n0,400,2.4,0.2\n1,800,2,0\n",
           "nm,Re(n),Im(n),note\n400,2.4,0.2,measured\n800,2,0,fitted\n",
           "Energy (eV),n,k\n3.09960495,2.4,0.2\n1.549802475,2,0\n",
           "Energy (eV),Wavelength (nm),alpha (1/cm),n,k\n3.1,400,6e4,2.4,0.2\n1.5,800,0,2,0\n",
           "Wellenl\u00E4nge (nm);Brechzahl;Extinktion\n400;2,4;0,2\n800;2;0\n",
       }) {
    INFO(text);
    CHECK(std::abs(index_at(text) - Complex(2.3, 0.15)) < 1e-8);
  }
  CHECK(std::abs(index_at("nm,n\n400,2.4\n800,2\n") - 2.3) < 1e-12);
  CHECK(std::abs(index_at("400,2.4\n800,2\n") - 2.3) < 1e-12);
  CHECK(std::abs(index_at("wl,n\n0.4,2.4\n0.8,2\nwl,k\n0.3,0.1\n0.4,1e-8\n") - 2.3) < 1e-12);
}

TEST_CASE("a table that could be misread is refused") {
  const std::pair<const char*, const char*> faults[] = {
      {"", "empty"},
      {"400\n800\n", "1 columns"},
      {"400,2,0,1\n800,2,0,1\n", "4 columns"},
      {"wl,eps1,eps2\n0.4,5,1\n0.8,4,0\n", "\"eps1\""},
      {"wl,Re(eps),Im(eps)\n0.4,5,1\n0.8,4,0\n", "\"Re(eps)\""},
      {"Frequency (THz),n,k\n400,2,0\n800,2,0\n", "\"Frequency (THz)\""},
      {"0.4,-5,1\n0.8,-20,1\n", "line 1: n is -5"},
      {"10,2,0\n2000,2,0\n", "in nm or in um"},
      {"nm,n\n400,2,4\n800,2,1\n", "header names 2 columns"},
      {"wl,k\n0.4,0\n0.8,0\n", "no n"},
      {"wl,n_o,n_e\n0.4,2,2.1\n0.8,2,2.1\n", "n a second time"},
      {"0.4,2.4\n0.8,2\n\n0.4,0.2\n0.8,0\n", "header of its own"},
      {"wl,n\n0,2\n0.8,2\n", "line 2: the wavelength is 0"},
      {"wl,n\n0.4,2\n0.8,2\n\nwl,k\n0.4,0\n0.8,#N/A\n", "line 7"},
      {"nm,n,k\n400,,0.2\n600,2,0.1\n800,2,\n", "line 2"},
      {"nm\tn\tk\n400\t\t0.2\n600\t2\t0.1\n800\t2\n", "line 2"},
      {"wl,epsr,epsi\n0.4,5,1\n0.8,4,0\n", "\"epsr\""},
      {"wl,Dielectric constant (real)\n0.4,5\n0.8,4\n", "\"Dielectric constant (real)\""},
      {"wl,n^2\n0.4,5\n0.8,4\n", "\"n^2\""},
      {"wl,group index\n0.4,2.5\n0.8,2.1\n", "\"group index\""},
      {"nm,Psi,Delta\n400,25,120\n800,21,140\n", "\"Psi\""},
      {"f (GHz),n,k\n400,2,0\n800,2,0\n", "\"f (GHz)\""},
      {"1/cm,n,k\n400,2,0\n800,2,0\n", "\"1/cm\""},
      {"wavelength (cm-1),n,k\n400,2,0\n800,2,0\n", "\"wavelength (cm-1)\""},
      {"nm,n,loss\n400,2,1\n800,2,0\n", "\"loss\""},
      {"nm,n,alpha\n400,2,1\n800,2,0\n", "\"alpha\""},
      {"# wl epsr epsi\n0.4 5 1\n0.8 4 0\n", "\"epsr\""},
      {"# The frequency is in GHz\n400 2 0\n800 2 0\n", "GHz"},
      {"# The second column holds the group index\n0.4 2\n0.8 2\n", "group index"},
      {"lambda,n,k\nTHz,-,-\n400,2,0\n800,2,0\n", "THz"},
      {"nm;n;k\n400;2,4;\n800;2;\n", "\"k\" has no values"},
      {"nm,n,k\n400,2.4,n/a\n800,2,n/a\n", "film.csv"},
      {"um;n\n1,200;2\n1,500;2\n", "\"1,200\""},
      {"nm,n,k\n300,2,0.001\n400,2,0.0009\n800,2,\n", "range of its k"},
      {"nm,n\n600,2\n800,2\n", "0.6 to 0.8 um"}};
  for (const auto& fault : faults) {
    const std::string message = refusal(fault.first);
    INFO(message);
    CHECK(message.starts_with("film.csv"));
    CHECK(message.find(fault.second) != std::string::npos);
  }
}

TEST_CASE("wavelengths of 100 and more without a unit are micrometres only for terahertz waves") {
  const std::string text = "wl,n\n400,2.4\n800,2\n";
  CHECK(std::abs(index_at(text, 500) - 2.3) < 1e-12);
  CHECK(std::abs(index_at(text, 0.5) - 2.3) < 1e-12);
}

TEST_CASE("a material in use warns once that its k falls short") {
  const auto file =
      std::filesystem::temp_directory_path() / ("colonnade-" + std::to_string(getpid()) + ".csv");
  std::ofstream(file) << "nm,n,k\n400,2,0.1\n500,2,0\n800,2,\n";
  Json document{{"materials", {{"film", {{"file", file.string()}}}}}, {"material", "film"}};
  const JsonOptions job(document, {"job", ""});
  InputFiles files(".");
  Problem problem;
  problem.micrometres_per_unit = 1e-3;
  for (const double wavelength : {450, 600, 700}) problem.cases.emplace_back().wavelength = wavelength;
  Materials materials(job, files, problem);
  std::filesystem::remove(file);
  CHECK(materials.warnings(problem).empty());
  materials.named_by(job);
  const std::vector<std::string> warnings = materials.warnings(problem);
  REQUIRE(warnings.size() == 1);
  CHECK(warnings[0].starts_with("The material \"film\" has k only from 0.4 to 0.5 um, so at 0.6 um"));
}

TEST_CASE("a damaged material table gives a finite index or is refused") {
  const int refused = refused_mutations(
      "A film\nWavelength (nm);n\n800;2,1\n600;2,2\n400;2,3\n\nwl;k\n0,4;0,01\n0,7;0\n", 2000,
      [](const std::string& bytes) { REQUIRE(std::isfinite(std::abs(index_at(decode_text(bytes, "f"))))); });
  CHECK((refused > 0 && refused < 2000));
}
