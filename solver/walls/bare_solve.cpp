#include "solver/walls/bare_solve.hpp"

namespace colonnade::walls {

BoxValues bare_traces(ChainView view, const Loads& source) {
  const Packing<double>& packing = view.sections.packings().twice;
  const Index count = view.chain.size();
  const int size = packing.size();
  const std::array sources{&source};
  ChainField field(view.sections.packings(), false, {0, count});
  put_loads(view, sources, {&field, 1});
  const auto part = [&](Index segment, Part which) { return field.part<double>(segment, which); };
  // All segments are equally long.
  Interior<double> interior(view);
  interior.open(0);
  const Vector own = packing.unpacked(interior.couplings()),
               across = packing.unpacked(interior.couplings() + packing.vector());
  const Vector& endless = view.sections.bare().endless;

  // The elimination of lanes/kernels.hpp. Until the way back, a segment's right end holds across / T.
  Vector behind = view.chain.half ? Vector(size) : endless, carried(size), values(size), ratios(size);
  for (Index segment = 0; segment < count; ++segment) {
    for (int mode = 0; mode < size; ++mode) {
      const Complex inverse = 1.0 / (behind[mode] + own[mode]);
      values[mode] = inverse * (carried[mode] + packing.get(part(segment, left_outward_slope), mode));
      ratios[mode] = inverse * across[mode];
      carried[mode] = packing.get(part(segment, right_outward_slope), mode) - across[mode] * values[mode];
      behind[mode] = own[mode] - across[mode] * ratios[mode];
    }
    field.write(segment, left_value, values);
    field.write(segment, right_value, ratios);
  }
  for (int mode = 0; mode < size; ++mode) carried[mode] /= behind[mode] + endless[mode];
  for (Index segment = count - 1; segment >= 0; --segment) {
    for (int mode = 0; mode < size; ++mode)
      values[mode] = packing.get(part(segment, left_value), mode) -
                     packing.get(part(segment, right_value), mode) * carried[mode];
    field.write(segment, right_value, carried);
    field.write(segment, left_value, values);
    carried.swap(values);
  }
  return whole_traces(view, traces_of(view, sources, {&field, 1}).front(), lone_process);
}

}  // namespace colonnade::walls
