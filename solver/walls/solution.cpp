// A case that walls have solved. Between the outer faces, and up to some wavelengths beside the box, the
// field comes from the modes. Everywhere else it comes from plane waves.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/machine/parallel.hpp"
#include "core/polarization.hpp"
#include "core/special/legendre.hpp"
#include "solver/interface/emitters.hpp"
#include "solver/thickness/basis_plan.hpp"
#include "solver/walls/interior.hpp"
#include "solver/walls/outer_waves.hpp"

namespace colonnade::walls {
namespace {

/// For each wavelength in the densest material. A face's field has little that is finer, but at TM's corners.
constexpr double details_per_wavelength = 16;
/// In wavelengths to the side of the box: plane waves cost more from there on, for this many points.
constexpr double distant = 1000;
constexpr std::size_t most_measured = 16;
/// In wavelengths to each side of a dipole's wall. The modes that ring there decay within a fraction of this.
constexpr double ringing_reach = 0.015;
constexpr Index columns_per_task = 1024, lossy_per_task = 256;

/// What smearing takes from a TM dipole's own near field at a point, as u, du/dy and du/dx in wavelengths.
/// That field is known, and is nearly all that the kernel's polynomials cannot follow.
Fields lost_by_smearing(const Basis& basis, const Section& section, Dipole dipole, Point at) {
  constexpr int nodes_per_degree = 3;
  const int number = basis.shapes_at(at.y).element;
  const Element& element = basis.elements()[number];
  const Complex host = section.permittivities[basis.shapes_at(dipole.at.y).element],
                own = section.permittivities[number];
  if (contains(element.y, dipole.at.y) || basis.across_weight(host) != basis.stiffness_weight(host))
    return {};
  const std::vector<KernelNode> kernel = basis.kernel_at(at.y, nodes_per_degree * element.degree);
  std::vector<double> heights{at.y};
  for (const KernelNode& node : kernel) heights.push_back(node.y);
  dipole.guided_order.reset();
  const std::vector<Fields> near =
      make_source(dipole, {1, Polarization::TM, {host}, {}}, {})->rows({at.x, 0, 1, 0}, heights);
  const Complex to_slope = -imaginary_unit * wavenumber * host;
  Fields lost{near[0].z, to_slope * near[0].x, -to_slope * near[0].y};
  for (std::size_t i = 0; i < kernel.size(); ++i)
    lost = {lost.z - kernel[i].value * near[i + 1].z, lost.x - kernel[i].slope * near[i + 1].z,
            lost.y + kernel[i].value * to_slope * near[i + 1].y};
  // As in statics, across one face.
  for (const auto member : field_members) lost.*member *= 2.0 * own / (own + host);
  return lost;
}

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

/// The power that the materials in the box take: the integral of (k^2 Im b |u|^2 - Im a |grad u|^2) / k.
/// For a field on the whole chain, and both halves of an even one. Lengths are in wavelengths.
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

class WallSolution final : public SolvedFinite {
 public:
  WallSolution(const Setting& setting, const Light& light, const Edges& edges, ChainView view, Solved solved,
               BoxValues scattered)
      : SolvedFinite(setting, light, edges),
        light_(light),
        view_(view),
        solved_(solved),
        scattered_(std::move(scattered)),
        maker_(medium, view.frame, view.sections),
        spectrum_(medium, view.frame, view.sections, scattered_) {
    const double unit = medium.wavelength;
    const Interval x = view.frame.box.x, y = view.sections.basis().span();
    footprint_.box = {{unit * x.low, unit * x.high}, {unit * y.low, unit * y.high}};
    footprint_.spacing = unit / (details_per_wavelength * sampled_index(view.frame.painting.densest()));
    footprint_.values_per_wave = lanes::channels;
    const auto is_bare = [&](const Segment& segment) { return segment.section == &view.sections.bare(); };
    scatters_ = maker_.holds(source_spec) || !std::ranges::all_of(view.chain.segments, is_bare);
    if (scatters_)
      footprint_.inside = Box{{unit * (x.low - near_reach), unit * (x.high + near_reach)}, footprint_.box.y};
  }

  bool scatters() const override { return scatters_; }
  bool includes_source() const override { return maker_.holds(source_spec); }
  const Footprint& footprint() const override { return footprint_; }

  std::unique_ptr<Waves> far_waves(const WaveRule& rule) const override { return spectrum_.far_waves(rule); }

