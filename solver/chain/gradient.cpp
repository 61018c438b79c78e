#include "solver/chain/gradient.hpp"

#include <algorithm>
#include <cmath>

#include "core/machine/parallel.hpp"

namespace colonnade::walls {
namespace {

void add_edge_gradient(const FieldPair& fields, double factor, Edges& gradient) {
  const std::vector<Segment>& segments = fields.chain.segments;
  const std::span<const Crossing> crossings = fields.chain.crossings;
  for (const Crossing& crossing : crossings) {
    if (crossing.opens_left == nullptr) continue;
    fields.links.join(*segments[crossing.wall - 1].section, *crossing.opens_left);
    fields.links.join(*segments[crossing.wall].section, *crossing.opens_right);
  }
  parallel_for(std::ssize(crossings), fields.segments_per_task, [&](Index begin, Index end) {
    const std::unique_ptr<Energy> energy = fields.energy();
    // A point's load makes the two sides' fields differ, and a sliver sees that of its own side.
    const auto side = [&](Index segment, End wall, const Section* opens) {
      if (!fields.segments.holds(segment)) return 0.0;
      energy->move_to_wall(segment, wall);
      const Section& own = *segments[segment].section;
      const double plain = energy->in(own, own);
      return opens == nullptr ? plain : (plain - energy->in(own, *opens)) / 2;
    };
    for (const auto& [wall, edge, row, opens_left, opens_right] : crossings.subspan(begin, end - begin))
      gradient[row][edge] +=
          factor * (side(wall - 1, End::Right, opens_left) - side(wall, End::Left, opens_right));
  });
}

void add_sliver_gains(const FieldPair& fields, Layout& layout, int row, const Lattice& places, double factor,
                      std::vector<double>& gains) {
  const SegmentChain& chain = fields.chain;
  const Range own{std::max(fields.segments.begin, chain.segment_at(places.first)),
                  std::min(fields.segments.end, chain.segment_at(places.x(places.count - 1)) + 1)};
  std::vector<Layout::Toggled> toggled;
  for (Index i = own.begin; i < own.end; ++i) {
    const int state = chain.segments[i].state;
    if (state >= std::ssize(toggled)) toggled.resize(state + 1);
    if (toggled[state].section != nullptr) continue;
    toggled[state] = layout.toggled(state, row);
    fields.links.join(*chain.segments[i].section, *toggled[state].section);
  }
  const auto first_place = [&](Index segment) {
    if (segment == chain.size()) return places.count;
    const double place = std::ceil((chain.segments[segment].left - places.first) / places.step);
    return static_cast<Index>(std::clamp(place, 0.0, static_cast<double>(places.count)));
  };
  parallel_for(std::max<Index>(own.size(), 0), fields.segments_per_task, [&](Index begin, Index end) {
    const std::unique_ptr<Energy> energy = fields.energy();
    for (Index segment = own.begin + begin; segment < own.begin + end; ++segment) {
      const Range held{first_place(segment), first_place(segment + 1)};
      if (held.size() > 0) energy->open(segment);
      const Section& section = *chain.segments[segment].section;
      const auto [other, was_pillar] = toggled[chain.segments[segment].state];
      for (Index i = held.begin; i < held.end; ++i) {
        energy->move_inside(places.x(i));
        gains[i] +=
            (was_pillar ? -factor : factor) * (energy->in(section, *other) - energy->in(section, section));
      }
    }
  });
}

}  // namespace

void add_derivatives(const FieldPair& fields, Layout& layout, double wavelength, double factor,
                     Derivatives& sum) {
  add_edge_gradient(fields, factor / wavelength, sum.gradient);
  for (int row = 0; row < std::ssize(sum.sensitivities); ++row) {
    Sensitivity& gains = sum.sensitivities[row];
    const Lattice places{gains.first / wavelength, gains.spacing / wavelength, std::ssize(gains.values)};
    add_sliver_gains(fields, layout, row, places, factor / wavelength, gains.values);
  }
}

void sum_over_team(const Team& team, Derivatives& derivatives) {
  for (std::vector<double>& row : derivatives.gradient) team.sum(row);
  for (Sensitivity& row : derivatives.sensitivities) team.sum(row.values);
}

Derivatives blank_derivatives(const Task& task,
                              const std::function<std::pair<Interval, double>(std::size_t)>& slivers) {
  Derivatives blank;
  for (std::size_t row = 0; row < task.values.size(); ++row) {
    blank.gradient.emplace_back(task.values[row].size());
    if (!task.sensitivity) continue;
    const auto [x, count] = slivers(row);
    const double step = x.length() / count;
    blank.sensitivities.push_back(
        {x.low + step / 2, step, std::vector<double>(static_cast<std::size_t>(count))});
  }
  return blank;
}

}  // namespace colonnade::walls
