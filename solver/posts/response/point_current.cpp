#include "solver/posts/response/point_current.hpp"

namespace colonnade::posts {

std::vector<std::array<Complex, 3>> PointCurrent::tested_by(const Waves& waves) const {
  const walls::Basis& basis = thickness->basis;
  const bool can_smear = basis.elements()[basis.shapes_at(at.z).element].degree > walls::kernel_loss;
  const walls::Shapes shapes = can_smear ? basis.smeared_at(at.z) : basis.shapes_at(at.z);
  const std::vector<double> broken = thickness->broken.values_for(basis, shapes);
  const int first = thickness->broken.firsts[shapes.element];
  std::vector<std::array<Complex, 3>> tests;
  for (int w = 0; w < waves.count(); ++w) {
    Complex along = 0, axial = 0;
    for (std::size_t i = 0; i < shapes.values.size(); ++i)
      along += shapes.values[i] * waves.tangential[w][shapes.first + i];
    for (std::size_t i = 0; i < broken.size(); ++i) axial += broken[i] * waves.axial[w][first + i];
    along /= waves.kappa[w];
    if (waves.is_tm[w])
      tests.push_back({axial * moment[2], along * moment[0], along * moment[1]});
    else
      tests.push_back({0, -along * moment[1], along * moment[0]});
  }
  return tests;
}

}  // namespace colonnade::posts
