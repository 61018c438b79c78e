// The libFuzzer target for every reader that we wrote. COLONNADE_READER chooses one. A reader may accept its
// input or throw InputError: anything else is a finding.
#include <algorithm>
#include <cstdlib>
#include <functional>
#include <map>

#include "design/registry.hpp"
#include "job/contents.hpp"
#include "job/folder/checkpoint.hpp"
#include "job/folder/design_file.hpp"
#include "job/keys/keys.hpp"
#include "job/keys/source_types.hpp"
#include "job/reading/table.hpp"
#include "job/reading/text.hpp"
#include "job/regions/edges/layout/gdsii.hpp"
#include "job/regions/edges/pillar_file.hpp"

using namespace colonnade;

namespace {

const Registry& registry() {
  static const Registry built_in;
  return built_in;
}

void read_table(std::string_view bytes) {
  const std::string text = decode_text(bytes, "file");
  const Table table = parse_table(text, "file");
  if (table.values.empty() || table.values.size() != table.rows() * table.columns) std::abort();
  parse_samples(text, "file");
}

void require_row(const std::vector<double>& edges) {
  if (edges.size() % 2 != 0 || !std::is_sorted(edges.begin(), edges.end())) std::abort();
}

void read_pillar_table(std::string_view bytes) {
  for (const auto& region : parse_pillar_table(decode_text(bytes, "file"), "file", 1))
    require_row(region.second);
}

void read_layout(std::string_view bytes) {
  constexpr std::size_t most_shapes = 10'000;
  const gdsii::Library library = gdsii::decode(bytes, "file");
  const gdsii::Hierarchy hierarchy(library, "file");
  for (const std::string& cell : hierarchy.top_cells()) {
    for (const gdsii::Layer layer : hierarchy.layers(cell))
      require_row(gdsii::stripe_edges(hierarchy.flatten(cell, layer, most_shapes), 1, "file"));
  }
}

/// Mends the checksum, which would otherwise stop every changed input at the door.
void read_checkpoint(std::string_view bytes) {
  std::string mended(bytes.substr(0, bytes.size() - std::min<std::size_t>(bytes.size(), 4)));
  const std::uint32_t sum = checksum(mended);
  for (int shift = 0; shift < 32; shift += 8) mended += static_cast<char>(sum >> shift);
  const auto checkpoint = decode_checkpoint(mended, "file");
  if (!checkpoint) return;
  static const Job job = Job::load(COLONNADE_STORED_JOB, registry());
  Optimization loop(job.problem(), job.contents().optimizer.value());
  loop.restore(checkpoint->loop);
  loop.best_values();
}

const std::map<std::string, std::function<void(std::string_view)>> readers{
    {"job", [](std::string_view bytes) { Job::parse(bytes, "no folder", registry()); }},
    {"table", read_table},
    {"design", [](std::string_view bytes) { parse_design(decode_text(bytes, "file"), "file", 1); }},
    {"material",
     [](std::string_view bytes) { Material::from_yaml(decode_text(bytes, "file"), "file").at(0.55); }},
    {"material_table",
     [](std::string_view bytes) { parse_material_table(decode_text(bytes, "file"), "file", 0.55).at(0.55); }},
    {"pillar_table", read_pillar_table},
    {"layout", read_layout},
    {"checkpoint", read_checkpoint},
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const char* name = std::getenv("COLONNADE_READER");
  try {
    readers.at(name != nullptr ? name : "job")({data, size});
  } catch (const InputError& error) {
    printable(error.what());
  }
  return 0;
}
