#include "job/regions/posts/given_start.hpp"

#include <fmt/format.h>

#include <numeric>

#include "core/post_outline.hpp"
#include "job/regions/posts/post_format.hpp"

namespace colonnade {
namespace {

/// As a share of the pitch. A size on its limit may have been rounded to so far beyond it.
constexpr double size_slack = 1e-6;

/// For each site, its post in the file. The posts are moved onto their sites.
std::vector<Index> match_sites(PostFile& file, const PostSites& sites, const std::string& region) {
  constexpr Index vacant = -1;
  const PostLattice& lattice = sites.lattice();
  const std::vector<Post> places = sites.posts();
  std::vector<Index> found(places.size(), vacant);
  for (Index i = 0; i < std::ssize(file.posts); ++i) {
    const std::optional<Index> site = sites.site_at(file.posts[i].at, site_slack * lattice.pitch);
    if (!site) {
      file.refuse(i,
                  fmt::format("is on no site of {}, whose {} lattice has the pitch {:g} and a site at the "
                              "origin. Check the aperture and the table's unit, or use the shape \"posts\", "
                              "which takes any places",
                              region, lattice.hexagonal ? "hexagonal" : "square", lattice.pitch));
    }
    if (found[*site] != vacant) file.refuse(i, fmt::format("is on the site of post {}", found[*site] + 1));
    found[*site] = i;
    file.posts[i].at = places[*site].at;
  }
  const auto missing = std::ranges::find(found, vacant) - found.begin();
  if (missing == std::ssize(found)) return found;
  throw InputError(
      fmt::format("{}: it has {} posts, and {} has {} sites. The first that is missing is post {}, at [{:g}, "
                  "{:g}]. For a lattice with vacant sites, use the shape \"posts\".",
                  file.name, file.posts.size(), region, found.size(), missing + 1, places[missing].at.x,
                  places[missing].at.y));
}

/// The posts of a start `sizes` or `uniform`, in the order of the sites.
PostFile listed_posts(const JsonOptions& start, PostShape shape, const PostSites& sites) {
  PostFile file{fmt::format("{}: {}", start.place().file, start.place().path), sites.posts(), {}};
  if (start.text("type") == "uniform") {
    const Post size = read_post_size(start, shape);
    for (Post& post : file.posts) post = {post.at, size.length, size.width, size.rotation};
    return file;
  }
  const std::vector<double> values = read_size_lists(start, shape, 1);
  start.require(values.size() == file.posts.size() * values_per_post(shape),
                shape == PostShape::Circle ? "diameters" : "lengths",
                fmt::format("must have an entry for each of the {} sites", file.posts.size()));
  give_sizes(file.posts, shape, values);
  return file;
}

void check_sizes(const PostFile& file, PostShape shape, double pitch, LeastPostSizes least) {
  const bool is_circle = shape == PostShape::Circle;
  const double slack = size_slack * pitch;
  for (Index i = 0; i < std::ssize(file.posts); ++i) {
    const double width = std::min(file.posts[i].length, file.posts[i].width);
    if (width < least.width - slack) {
      file.refuse(i, fmt::format("has the {} {:.9g}, but the region's min_width or min_feature is {:g}",
                                 is_circle ? "diameter" : "width", width, least.width));
    }
    if (is_circle && width > pitch - least.gap + slack) {
      file.refuse(i, fmt::format("has the diameter {:.9g}, but the region's pitch, less its min_gap or "
                                 "min_feature, is {:g}",
                                 width, pitch - least.gap));
    }
  }
}

/// How near an ellipse or a rectangle comes to its neighbours depends on their sizes and rotations.
void check_gaps(const PostFile& file, const std::vector<Index>& of_sites, const PostGroup& group,
                const PostSites& sites, double least_gap) {
  const double enough = least_gap - size_slack * sites.lattice().pitch;
  const auto outline = [&](const Post& post) {
    return PostOutline{group.shape, post.length, post.width, group.corner_radius};
  };
  std::vector<double> radii;
  for (const Post& post : file.posts) radii.push_back(outline(post).radius());
  if (2 * std::ranges::max(radii) + enough <= sites.lattice().pitch) return;
  for (Index i = 0; i < std::ssize(file.posts); ++i) {
    const Post& own = file.posts[i];
    const auto check = [&](Index site, Point at) {
      const Index j = of_sites[site];
      if (j < i || at == own.at) return;
      const Point offset{at.x - own.at.x, at.y - own.at.y};
      if (std::sqrt(offset.x * offset.x + offset.y * offset.y) - radii[i] - radii[j] >= enough) return;
      const Post& other = file.posts[j];
      const double gap = gap_between(outline(own), own, outline(other), {at, 0, 0, other.rotation}, enough);
      if (gap >= enough) return;
      const std::string neighbour = i == j ? "its copy in the next cell" : fmt::format("post {}", j + 1);
      if (gap < 0) file.refuse(i, "overlaps " + neighbour);
      file.refuse(i, fmt::format("comes within {:.4g} of {}, but the region's min_gap or min_feature is {:g}",
                                 gap, neighbour, least_gap));
    };
    sites.for_each_near(own.at, std::ref(check));
  }
}

}  // namespace

std::optional<std::vector<double>> read_given_start(const RegionKeys& keys, const PostGroup& group,
                                                    const PostSites& sites, LeastPostSizes least,
                                                    InputFiles& files) {
  if (!keys.own.has("start")) return {};
  const JsonOptions& start = keys.own.object("start");
  const std::string type = start.text("type");
  const bool is_circle = group.shape == PostShape::Circle;
  if (type == "lens" || (type == "uniform" && is_circle && start.keys().size() == 1)) return {};
  const PostsWanted wanted{group, keys.own.text("material"),
                           RegionPlace{keys.index, keys.job.count("design")}};
  PostFile file =
      type == "file" ? read_post_file(start, files, wanted) : listed_posts(start, group.shape, sites);
  start.refuse_unread();
  std::vector<Index> of_sites;
  if (type == "file") {
    of_sites = match_sites(file, sites, group.name);
  } else {
    of_sites.resize(file.posts.size());
    std::iota(of_sites.begin(), of_sites.end(), 0);
  }
  check_sizes(file, group.shape, sites.lattice().pitch, least);
  if (!is_circle && least.gap > 0) check_gaps(file, of_sites, group, sites, least.gap);
  std::vector<double> values;
  values.reserve(of_sites.size() * values_per_post(group.shape));
  for (const Index i : of_sites) {
    values.push_back(file.posts[i].length);
    if (!is_circle) values.insert(values.end(), {file.posts[i].width, file.posts[i].rotation});
  }
  return values;
}

}  // namespace colonnade
