// Makes plain rows of those that taper or wear a coat, so that no solver needs to know of either. A coat is
// exact. A tapered wall becomes a staircase, each step of which is a row whose edges follow the design's.
#include "solver/interface/slicing_solver.hpp"

#include <set>

#include "core/profile.hpp"
#include "core/reach.hpp"

namespace colonnade {
namespace {

// With a slope s, a phase p = k0 h across the stretch and a permittivity e, n steps err by about
// e s (p / n)^2, from the first moment of each step. In TM the field is singular at each corner, which is as
// if the wall were moved by s times a step's depth, and adds an error of e s^2 p / n.
constexpr double steps_for_moments = 0.6, steps_for_corners = 1.5;
/// More than any basis can hold. It bounds what a wrong unit can allocate.
constexpr double most_steps = 400;
/// In wavelengths. Faces this close differ only by rounding.
constexpr double same_face = 1e-8;
/// The slicing's richness at a solver's level for the default accuracy. The level that checks it then has 1.
constexpr double usual_richness = 1.5;

const Trapezoid* sliced_trapezoid(const Shape& shape, Trapezoids trapezoids) {
  const auto* polygon = std::get_if<Polygon>(&shape.outline);
  return trapezoids == Trapezoids::Sliced && polygon != nullptr && polygon->pillar ? &*polygon->pillar
                                                                                   : nullptr;
}

double largest_entry(const Permittivity& tensor) {
  return std::max({std::abs(tensor.xx), std::abs(tensor.yy), std::abs(tensor.zz)});
}

/// What lies within a range of heights, at most.
struct Content {
  double permittivity = 1, slope = 0;
  void include(Content other) {
    *this = {std::max(permittivity, other.permittivity), std::max(slope, other.slope)};
  }
};
using Contents = std::map<std::pair<double, double>, Content>;

Contents survey(const Setting& setting, Trapezoids trapezoids) {
  Contents all;
  const auto add = [&](Interval y, double permittivity, double slope) {
    all[{y.low, y.high}].include({permittivity, std::abs(slope)});
  };
  for (int layer = 0; layer < setting.medium.layers(); ++layer)
    add(layer_span(setting.medium, layer), std::abs(setting.medium.permittivity[layer]), 0);
  for (const Shape& shape : setting.scene.shapes) {
    if (const Trapezoid* pillar = sliced_trapezoid(shape, trapezoids)) {
      const double run = std::max(std::abs(pillar->top.low - pillar->foot.low),
                                  std::abs(pillar->top.high - pillar->foot.high));
      add(pillar->y, largest_entry(shape.permittivity), run / pillar->y.length());
    } else {
      add(bounds(shape.outline).y, largest_entry(shape.permittivity), 0);
    }
  }
  for (const PillarRow& row : setting.scene.rows) {
    for (const Solid& solid : solids_of(row.y, row.slant, row.profile))
      add(solid.y, largest_entry(solid.is_coat ? row.coat_permittivity : row.permittivity),
          std::tan(row.profile.taper));
  }
  return all;
}

/// Every flat face beside a tapered wall is the face of a step, and the stretches between are cut evenly.
std::vector<double> step_faces(const Setting& setting, double richness, Trapezoids trapezoids) {
  const Contents contents = survey(setting, trapezoids);
  std::set<double> flat;
  for (const auto& [sloped, content] : contents) {
    if (content.slope == 0) continue;
    for (const auto& other : contents) {
      for (const double y : {other.first.first, other.first.second}) {
        if (sloped.first <= y && y <= sloped.second) flat.insert(y);
      }
    }
  }
  std::vector<double> faces;
  for (const double y : flat) {
    if (!faces.empty() && y - faces.back() < same_face * setting.medium.wavelength) continue;
    const Interval stretch{faces.empty() ? y : faces.back(), y};
    Content here;
    for (const auto& [range, content] : contents) {
      if (range.first < stretch.middle() && stretch.middle() < range.second) here.include(content);
    }
    const double steps = taper_steps(setting.medium.wavenumber() * stretch.length(), here.permittivity,
                                     here.slope, setting.medium.polarization, richness);
    for (int i = 1; i < steps; ++i) faces.push_back(std::lerp(stretch.low, stretch.high, i / steps));
    faces.push_back(y);
  }
  return faces;
}

class Slicing {
 public:
  /// The steps shrink as the square of `richness`, which is 1 for the coarsest that are of any use.
  Slicing(const Setting& setting, double richness, Trapezoids trapezoids)
      : ends_(setting.ends), faces_(step_faces(setting, richness, trapezoids)) {
    for (const Shape& shape : setting.scene.shapes) add_shape(shape, trapezoids);
    for (std::size_t i = 0; i < setting.scene.rows.size(); ++i) add_row(setting.scene.rows[i], i);
  }

