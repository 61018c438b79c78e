// A dipole's direct field falls on the distant posts as regular modes. Each near post is solved alone under
// it, with as many orders as that takes, and its current then is a fixed one that the others answer.
//
// A sum of modes is poor near a point source. So wherever the parts hold the direct field, its modes are
// taken out again, and the exact field of the dipole in endless layers is put in. Those are the bare stack's,
// or within the dipole's own outline, the layers of that column. The power is Im(moment* . E) / k: that of
// those endless layers, and the work against all the rest of the field, which is smooth at the dipole.
#include "solver/posts/near/near_dipole.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/machine/parallel.hpp"
#include "solver/posts/light/illumination.hpp"
#include "solver/posts/near/assembled_posts.hpp"
#include "solver/posts/near/dipole_place.hpp"

namespace colonnade::posts {
namespace {

/// At the richness 1. Beyond them, a clear wall's answer is static, and only matters just round the dipole.
constexpr double most_driven_orders = 32;
/// A wall that absorbs takes power in every order. The dipole's own field is gone once they have fallen by so
/// many factors of e, there and back, and the highest that can be had must reach that.
constexpr double absorbed_e_folds = 4.5, highest_order = 96;
/// Of a double, with room for the sums.
constexpr double largest_exponent = 640;

int driven_orders(const Body& body, const WallDistances& walls, const Plan& plan) {
  // The dipole's gradient makes the series fall more slowly at first.
  const double e_folds = 2 - std::log(plan.tolerance);
  const double wanted =
      std::max(std::min(e_folds / walls.any.e_folds, most_driven_orders * plan.richness),
               std::min(e_folds / (1.5 * walls.absorbing.e_folds), highest_order * plan.richness));
  // H_m(x) grows as (m - 1)! (2 / x)^m.
  double least = HUGE_VAL;
  for (const Body::Step& step : body.steps) {
    for (const CrossSection* section : {&step.wall->inner, &step.wall->outer})
      for (const Complex beta : section->modes().kappa)
        least = std::min(least, std::abs(beta) * std::max(body.length / 2 - step.inset, body.length / 20));
  }
  int orders = plan.orders;
  while (orders < wanted && std::lgamma(orders + 2) + (orders + 2) * std::log(2 / least) < largest_exponent)
    ++orders;
  return orders;
}

Expansion negated(Expansion expansion) {
  for (Complex& value : expansion.amplitudes.values()) value = -value;
  return expansion;
}

/// One near post, alone under the dipole.
struct Driven {
  Index post = 0;
  PostField field;   ///< Without the direct field.
  Vector leaving{};  ///< Its own current, as a list of amplitudes t.
  Complex
      reaction{};  ///< moment* . E of that field, if it is the dipole's own post or the dipole is in none.
};

Complex tested(const PointCurrent& current, const LocalWaves& part) {
  const std::vector<std::array<Complex, 3>> tests = current.tested_by(*part.waves);
  Complex sum = 0;
  for (std::size_t w = 0; w < tests.size(); ++w)
    for (std::size_t i = 0; i < 3; ++i) sum += tests[w][i] * part.potentials[w][i];
  return sum;
}

PointCurrent conjugated(PointCurrent current) {
  for (Complex& part : current.moment) part = std::conj(part);
  return current;
}

}  // namespace

struct NearDipole::Parts {
  Parts(const Device& device, const Plan& plan, const Assembly& assembly, const SpaceDipole& dipole)
      : device(device),
        plan(plan),
        assembly(assembly),
        modes(assembly.model.modes()),
        place(device, dipole.at),
        moment(dipole.moment),
        bare(Illumination::of(device.medium, SpaceDipole{place.at, moment}, plan.tolerance)),
        column(place.host < 0
                   ? bare
                   : Illumination::of(place.column, SpaceDipole{place.at, moment}, plan.tolerance)),
        driven(place.near.size()) {
    parallel_for(std::ssize(driven), 1, [&](Index i, Index) { driven[i] = driven_circle(place.near[i]); });
  }

