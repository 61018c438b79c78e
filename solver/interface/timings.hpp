// Where a solver's time has gone.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

namespace colonnade {

struct Stage {
  std::string name;
  double seconds = 0;
  /// The work done in that time: real operations, or else the least bytes that must pass through memory.
  double flops = 0, bytes = 0;
};

/// Wall seconds.
struct Timings {
  double setup = 0;
  std::vector<Stage> stages;

  Timings& operator+=(const Timings& other) {
    setup += other.setup;
    for (const Stage& stage : other.stages) {
      const auto same = [&](const Stage& known) { return known.name == stage.name; };
      auto sum = std::find_if(stages.begin(), stages.end(), same);
      if (sum == stages.end()) sum = stages.insert(sum, {stage.name});
      sum->seconds += stage.seconds;
      sum->flops += stage.flops;
      sum->bytes += stage.bytes;
    }
    return *this;
  }
};

}  // namespace colonnade