  std::unique_ptr<Waves> near_waves(const WaveRule& rule, Interval x) const override {
    // Twice as fine as the finest wave keeps aliases out.
    const double step = std::max(footprint_.spacing, pi / std::abs(rule.kx[rule.kx.count - 1])) / 2;
    const Progression places{x.low, step, static_cast<Index>(x.length() / step)};
    std::vector<double> reals(places.count);
    for (Index i = 0; i < places.count; ++i) reals[i] = places[i].real();
    const Basis& basis = view_.sections.basis();
    const Interval faces = footprint_.box.y;
    std::array<std::vector<Fields>, 2> bare;
    for (std::size_t side = 0; side < 2 && !includes_source(); ++side)
      bare[side] = source.along({x.low, step, places.count, side == 0 ? faces.low : faces.high});
    std::array<Vector, 2> values{Vector(places.count), Vector(places.count)};
    const std::array nodes{basis.outer_nodes(Side::Below)[0], basis.outer_nodes(Side::Above)[0]};
    for_columns(reals, nodes, [&](Index i, const Column& column) {
      for (std::size_t side = 0; side < 2; ++side)
        values[side][i] =
            column.values[side] - (column.scattered || bare[side].empty() ? 0 : bare[side][i].z);
    });
    const ChirpSum sum({rule.origin - x.low, -step, places.count}, rule.kx);
    Buffer work = sum.work_space();
    std::array<Vector, 2> sums{Vector(rule.kx.count), Vector(rule.kx.count)};
    for (std::size_t side = 0; side < 2; ++side) sum.apply(values[side], sums[side], work);
    auto waves = std::make_unique<FaceWaves>(medium, faces, rule);
    for (Index m = 0; m < rule.kx.count; ++m) waves->set(m, {step * sums[0][m], step * sums[1][m]});
    return waves;
  }

  std::vector<Fields> inside(std::span<const double> x, std::span<const double> heights) const override {
    const Basis& basis = view_.sections.basis();
    const bool rings = needs_smearing(medium, view_.frame, source_spec);
    std::vector<Shapes> shapes, smeared;
    int lowest = basis.size(), highest = 0;
    for (const double y : heights) {
      const Shapes& own = shapes.emplace_back(basis.shapes_at(y / medium.wavelength));
      if (rings) smeared.push_back(basis.smeared_at(y / medium.wavelength));
      lowest = std::min(lowest, own.first);
      highest = std::max(highest, own.first + static_cast<int>(own.values.size()));
    }
    std::vector<int> nodes(highest - lowest);
    std::iota(nodes.begin(), nodes.end(), lowest);
    const Complex unit = -imaginary_unit * duality_sign(medium.polarization) / wavenumber;
    std::vector<Fields> out(x.size() * heights.size());
    for_columns(x, nodes, [&](Index i, const Column& column) {
      const bool ringing =
          rings && std::abs(x[i] - std::get<Dipole>(source_spec).at.x) < ringing_reach * medium.wavelength;
      for (std::size_t row = 0; row < heights.size(); ++row) {
        const Shapes& own = ringing ? smeared[row] : shapes[row];
        Fields& fields = out[row * x.size() + i];
        if (ringing) {
          Dipole dipole = std::get<Dipole>(source_spec);
          dipole.at = {dipole.at.x / medium.wavelength, dipole.at.y / medium.wavelength};
          fields = lost_by_smearing(basis, *column.section, dipole,
                                    {x[i] / medium.wavelength, heights[row] / medium.wavelength});
        }
        for (std::size_t n = 0, node = own.first - lowest; n < own.values.size(); ++n, ++node) {
          fields.z += own.values[n] * column.values[node];
          fields.x += own.slopes[n] * column.values[node];
          fields.y += own.values[n] * column.slopes[node];
        }
        const Complex permittivity = column.section->permittivities[own.element];
        const bool on_top = heights[row] >= footprint_.box.y.high;
        fields.x *= unit * basis.across_weight(permittivity);
        fields.y *=
            -unit * basis.stiffness_weight(on_top ? basis.outer(Side::Above).permittivity : permittivity);
      }
    });
    if (includes_source()) return out;

    // The places beside the box come in runs, and those are evenly spaced.
    const auto is_beside = [&](double place) {
      return !contains(view_.frame.box.x, place / medium.wavelength);
    };
    for (auto first = x.begin(); (first = std::find_if(first, x.end(), is_beside)) != x.end();) {
      const bool left = *first < footprint_.box.x.middle();
      const auto last = std::find_if(first, x.end(), [&](double place) {
        return !is_beside(place) || left != (place < footprint_.box.x.middle());
      });
      const Index count = last - first;
      for (std::size_t row = 0; row < heights.size(); ++row) {
        const std::vector<Fields> bare =
            source.along({*first, count > 1 ? (last[-1] - *first) / static_cast<double>(count - 1) : 0, count,
                          heights[row]});
        for (Index i = 0; i < count; ++i)
          for (const auto member : field_members)
            out[row * x.size() + (first - x.begin()) + i].*member += bare[i].*member;
      }
      first = last;
    }
    return out;
  }