  /// With the post's centre as the origin.
  PointCurrent current_at(Index post) const {
    const Point centre = device.posts[post].at;
    return {&assembly.model.sections->thickness,
            {place.at.x - centre.x, place.at.y - centre.y, place.at.z},
            moment};
  }

  Driven driven_circle(Index post) const {
    const Body& body = assembly.responses.body(post);
    const PointCurrent current = current_at(post);
    const int orders = driven_orders(body, distances_to(device, post, place.at), plan);
    DrivenCircle circle = drive_circle(body, current, orders);
    PostRings& rings = circle.rings;
    const std::size_t own = ring_at(rings, std::hypot(current.at.x, current.at.y)), last = rings.size() - 1;
    Driven found{post, {}};
    for (const Expansion& part : rings[own].parts) {
      if (place.host < 0 || place.host == post)
        found.reaction += tested(conjugated(current), part.at({current.at.x, current.at.y}));
    }
    for (std::size_t ring = 0; ring <= last; ++ring) {
      if (ring == own) continue;
      const RadialWaves direct{ring == last ? &modes : &rings[own].section->modes(), ring > own,
                               rings[ring > own ? ring - 1 : ring].end};
      Expansion less = negated(direct_field(current, direct, orders));
      if (ring == last)
        rings[ring].parts.front().amplitudes.add(less.amplitudes);
      else
        rings[ring].parts.push_back(std::move(less));
    }
    const ModeScales& scales = *assembly.arrangement.sources()[post].scales;
    for (int m = -plan.orders; m <= plan.orders; ++m) {
      for (int j = 0; j < modes.count(); ++j)
        found.leaving.push_back(Complex(0, -4 * scales.mantissa(m, j)) *
                                rings[last].parts.front().amplitudes[orders + m][j]);
      found.leaving.insert(found.leaving.end(), circle.tested[orders + m], circle.tested[orders + m + 1]);
    }
    found.field = {std::move(rings)};
    return found;
  }

  Matrix fixed() const {
    Matrix found(std::ssize(device.posts), (2 * Index{plan.orders} + 1) * assembly.model.wave_count());
    for (const Driven& each : driven) std::ranges::copy(each.leaving, found[each.post]);
    return found;
  }

  /// The posts with all but their fixed currents.
  AssembledPosts answering(const Amplitudes& amplitudes, std::function<void()> poll) const {
    const Matrix leaving = Matrix(amplitudes.leaving).add(fixed(), -1);
    return {device,         plan, assembly, amplitudes, modes_alone(leaving, plan.orders, modes.count()),
            std::move(poll)};
  }

  std::vector<SpaceFields> total_field(const AssembledPosts& posts,
                                       std::span<const SpacePoint> points) const {
    Columns columns(points);
    const std::vector<Index> hosts = add_posts(posts, columns);
    const Reader reader(assembly.model.sections->thickness, columns, plan.tolerance);
    for (const Driven& each : driven) {
      if (posts.poll) posts.poll();
      std::vector<Index> own;
      for (Index i = 0; i < columns.count(); ++i)
        if (hosts[i] < 0 || hosts[i] == each.post) own.push_back(i);
      for (const Reading& reading :
           read_post(reader, each.field, posts.footing({each.post, device.posts[each.post].at}), own))
        columns.add(reading);
    }
    std::vector<SpaceFields> fields = columns.sums();
    // Within a post that is not near, the parts are the whole field.
    const auto add_exact = [&](const Illumination& light, const std::function<bool(Index)>& serves) {
      std::vector<std::size_t> members;
      std::vector<SpacePoint> own;
      for (std::size_t i = 0; i < points.size(); ++i) {
        if (!serves(hosts[columns.column_of(static_cast<Index>(i))])) continue;
        members.push_back(i);
        own.push_back(points[i]);
      }
      const std::vector<SpaceFields> found = light.at(own);
      for (std::size_t i = 0; i < members.size(); ++i)
        for (std::size_t c = 0; c < found[i].size(); ++c) fields[members[i]][c] += found[i][c];
    };
    add_exact(*bare, [&](Index host) {
      return host < 0 || (host != place.host && std::ranges::count(place.near, host) > 0);
    });
    add_exact(*column, [&](Index host) { return host >= 0 && host == place.host; });
    return fields;
  }