  /// The setting that it was made from, with plain rows.
  Setting apply(Setting setting) const {
    if (!slices_.empty())
      setting.value_count *=
          static_cast<double>(slices_.size()) / static_cast<double>(setting.scene.rows.size());
    setting.scene = scene_;
    return setting;
  }

  /// A design, as the plain rows have it.
  struct Design {
    Edges edges;
    std::vector<std::vector<Index>> origins;  ///< As in MovedEdge.
  };
  Design design(const Edges& edges) const {
    Design design{Edges(slices_.size()), std::vector<std::vector<Index>>(slices_.size())};
    for (std::size_t i = 0; i < slices_.size(); ++i) {
      const Slice& slice = slices_[i];
      if (!slice.moves) {
        design.edges[i] = edges[slice.row];
        continue;
      }
      for (const MovedEdge edge : moved_edges(edges[slice.row], slice.left, slice.right, ends_)) {
        design.edges[i].push_back(edge.x);
        design.origins[i].push_back(edge.origin);
      }
    }
    return design;
  }

  /// From the plain rows to those of `edges`.
  Derivatives pull_back(const Derivatives& sliced, const Design& design, const Edges& edges) const {
    Derivatives whole{{}, {}, sliced.correction};
    if (sliced.gradient.empty()) return whole;
    for (const std::vector<double>& row : edges) whole.gradient.emplace_back(row.size());
    if (!sliced.sensitivities.empty()) whole.sensitivities.resize(edges.size());
    for (std::size_t i = 0; i < slices_.size(); ++i) {
      const Slice& slice = slices_[i];
      for (Index edge = 0; edge < std::ssize(sliced.gradient[i]); ++edge) {
        const Index origin = slice.moves ? design.origins[i][edge] : edge;
        if (origin >= 0) whole.gradient[slice.row][origin] += sliced.gradient[i][edge];
      }
      // The slices of one material have the same samples. A new feature is judged without its coat.
      if (sliced.sensitivities.empty() || slice.is_coat) continue;
      Sensitivity& sum = whole.sensitivities[slice.row];
      if (sum.values.empty()) {
        sum = sliced.sensitivities[i];
      } else {
        for (std::size_t j = 0; j < sum.values.size(); ++j)
          sum.values[j] += sliced.sensitivities[i].values.at(j);
      }
    }
    return whole;
  }

 private:
  /// Where a plain row's edges come from.
  struct Slice {
    std::size_t row = 0;
    bool moves = false;
    double left = 0, right = 0;
    bool is_coat = false;
  };

  void add_shape(const Shape& shape, Trapezoids trapezoids) {
    const Trapezoid* pillar = sliced_trapezoid(shape, trapezoids);
    if (pillar == nullptr) return scene_.shapes.push_back(shape);
    for (const Interval y : steps_within(pillar->y)) {
      const Interval x = span_at(*pillar, y.middle());
      if (x.length() > 0) scene_.shapes.push_back({Rectangle{x, y}, shape.permittivity});
    }
  }

  void add_row(const PillarRow& row, std::size_t number) {
    if (row.profile == Profile{}) {
      scene_.rows.push_back(row);
      slices_.push_back({number});
      return;
    }
    if (row.profile.coat > 0)
      scene_.shapes.push_back({film_of({row.x, row.y}, row.profile, ends_), row.coat_permittivity});
    Interval x = bounds(row).x;
    if (ends_.axis) x.low = std::max(x.low, 0.0);
    for (const Solid& solid : solids_of(row.y, row.slant, row.profile)) {
      for (const Interval y : row.profile.taper == 0 ? std::vector{solid.y} : steps_within(solid.y)) {
        PillarRow& plain = scene_.rows.emplace_back(
            PillarRow{x, y, solid.is_coat ? row.coat_permittivity : row.permittivity, row.slant});
        plain.slice_of = static_cast<int>(number);
        // A step keeps the slant, and its walls pass through the middles of the true ones.
        const double lean = y.length() / 2 * std::tan(row.slant);
        slices_.push_back(
            {number, true, solid.left(y.middle()) - lean, solid.right(y.middle()) - lean, solid.is_coat});
      }
    }
  }

  std::vector<Interval> steps_within(Interval y) const {
    const double slack = same_face * y.length();
    std::vector<Interval> steps{y};
    for (const double face : faces_) {
      if (face < y.low + slack || face > y.high - slack) continue;
      steps.back().high = face;
      steps.push_back({face, y.high});
    }
    return steps;
  }