  std::vector<Fields> measured_at(std::span<const Point> points) const override {
    std::vector<Fields> out(points.size());
    const auto components = components_of(medium.polarization);
    for (std::size_t i = 0; scatters_ && i < points.size(); ++i) {
      for (std::size_t c = 0; c < components.size(); ++c)
        out[i].*field_members[c] =
            pairing(maker_.measurement(PointField{points[i], components[c]}).wave, scattered_);
    }
    if (!includes_source()) add_bare_light(source, points, out);
    return out;
  }

  std::vector<bool> better_measured(std::span<const Point> points) const override {
    const Interval x = footprint_.box.x;
    std::vector<bool> chosen;
    for (const Point point : points)
      chosen.push_back(distance_from(x, point.x) > distant * medium.wavelength);
    if (static_cast<std::size_t>(std::ranges::count(chosen, true)) > most_measured)
      chosen.assign(points.size(), false);
    return chosen;
  }

  Radiator radiator(double limit) const override { return spectrum_.radiator(limit); }

  std::array<Complex, 2> mode_amplitude(const ModeAmplitude& mode) const override {
    const Complex found = scatters_ ? pairing(maker_.measurement(mode).wave, scattered_) : 0;
    return {found, maker_.direct(mode, light_)};
  }

  double dipole_power(double bare) const override {
    const double factor = dipole_power_factor(medium);
    if (!includes_source()) return bare + factor * pairing(maker_.source(light_).wave, scattered_).imag();
    // The right half of an even field carries half of the load.
    return (view_.chain.half ? 2 : 1) * factor * measure_points(view_, solved_.loads, solved_.field).imag();
  }

  double absorbed(const PowerFlows& flows) const override {
    // An absorbing background has no end, so its share is what is missing.
    if (any_layer_absorbs(medium)) return flows.incident - flows.leaving;
    return medium.wavelength * absorbed_in_box(view_, solved_);
  }

 private:
  /// The unknown of loads.hpp at some nodes, for one x.
  struct Column {
    const Section* section = nullptr;
    Vector values, slopes;
    bool scattered = false;  ///< Beside the box, where it lacks the source's light.
  };

  /// Calls visit(i, column) for each x, in the job's unit, on several threads.
  void for_columns(std::span<const double> places, std::span<const int> nodes,
                   const std::function<void(Index, const Column&)>& visit) const {
    const Packing<double>& packing = view_.sections.packings().twice;
    const Interval box = view_.frame.box.x;
    const Section& bare = view_.sections.bare();

    parallel_for(std::ssize(places), columns_per_task, [&](Index begin, Index end) {
      Interior<double> interior(view_);
      Index opened = -1;
      Vector values(packing.size()), slopes(values.size());
      Column column{nullptr, Vector(nodes.size()), Vector(nodes.size())};
      for (Index i = begin; i < end; ++i) {
        const double x = places[i] / medium.wavelength;
        column.scattered = !contains(box, x);
        const double way = x < (column.scattered ? box.low : view_.chain.half ? 0 : -HUGE_VAL) ? -1 : 1;
        if (column.scattered) {
          const double path = std::max(box.low - x, x - box.high);
          column.section = &bare;
          for (std::size_t mode = 0; mode < values.size(); ++mode) {
            const Complex rate = -bare.endless[mode];
            const bool alive = rate.real() * path > -extinction;
            values[mode] = alive ? scattered_.ends[way < 0 ? 0 : 1][mode] * std::exp(rate * path) : 0;
            slopes[mode] = rate * values[mode];
          }
        } else {
          if (const Index segment = view_.chain.segment_at(way * x); segment != opened)
            interior.expand(opened = segment, solved_);
          column.section = view_.chain.segments[opened].section;
          const auto packed = interior.at(way * x);
          for (int mode = 0; mode < packing.size(); ++mode) {
            values[mode] = packing.get(packed[0], mode);
            slopes[mode] = packing.get(packed[1], mode);
          }
        }
        for (std::size_t n = 0; n < nodes.size(); ++n) {
          column.values[n] = dot(values, column.section->modes.vectors[nodes[n]]);
          column.slopes[n] = way * dot(slopes, column.section->modes.vectors[nodes[n]]);
        }
        visit(i, column);
      }
    });
  }

  const Light& light_;
  ChainView view_;
  Solved solved_;
  BoxValues scattered_;
  LoadMaker maker_;
  OuterSpectrum spectrum_;
  Footprint footprint_;
  bool scatters_;
};

}  // namespace

std::unique_ptr<SolvedCase> solved_case(const Setting& setting, const Light& light, const Edges& edges,
                                        ChainView view, Solved solved, BoxValues scattered) {
  return std::make_unique<WallSolution>(setting, light, edges, view, solved, std::move(scattered));
}

}  // namespace colonnade::walls
