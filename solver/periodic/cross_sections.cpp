#include "solver/periodic/cross_sections.hpp"

#include "core/polarization.hpp"

namespace colonnade::periodic {
namespace {

/// Each list is led by its length, so that no key is the start of another basis's.
Store::Key key_of_plan(const walls::BasisPlan& plan) {
  Vector numbers{{duality_sign(plan.polarization), static_cast<double>(plan.elements.size())}};
  for (const walls::Element& element : plan.elements)
    numbers.insert(numbers.end(),
                   {{element.y.low, element.y.high}, Complex(element.degree, element.slab), element.bare});
  for (const walls::OuterChain& chain : plan.chains) {
    numbers.insert(numbers.end(), {chain.permittivity, static_cast<double>(chain.waves.size())});
    numbers.insert(numbers.end(), chain.waves.begin(), chain.waves.end());
  }
  numbers.emplace_back(static_cast<double>(plan.crystals.known.size()));
  for (const auto& [label, across] : plan.crystals.known) numbers.insert(numbers.end(), {label, across});
  return walls::key_of(numbers);
}

/// The value is about as large as so many matrices of this size.
template <class Make>
auto stored(Store& store, Store::Key key, int matrices, int size, const Make& make) {
  using Value = const decltype(make());
  if (const auto kept = store.find(key)) return std::static_pointer_cast<Value>(kept);
  auto value = std::make_shared<Value>(make());
  store.keep(std::move(key), value, static_cast<double>(sizeof(Complex)) * matrices * size * size);
  return value;
}

}  // namespace

CrossSections::CrossSections(const walls::BasisPlan& plan, Store* shared)
    : store_(shared != nullptr ? *shared : own_),
      key_(key_of_plan(plan)),
      basis_(stored(store_, key_, 1, plan.size(), [&] { return walls::Basis(plan); })) {}

std::shared_ptr<const CrossSection> CrossSections::with(const Vector& slabs) const {
  Store::Key key = key_;
  for (const double part : walls::key_of(slabs)) key.push_back(part);
  return stored(store_, std::move(key), 3, basis_->size(), [&] {
    CrossSection section{basis_->on_elements(slabs), {}, {}, {}};
    section.modes = basis_->modes(section.permittivities);
    section.transposed_duals = section.modes.duals.transposed();
    for (const Complex square : section.modes.squares) {
      const Complex root = std::sqrt(square);
      section.roots.push_back(root.imag() < 0 ? -root : root);
    }
    return section;
  });
}

}  // namespace colonnade::periodic
