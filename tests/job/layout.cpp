// Streams that no layout editor would write. tests/python/test_import.py reads those of KLayout.
#include <doctest/doctest.h>

#include <algorithm>

#include "job/reading/text.hpp"
#include "job/regions/edges/layout/gdsii.hpp"
#include "job/regions/edges/pillar_file.hpp"
#include "support/mutations.hpp"

using namespace colonnade;

namespace {

std::string packed(std::initializer_list<std::int64_t> values, int size) {
  std::string bytes;
  for (const std::int64_t value : values) {
    for (int i = size - 1; i >= 0; --i) bytes += static_cast<char>(value >> (8 * i));
  }
  return bytes;
}

std::string record(int kind, const std::string& data = "") {
  return packed({4 + std::ssize(data), kind}, 2) + data;
}

std::string figure(int kind, std::initializer_list<std::int64_t> points, const std::string& more = "") {
  return record(kind) + record(0x0D02, packed({1}, 2)) + more + record(0x1003, packed(points, 4)) +
         record(0x1100);
}

std::string box(int left, int right, int kind = 0x0800) {
  return figure(kind, {left, 0, right, 0, right, 100, left, 100, left, 0});
}

std::string array(const std::string& name, int columns, int pitch, const std::string& more = "") {
  return record(0x0B00) + record(0x1206, name) + more + record(0x1302, packed({columns, 1}, 2)) +
         record(0x1003, packed({0, 0, std::int64_t{columns} * pitch, 0, 0, 0}, 4)) + record(0x1100);
}

std::string cell(const std::string& name, const std::string& elements) {
  return record(0x0502, std::string(24, '\0')) + record(0x0606, name) + elements + record(0x0700);
}

/// With a database unit of 1 nm.
std::string stream(const std::string& cells) {
  return record(0x0002, packed({600}, 2)) +
         record(0x0305, packed({0x3E4189374BC6A7F0, 0x3944B82FA09B5A54}, 8)) + cells + record(0x0400);
}

std::vector<double> edges_of(const std::string& bytes) {
  const gdsii::Library library = gdsii::decode(bytes, "a.gds");
  return gdsii::stripe_edges(gdsii::Hierarchy(library, "a.gds").flatten("TOP", {1, 0}, 10'000), 1e-3,
                             "a.gds");
}

std::string layout_refusal(const std::string& bytes) {
  try {
    edges_of(bytes);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

/// Each level holds the next so many times, in one place.
std::string nested(int levels, int copies, const std::string& leaf) {
  std::string cells = cell("TOP", box(0, 10) + array("0", copies, 0));
  for (int i = 0; i < levels; ++i) cells += cell(std::to_string(i), array(std::to_string(i + 1), copies, 0));
  return stream(cells + cell(std::to_string(levels), leaf));
}

const std::string sample =
    stream(cell("TOP", box(-50, -40, 0x2D00) + array("A", 3, 20) +
                           figure(0x0900, {80, 100, 80, 0}, record(0x0F03, packed({6}, 4)))) +
           cell("A", box(0, 10)));

}  // namespace

TEST_CASE("a BOX, an array and a path are stripes, and padding after the end is passed over") {
  CHECK(gdsii::decode(sample, "a.gds").metres * 1e9 == doctest::Approx(1).epsilon(1e-14));
  CHECK(edges_of(sample + std::string(100, '\0')) ==
        std::vector<double>{-50, -40, 0, 10, 20, 30, 40, 50, 77, 83});
}

TEST_CASE("a hierarchy costs only what its layer holds") {
  CHECK(edges_of(nested(60, 30'000, "")) == std::vector<double>{0, 10});
  const std::pair<std::string, const char*> faults[] = {
      {nested(60, 30'000, box(0, 5)), "over the limit of 10000"},
      {nested(20'000, 1, box(0, 5)), "limit of 64 levels"},
      {stream(cell("TOP", array("A", 1, 0)) + cell("A", array("TOP", 1, 0))), "holds itself"},
      {stream(cell("TOP", array("A", 1, 0))), "\"A\", but does not hold it"},
      {stream(cell("TOP", "") + cell("TOP", "")), "two cells"},
      {stream(cell("TOP", array("A", 0, 0))), "at least one column"},
      {stream(cell("TOP", figure(0x0800, {0, 0, 9, 0, 9, 9, 9, 0, 0, 0}))), "not an upright rectangle"},
      {stream(box(0, 1)), "outside any cell"},
      {"\x1F\x8B", "gunzip"}};
  for (const auto& fault : faults) {
    const std::string message = layout_refusal(fault.first);
    INFO(message);
    CHECK(message.starts_with("a.gds"));
    CHECK(message.find(fault.second) != std::string::npos);
  }
}

TEST_CASE("a stream that is cut anywhere is refused") {
  for (std::size_t size = 0; size < sample.size(); ++size)
    CHECK_THROWS_AS(edges_of(sample.substr(0, size)), InputError);
}

TEST_CASE("damaged layouts and tables give a row of pillars or are refused") {
  const auto require_row = [](const std::vector<double>& edges) {
    REQUIRE((edges.size() % 2 == 0 && std::is_sorted(edges.begin(), edges.end())));
  };
  const int layouts =
      refused_mutations(sample, 5000, [&](const std::string& bytes) { require_row(edges_of(bytes)); });
  CHECK((layouts > 0 && layouts < 5000));
  const int tables = refused_mutations(
      "region,left_um,right_um\n0,-1.0,-0.75\n0,0.5,1.0\n1,0.0,0.5\n", 2000, [&](const std::string& bytes) {
        for (const auto& region : parse_pillar_table(decode_text(bytes, "f"), "f", 1))
          require_row(region.second);
      });
  CHECK((tables > 0 && tables < 2000));
}

TEST_CASE("a table of pillars is refused if a mark may part thousands, or a title says something else") {
  for (const char* text : {"left_nm,right_nm\n\"1,200\",\"1,450\"\n", "left_nm\tright_nm\n900\t1,200\n",
                           "left_nm;right_nm\n1.200;1.450\n"})
    CHECK_THROWS_WITH_AS(parse_pillar_table(text, "f", 1), doctest::Contains("thousands"), InputError);
  CHECK(parse_pillar_table("left_um;right_um\n0,75;1,200\n", "f", 1).at(0) == std::vector{0.75, 1.2});
  CHECK(parse_pillar_table("left_um;right_um\n1.200;1.450\n", "f", 1).at(0) == std::vector{1.2, 1.45});
  CHECK_THROWS_WITH_AS(parse_pillar_table("center_um,half width (um)\n1,0.1\n", "f", 1),
                       doctest::Contains("half width"), InputError);
}
