#include "solver/posts/model.hpp"

#include <algorithm>

namespace colonnade::posts {

CrossSections::CrossSections(const Device& device, walls::BasisPlan plan) : thickness(std::move(plan)) {
  const auto number_of = [&](const Vector& slabs) {
    const Vector permittivities = thickness.basis.on_elements(slabs);
    const auto number =
        std::ranges::find(sections_, permittivities, &CrossSection::permittivities) - sections_.begin();
    if (number == std::ssize(sections_)) sections_.emplace_back(thickness, permittivities);
    return static_cast<int>(number);
  };
  number_of(device.bare);
  for (const PostKind& kind : device.kinds) {
    numbers_.emplace_back();
    for (const PostKind::Step& step : kind.steps) numbers_.back().push_back(number_of(step.slabs));
  }
}

Model::Model(const Device& device, std::shared_ptr<const CrossSections> given, Waves outside)
    : sections(std::move(given)), light(std::move(outside)) {
  for (int kind = 0; kind < std::ssize(device.kinds); ++kind) {
    Body& body =
        bodies_.emplace_back(Body{{device.kinds[kind].shape, 0, 0, device.kinds[kind].corner_radius}, {}});
    const CrossSection* outer = &sections->bare();
    for (const PostKind::Step& step : device.kinds[kind].steps) {
      const CrossSection* inner = &sections->of(kind, static_cast<int>(body.steps.size()));
      const auto found = std::ranges::find_if(
          walls_, [&](const Wall& wall) { return &wall.inner == inner && &wall.outer == outer; });
      body.steps.push_back(
          {found != walls_.end() ? &*found : &walls_.emplace_back(*inner, *outer, light), step.inset});
      outer = inner;
    }
  }
}

Body Model::body(int kind, double length, double width) const {
  Body sized = bodies_[kind];
  sized.length = length;
  sized.width = width;
  return sized;
}

}  // namespace colonnade::posts
