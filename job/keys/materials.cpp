// The keys `materials` and `background`.
#include <fmt/format.h>

#include <algorithm>

#include "core/materials/dispersion.hpp"
#include "core/materials/material_library.hpp"
#include "job/keys/keys.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

Complex read_permittivity(const JsonOptions& owner, const std::string& key) {
  const Complex value = owner.complex(key);
  constexpr double largest = limits::index * limits::index;
  owner.require(value != 0.0 && std::abs(value) <= largest, key,
                fmt::format("must not be 0, nor larger than the limit of {}", largest));
  return value;
}

bool is_yaml(const InputText& file) {
  if (has_ending(file.name, {".yml", ".yaml"})) return true;
  const auto holds = [&](const char* word) { return file.text.find(word) != std::string::npos; };
  return holds("DATA: [") || (holds("DATA") && holds("type") && (holds("coefficients") || holds("data:")));
}

Material read_material(const JsonOptions& materials, const std::string& name, InputFiles& files,
                       double wavelength) {
  const JsonOptions& material = materials.object(name);
  materials.require(material.keys().size() == 1, name,
                    R"(must have exactly one of the keys "index", "permittivity", "library" and "file")");
  if (material.has("library")) return library_material(material.choice("library", library_names())).value();
  if (material.has("file")) {
    const InputText file = files.read(material, limits::material_file_bytes);
    return is_yaml(file) ? Material::from_yaml(with_plain_signs(file.text), file.name)
                         : parse_material_table(file.text, file.name, wavelength);
  }
  if (material.has("index")) {
    const Complex index = material.complex("index");
    material.require(index.real() >= 0 && index != 0.0, "index", "must have a positive real part");
    material.require(std::abs(index) <= limits::index, "index",
                     fmt::format("the limit is {}", limits::index));
    return Material::from_index(index);
  }
  if (!material.holds_object("permittivity")) {
    return Material(Permittivity::isotropic(read_permittivity(material, "permittivity")));
  }
  const JsonOptions& tensor = material.object("permittivity");
  return Material({read_permittivity(tensor, "xx"), read_permittivity(tensor, "yy"),
                   read_permittivity(tensor, "zz"),
                   tensor.complex("xy") == 0.0 ? 0 : read_permittivity(tensor, "xy")});
}

}  // namespace

Materials::Materials(const JsonOptions& job, InputFiles& files, const Problem& problem)
    : defined_{{"air", Material()}} {
  if (job.has("materials")) {
    const JsonOptions& materials = job.object("materials");
    for (const std::string& name : materials.keys())
      defined_[name] =
          read_material(materials, name, files, shortest_wavelength(problem) * problem.micrometres_per_unit);
  }
  for (const auto& entry : defined_) names_.push_back(entry.first);
}

const Material& Materials::named_by(const JsonOptions& owner) {
  std::string name = owner.text("material");
  if (!defined_.contains(name)) name = owner.choice("material", names_);
  return used_.try_emplace(name, defined_.at(name)).first->second;
}

std::vector<std::string> Materials::warnings(const Problem& problem) const {
  std::vector<std::string> found;
  for (const auto& entry : used_) {
    const Dispersion* dispersion = entry.second.dispersion();
    if (dispersion == nullptr) continue;
    for (const Case& which : problem.cases) {
      if (auto warning = dispersion->assumption(which.wavelength * problem.micrometres_per_unit)) {
        found.push_back(fmt::format("The material {} {}", in_quotes(entry.first), *warning));
        break;
      }
    }
  }
  return found;
}

void read_background(const JsonOptions& job, Materials& materials, Problem& problem) {
  const std::size_t count = job.count("background");
  job.for_each("background", [&](const JsonOptions& layer) {
    problem.layers.push_back(materials.named_by(layer));
    const Permittivity sample =
        problem.layers.back().at(problem.cases[0].wavelength * problem.micrometres_per_unit);
    layer.require(
        sample.xy == 0.0 && (sample.xx == sample.yy || std::min(sample.xx.real(), sample.yy.real()) > 0),
        "material", "a background layer must be isotropic, or a dielectric whose tensor has no xy");
    if (problem.layers.size() == count) {
      layer.require(!layer.has("top"), "top", "the last layer has no end. Add a layer above it, such as air");
      return;
    }
    const double top = layer.number("top");
    layer.require(problem.faces.empty() || top > problem.faces.back(), "top",
                  "must be above the top of the layer before it: layers are listed from the bottom");
    problem.faces.push_back(top);
  });
}

}  // namespace colonnade
