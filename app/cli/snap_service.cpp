#include "app/cli/snap_service.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <vector>

#include "app/cli/commands.hpp"
#include "parametrizations/edges/spacing.hpp"

namespace colonnade {

int serve_snap() {
  constexpr std::size_t rule_numbers = 4;
  std::vector<double> given;
  for (double number = 0; std::fread(&number, sizeof number, 1, stdin) == 1;) given.push_back(number);
  const auto finite = [](double number) { return std::isfinite(number); };
  if (given.size() <= rule_numbers || !std::all_of(given.begin(), given.end(), finite)) return bad_input;
  const Spacing rule({given[0], given[1]}, LeastSizes{given[2], given[3]});
  const std::vector<double> edges = rule.snap({given.begin() + rule_numbers, given.end()}, 1, false);
  for (const double edge : edges) std::fwrite(&edge, sizeof edge, 1, stdout);
  return std::fflush(stdout) == 0 && std::ferror(stdout) == 0 ? done : could_not_finish;
}

}  // namespace colonnade
