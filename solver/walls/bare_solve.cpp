#include "solver/walls/bare_solve.hpp"

#include <algorithm>

#include "solver/chain/gather.hpp"

namespace colonnade::walls {

Traces bare_traces(ChainView view, const Loads& source) {
  const Packing<double>& packing = view.sections.packings().twice;
  const Index count = view.chain.size();
  const int size = packing.size();
  const std::array sources{&source};
  std::vector<ChainField> fields = loaded_fields<double>(view, {0, count}, sources);
  const auto part = [&](Index segment, Part which) { return fields.front().part<double>(segment, which); };
  const auto set = [&](double* vector, const Vector& values) {
    std::fill_n(vector, packing.vector(), 0.0);
    packing.add(vector, values.data());
  };
  // All segments are equally long.
  Interior<double> interior(view);
  interior.open(0);
  const Vector own = packing.unpacked(interior.couplings()),
               across = packing.unpacked(interior.couplings() + packing.vector());
  Vector endless;
  for (const Complex square : view.sections.bare().modes.squares)
    endless.push_back(-imaginary_unit * forward_root(square));

  // The sweep of lanes/kernels.hpp. Until the way back, a segment's right end holds across / T.
  Vector behind = view.chain.half ? Vector(size) : endless, carried(size), values(size), ratios(size);
  for (Index segment = 0; segment < count; ++segment) {
    for (int mode = 0; mode < size; ++mode) {
      const Complex inverse = 1.0 / (behind[mode] + own[mode]);
      values[mode] = inverse * (carried[mode] + packing.get(part(segment, left_outward_slope), mode));
      ratios[mode] = inverse * across[mode];
      carried[mode] = packing.get(part(segment, right_outward_slope), mode) - across[mode] * values[mode];
      behind[mode] = own[mode] - across[mode] * ratios[mode];
    }
    set(part(segment, left_value), values);
    set(part(segment, right_value), ratios);
  }
  for (int mode = 0; mode < size; ++mode) carried[mode] /= behind[mode] + endless[mode];
  for (Index segment = count - 1; segment >= 0; --segment) {
    for (int mode = 0; mode < size; ++mode)
      values[mode] = packing.get(part(segment, left_value), mode) -
                     packing.get(part(segment, right_value), mode) * carried[mode];
    set(part(segment, right_value), carried);
    set(part(segment, left_value), values);
    carried.swap(values);
  }
  return gathered(view, traces_of<double>(view, sources, fields).front(), lone_process);
}

}  // namespace colonnade::walls
