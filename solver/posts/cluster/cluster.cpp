#include "solver/posts/cluster/cluster.hpp"

#include "solver/posts/cluster/cost.hpp"
#include "solver/posts/cluster/reduced_cluster.hpp"
#include "solver/posts/cluster/whole_cluster.hpp"

namespace colonnade::posts {

std::unique_ptr<Cluster> make_cluster(const ClusterSetting& setting) {
  std::vector<SizeClass> classes = classes_that_pay(setting.device, false);
  if (classes.empty()) return std::make_unique<WholeCluster>(setting);
  return std::make_unique<ReducedCluster>(setting, std::move(classes));
}

std::vector<Point> places_of(std::span<const Post> posts) {
  std::vector<Point> places;
  places.reserve(posts.size());
  for (const Post& post : posts) places.push_back(post.at);
  return places;
}

}  // namespace colonnade::posts
