#include <doctest/doctest.h>

#include <cmath>

#include "job/sweep/sweep_table.hpp"

using namespace colonnade;

TEST_CASE("a range has both ends, and the values that one would type") {
  CHECK(parse_axis("a.0=1.5:1.6:101").values[7] == 1.507);
  CHECK(parse_axis("a = 0.3 : -0.3 : 7").values == std::vector{0.3, 0.2, 0.1, 0.0, -0.1, -0.2, -0.3});
  CHECK_FALSE(std::signbit(parse_axis("a=0.3:-0.6:4").values[1]));
  CHECK(parse_axis("a=1e-9:3e-9:3").values[1] == 2e-9);
  CHECK(parse_axis("a=b=+2, \u22121") == SweepAxis{"a=b", {2, -1}});
}

TEST_CASE("an order keeps its columns as others come and go, and any new figure gets one") {
  const SweepPoints points({parse_axis("wavelength=1,2,3")});
  SweepTable table(points, 1);
  const PointOutcome red = outcome_of(1, Json::parse(R"({"warnings": [], "cases": [{
    "wavelength": 2, "scheme": "walls", "permittivities": {"air": [1, 0]}, "novel": {"pair": [4, null]},
    "orders": [{"side": "above", "order": 0, "angle": 5, "efficiency": 1, "amplitude": [0, -2]}]}]})"));
  table.add(parse_outcome(format_outcome(red)).value());
  table.add({2, {}, {}, "no \"light\",\nat all"});
  table.add(outcome_of(
      0, Json::parse(R"({"warnings": [], "cases": [{"wavelength": 1, "scheme": "grid", "objective": 0.25,
    "orders": [{"side": "above", "order": -2, "efficiency": 0.125}, {"side": "above", "order": -1, "efficiency": 0.25},
               {"side": "above", "order": 0, "angle": 5, "efficiency": 0.5, "amplitude": [3, 0]}]}]})")));
  CHECK(table.csv() ==
        "wavelength,case,objective,novel.pair.0,orders.above.-2.efficiency,orders.above.-1.efficiency,"
        "orders.above.0.angle,orders.above.0.efficiency,orders.above.0.phase,scheme,error\n"
        "1,0,0.25,,0.125,0.25,5,0.5,0,grid,\n"
        "2,0,,4,,,5,1,-1.5707963267948966,walls,\n"
        "3,0,,,,,,,,,\"no \"\"light\"\", at all\"\n");
}

TEST_CASE("a line of the journal whose figures are damaged is no point") {
  CHECK(parse_outcome(R"({"point": 1, "warnings": [], "cases": [{"a": 1, "b": "grid"}]})"));
  CHECK_FALSE(parse_outcome(R"({"point": 1, "warnings": [], "cases": [{"a": null}]})"));
  CHECK_FALSE(parse_outcome(R"({"point": 1, "warnings": [], "cases": 3})"));
}

TEST_CASE("no torn line of the journal passes for a point") {
  const std::string line = format_outcome({12, {Json{{"objective", 0.125}}}, {"coarse"}, {}});
  for (std::size_t length = 0; length + 1 < line.size(); ++length)
    CHECK_FALSE(parse_outcome(line.substr(0, length)));
  CHECK(parse_outcome(line).value().warnings == std::vector<std::string>{"coarse"});
}