  const Device& device;
  const Plan& plan;
  const Assembly& assembly;
  const Waves& modes;
  const DipolePlace place;
  const std::array<Complex, 3> moment;
  const std::shared_ptr<const Illumination> bare, column;
  std::vector<Driven> driven;
};

std::optional<std::string> dipole_objection(const Device& device, const SpaceDipole& dipole) {
  const DipolePlace place(device, dipole.at);
  const int layer = place.column.layer_at(place.at.z);
  const bool is_on_face = layer > 0 && place.column.faces[layer - 1] == place.at.z;
  if (absorbs(place.column.permittivity[layer], quenching_loss_tangent) ||
      (is_on_face && absorbs(place.column.permittivity[layer - 1], quenching_loss_tangent)))
    return "the dipole lies in or on a material that absorbs, where its power is infinite. Move it into a "
           "clear one";
  if (place.walls.absorbing.e_folds * highest_order < absorbed_e_folds) {
    return fmt::format(
        "the dipole is {:.2g} wavelengths from the wall of a post that absorbs, and what that takes would "
        "need "
        "over {} azimuthal orders. Keep it {:.0f}% of the post's radius away",
        place.walls.absorbing.distance, highest_order, std::ceil(100 * absorbed_e_folds / highest_order));
  }
  for (const Index post : place.near)
    if (device.outline_of(post).shape != PostShape::Circle)
      return "the dipole is too near a post that is no circle";
  return {};
}

NearDipole::NearDipole(const Device& device, const Plan& plan, const Assembly& assembly,
                       const SpaceDipole& dipole)
    : parts_(std::make_unique<const Parts>(device, plan, assembly, dipole)) {}

NearDipole::~NearDipole() = default;

Drive NearDipole::drive() const {
  const Parts& own = *parts_;
  Drive drive{{}, own.fixed()};
  drive.outside = Matrix(drive.fixed.rows(), drive.fixed.columns());
  const int orders = own.plan.orders;
  constexpr Index posts_per_piece = 64;
  parallel_for(drive.outside.rows(), posts_per_piece, [&](Index begin, Index end) {
    for (Index post = begin; post < end; ++post) {
      if (std::ranges::count(own.place.near, post) > 0) continue;
      const ModeScales& scales = *own.assembly.arrangement.sources()[post].scales;
      const Expansion direct =
          direct_field(own.current_at(post), {&own.modes, false, scales.radius()}, orders);
      for (int m = -orders; m <= orders; ++m) {
        Complex* to = drive.outside[post] + Index{orders + m} * own.assembly.model.wave_count();
        for (int j = 0; j < own.modes.count(); ++j)
          to[j] = direct.amplitudes[orders + m][j] / scales.mantissa(m, j);
      }
    }
  });
  return drive;
}

NearDipole::Power NearDipole::power(const Amplitudes& amplitudes) const {
  const Parts& own = *parts_;
  Columns columns({&own.place.at, 1});
  add_posts(own.answering(amplitudes, {}), columns);
  const SpaceFields answer = columns.sums().front();
  Complex reaction = 0;
  for (std::size_t c = 0; c < own.moment.size(); ++c) reaction += std::conj(own.moment[c]) * answer[c];
  for (const Driven& each : own.driven) reaction += each.reaction;
  const double emitted = own.column->power() + reaction.imag() / wavenumber;
  const Complex around = own.place.column.permittivity[own.place.column.layer_at(own.place.at.z)];
  return {emitted, emitted * 6 * pi / std::sqrt(around).real()};
}

FieldsAt NearDipole::total_field(const Amplitudes& amplitudes, std::function<void()> poll) const {
  return [&own = *parts_, &amplitudes, poll = std::move(poll)](std::span<const SpacePoint> points) {
    return own.total_field(own.answering(amplitudes, poll), points);
  };
}

}  // namespace colonnade::posts
