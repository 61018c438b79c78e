#include "solver/walls/absorption.hpp"

#include <algorithm>

#include "core/machine/parallel.hpp"
#include "core/special/legendre.hpp"

namespace colonnade::walls {
namespace {

constexpr Index lossy_per_task = 256;

/// The imaginary parts of M and K as Hermitian forms in a section's amplitudes, packed and transposed. Empty
/// for a section without loss.
Buffer loss_forms(const Sections& sections, const Section& section) {
  const Basis& basis = sections.basis();
  if (std::ranges::all_of(section.permittivities, [](Complex each) { return each.imag() == 0; })) return {};
  const Packing<double>& packing = sections.packings().twice;
  Buffer forms = packing.vectors(Index{2} * packing.shape.modes);
  double* out = forms.as<double>();
  for (const Matrix& matrix : basis.losses(section.permittivities))
    packing.add(std::exchange(out, out + packing.matrix()),
                section.modes.vectors.transposed() * matrix * section.modes.vectors.conjugated());
  return forms;
}

}  // namespace

double absorbed_in_box(ChainView view, Solved solved) {
  const Packing<double>& packing = view.sections.packings().twice;
  std::map<const Section*, Buffer> forms;
  std::map<int, std::vector<Node>> rules;
  for (const Segment& segment : view.chain.segments) {
    if (!forms.contains(segment.section))
      forms[segment.section] = loss_forms(view.sections, *segment.section);
    const int degree = segment.section->degree<double>(segment.length);
    if (forms[segment.section].bytes() > 0 && !rules.contains(degree))
      rules[degree] = legendre_rule(degree + 1);
  }
  if (rules.empty()) return 0;
  const Complex total = parallel_sum(view.chain.size(), lossy_per_task, [&](Index begin, Index end) {
    Interior<double> interior(view);
    Buffer image = packing.vectors(1);
    const auto form = [&](const double* matrix, const double* vector) {
      packing.kernels.product(packing.shape, matrix, vector, image.as<double>());
      double sum = 0;
      for (Index i = 0; i < packing.vector(); ++i) sum += vector[i] * image.as<double>()[i];
      return sum;
    };
    double sum = 0;
    for (Index index = begin; index < end; ++index) {
      const Segment& segment = view.chain.segments[index];
      const double* own = forms.at(segment.section).as<double>();
      if (own == nullptr) continue;
      interior.expand(index, solved);
      for (const Node node : rules.at(interior.degree())) {
        const auto [x, weight] = node.on({segment.left, segment.left + segment.length});
        const auto [values, slopes] = interior.at(x);
        sum += weight * (form(own + packing.matrix(), values) - form(own, slopes));
      }
    }
    return Complex(sum);
  });
  return (view.chain.half ? 2 : 1) * total.real() / wavenumber;
}

}  // namespace colonnade::walls