  Ends ends_;
  std::vector<double> faces_;  ///< Of all staircases, which share them so that the steps stay few.
  Scene scene_;
  std::vector<Slice> slices_;
};

class SlicedDiscretization final : public Discretization {
 public:
  SlicedDiscretization(Slicing slicing, std::unique_ptr<Discretization> plain)
      : slicing_(std::move(slicing)), plain_(std::move(plain)) {}

  void solve(const Task& task, std::int64_t& hint) override {
    const Slicing::Design design = slicing_.design(task.values);
    Task sliced{design.edges,   task.lights, task.gradient, task.sensitivity,
                task.tolerance, task.score,  task.visit};
    sliced.deliver = [&](std::size_t light, Answer answer) {
      answer.derivatives = slicing_.pull_back(answer.derivatives, design, task.values);
      task.deliver(light, std::move(answer));
    };
    plain_->solve(sliced, hint);
  }
  Timings timings() const override { return plain_->timings(); }

 private:
  Slicing slicing_;
  std::unique_ptr<Discretization> plain_;
};

/// With bare, upright pillars, and each shape and row in its place in the list.
Setting without_profiles(Setting setting) {
  for (PillarRow& row : setting.scene.rows) row.profile = {};
  for (Shape& shape : setting.scene.shapes) {
    if (const auto* polygon = std::get_if<Polygon>(&shape.outline); polygon != nullptr && polygon->pillar) {
      const Box box = bounds(shape.outline);
      shape.outline = Rectangle{box.x, box.y};
    }
  }
  return setting;
}

class SlicingSolver final : public Solver {
 public:
  SlicingSolver(std::unique_ptr<const Solver> plain, Trapezoids trapezoids)
      : Solver(plain->traits), plain_(std::move(plain)), trapezoids_(trapezoids) {}

  Strain strain(const Setting& setting) const override { return plain_->strain(setting); }

  std::optional<std::string> objection(const Setting& setting, double level) const override {
    if (!slices(setting)) return plain_->objection(setting, level);
    if (auto reason = plain_->objection(without_profiles(setting), level)) return reason;
    const auto reason = plain_->objection(sliced(setting, level), level);
    return reason ? "with each coat, and each step of a taper, counted as a row of its own, " + *reason
                  : reason;
  }

  std::vector<std::string> doubts(const Setting& setting, double level) const override {
    return slices(setting) ? plain_->doubts(sliced(setting, level), level) : plain_->doubts(setting, level);
  }

  double default_level(const Setting& setting) const override {
    if (!slices(setting)) return plain_->default_level(setting);
    return plain_->default_level(Slicing(setting, 0, trapezoids_).apply(setting));
  }

  double resolution(const Setting& setting, double level) const override {
    return slices(setting) ? plain_->resolution(sliced(setting, level), level)
                           : plain_->resolution(setting, level);
  }

  Cost predict(const Setting& setting, double level, bool gradient, int designs) const override {
    return slices(setting) ? plain_->predict(sliced(setting, level), level, gradient, designs)
                           : plain_->predict(setting, level, gradient, designs);
  }

  std::unique_ptr<Discretization> discretize(Setting setting, double level) const override {
    if (!slices(setting)) return plain_->discretize(std::move(setting), level);
    Slicing steps(setting, richness(setting, level), trapezoids_);
    auto plain = plain_->discretize(steps.apply(std::move(setting)), level);
    return std::make_unique<SlicedDiscretization>(std::move(steps), std::move(plain));
  }

 private:
  bool slices(const Setting& setting) const {
    return std::ranges::any_of(setting.scene.rows,
                               [](const PillarRow& row) { return row.profile != Profile{}; }) ||
           std::ranges::any_of(setting.scene.shapes, [&](const Shape& shape) {
             return sliced_trapezoid(shape, trapezoids_) != nullptr;
           });
  }

  double richness(Setting setting, double level) const {
    setting.accuracy = default_accuracy;
    return usual_richness * level / default_level(setting);
  }

  Setting sliced(const Setting& setting, double level) const {
    return Slicing(setting, richness(setting, level), trapezoids_).apply(setting);
  }

  std::unique_ptr<const Solver> plain_;
  Trapezoids trapezoids_;
};

}  // namespace

double taper_steps(double phase, double permittivity, double slope, Polarization polarization,
                   double richness) {
  const double corners = polarization == Polarization::TM ? steps_for_corners : 0;
  const double lean = phase * std::hypot(steps_for_moments * std::sqrt(permittivity * slope),
                                         corners * permittivity * slope * slope);
  return std::min(most_steps, std::ceil(lean * richness * richness));
}

std::unique_ptr<const Solver> with_slicing(std::unique_ptr<const Solver> plain, Trapezoids trapezoids) {
  return std::make_unique<SlicingSolver>(std::move(plain), trapezoids);
}

}  // namespace colonnade
