// A fan is a sum of the bare stack's waves, of bare_stack.hpp, with the wavenumbers kappa h:
//     field(r, z) = the integral of kappa dkappa dazimuth / (2 pi)^2, over the sum of four channels c, of
//                   a_c(kappa, h) [the wave u_c(kappa, z)] exp(i kappa h . (r - centre)).
// The first two channels are TE, and the others TM. The amplitudes a are smooth, and the waves u hold all
// that the stack does. Each source is a fan, and so is the light of the posts.
#pragma once

#include "solver/interface/solved_space.hpp"
#include "solver/posts/light/bare_stack.hpp"
#include "solver/posts/light/rings.hpp"

namespace colonnade::posts {

inline constexpr int channels = 4;
constexpr int family_of(int channel) {
  return channel / 2;
}
using ChannelWaves = std::array<Wave, channels>;
using Poll = std::function<void()>;

/// As parallel_for, with a poll from the caller's thread after every few pieces. The poll may be empty.
void polled_for(Index count, Index piece, const Poll& poll, const std::function<void(Index, Index)>& body);

/// An upright cylinder that holds a fan's sources, or the places where its field is wanted.
struct Cylinder {
  Point centre;
  double radius = 0;
  Interval heights;
  int orders = 0;  ///< The highest of the multipoles within it.

  static Cylinder around(std::span<const Point> places, Interval heights);
};

/// From any point of one to any point of the other.
inline Travel travel_between(const Cylinder& from, const Cylinder& to) {
  return {{to.centre.x - from.centre.x, to.centre.y - from.centre.y},
          from.radius + to.radius,
          from.orders + to.orders};
}

/// Some of the points of a request, and the fields of them all, to which a fan adds its own.
struct FieldRequest {
  std::span<const SpacePoint> points;
  std::vector<Index> members;
  Point step;  ///< As in Places.
  std::span<SpaceFields> fields;
  Poll poll;

  static FieldRequest of_all(std::span<const SpacePoint> points, Point step, std::span<SpaceFields> fields,
                             Poll poll = {});
  FieldRequest part(std::vector<Index> some) const { return {points, std::move(some), step, fields, poll}; }
};

/// A row of x for each y, and their step as in Places.
std::vector<SpacePoint> points_of(const LevelPlane& plane);
inline Point step_of(const LevelPlane& plane) {
  return {std::abs(plane.x.step), std::abs(plane.y.step)};
}

/// Its stack must outlive it. Safe to call from many threads.
class Fan {
 public:
  Fan(const BareStack& stack, const Cylinder& source) : stack(stack), source(source) {}
  Fan(const Fan&) = delete;
  virtual ~Fan() = default;

  const BareStack& stack;
  const Cylinder source;

  virtual void amplitudes(double kappa, std::span<const Point> headings, std::span<Quad> out) const = 0;
  /// At a height outside the source's, for the kappa to which the stack is tuned.
  virtual ChannelWaves waves(const TunedStack& tuned, double z) const = 0;
  /// For its field within a cylinder.
  virtual RingRule field_rule(const Cylinder& where) const = 0;
  /// How many of a rule's nodes matter at a height.
  virtual Index nodes_reaching(const RingRule& rule, double /*z*/) const { return std::ssize(rule.nodes); }
  virtual void add_fields(const FieldRequest& request) const;

 protected:
  /// The same with given rules, of which it asks one for each stretch of heights.
  void add_fields_by(const FieldRequest& request,
                     const std::function<RingRule(const Cylinder&)>& rule_for) const;
};

/// A fan's amplitudes on one ring after another, with their weights in them.
struct RingSamples {
  void take(const Fan& fan, const Ring& ring);
  void set_wavenumbers(std::span<Point> k) const;

  double kappa = 0;
  std::vector<Point> headings;
  std::vector<float> weights;
  std::vector<Quad> amplitudes;
};

}  // namespace colonnade::posts
