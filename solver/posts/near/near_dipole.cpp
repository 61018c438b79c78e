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
#include "solver/posts/near/post_answer.hpp"

namespace colonnade::posts {
namespace {

/// In wavelengths. At optical ones this is a few atoms, and no real edge is that sharp.
constexpr double least_edge_distance = 1e-3;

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
                   : Illumination::of(place.column, SpaceDipole{place.at, moment}, plan.tolerance)) {
    // A fin's wall gives its close neighbours the whole field of a dipole within it.
    if (place.host >= 0 && assembly.close_pairs() != nullptr &&
        device.outline_of(place.host).shape != PostShape::Circle) {
      for (const Neighbour& post : assembly.close_pairs()->neighbours(place.host))
        lit_by_host.push_back(post.post);
    }
    for (const Index post : place.near)
      if (std::ranges::count(lit_by_host, post) == 0) driven.push_back({post, {}, {}});
    parallel_for(std::ssize(driven), 1, [&](Index i, Index) {
      driven[i] = answer_of(device, plan, assembly, driven[i].post, current_at(driven[i].post));
    });
  }

  bool is_driven(Index post) const { return std::ranges::count(driven, post, &PostAnswer::post) > 0; }

  /// With the post's centre as the origin.
  PointCurrent current_at(Index post) const {
    const Point centre = device.posts[post].at;
    return {&assembly.model.sections->thickness,
            {place.at.x - centre.x, place.at.y - centre.y, place.at.z},
            moment};
  }

  Matrix fixed() const {
    Matrix found(std::ssize(device.posts), (2 * Index{plan.orders} + 1) * assembly.model.wave_count());
    for (const PostAnswer& each : driven) std::ranges::copy(each.leaving, found[each.post]);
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
    for (const PostAnswer& each : driven) {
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
    add_exact(*bare, [&](Index host) { return host < 0 || (host != place.host && is_driven(host)); });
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
  std::vector<Index> lit_by_host;
  std::vector<PostAnswer> driven;
};

std::optional<std::string> dipole_objection(const Device& device, const SpaceDipole& dipole) {
  const DipolePlace place(device, dipole.at);
  const int layer = place.column.layer_at(place.at.z);
  const bool is_on_face = layer > 0 && place.column.faces[layer - 1] == place.at.z;
  if (absorbs(place.column.permittivity[layer], quenching_loss_tangent) ||
      (is_on_face && absorbs(place.column.permittivity[layer - 1], quenching_loss_tangent)))
    return "the dipole lies in or on a material that absorbs, where its power is infinite. Move it into a "
           "clear one";
  if (place.walls.edge < least_edge_distance) {
    return fmt::format(
        "the dipole lies on an edge of a post, where the field is infinite. Keep it {} wavelengths from "
        "there",
        least_edge_distance);
  }
  if (place.walls.absorbing.e_folds * highest_driven_order < absorbed_e_folds) {
    return fmt::format(
        "the dipole is {:.2g} wavelengths from the wall of a post that absorbs, and what that takes would "
        "need "
        "over {} azimuthal orders. Keep it {:.0f}% of the post's radius away",
        place.walls.absorbing.distance, highest_driven_order,
        std::ceil(100 * absorbed_e_folds / highest_driven_order));
  }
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
  for (const PostAnswer& each : own.driven)
    if (each.wall.rows() > 0) drive.fixed_walls.emplace_back(each.post, each.wall);
  const int orders = own.plan.orders;
  constexpr Index posts_per_piece = 64;
  parallel_for(drive.outside.rows(), posts_per_piece, [&](Index begin, Index end) {
    for (Index post = begin; post < end; ++post) {
      if (own.is_driven(post) || std::ranges::count(own.lit_by_host, post) > 0) continue;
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
  for (const PostAnswer& each : own.driven)
    if (own.place.host < 0 || own.place.host == each.post) reaction += each.reaction;
  const double emitted = own.column->power() + reaction.imag() / wavenumber;
  const Complex around = own.place.column.permittivity[own.place.column.layer_at(own.place.at.z)];
  return {emitted, emitted / uniform_dipole_power(around)};
}

FieldsAt NearDipole::total_field(const Amplitudes& amplitudes, std::function<void()> poll) const {
  return [&own = *parts_, &amplitudes, poll = std::move(poll)](std::span<const SpacePoint> points) {
    return own.total_field(own.answering(amplitudes, poll), points);
  };
}

}  // namespace colonnade::posts
