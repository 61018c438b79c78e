#include "job/regions/posts/post_file.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/post_outline.hpp"
#include "job/folder/design_file.hpp"
#include "job/regions/posts/post_format.hpp"
#include "job/regions/posts/post_table.hpp"

namespace colonnade {
namespace {

constexpr std::array outline_names{"circle", "ellipse", "rectangle"};

/// The places of a stored region's posts, of which it must have so many.
std::vector<Post> stored_places(const JsonOptions& stored, const Json& rows, double scale,
                                std::size_t count) {
  const std::vector<Point> vectors = stored.points("vectors");
  stored.require(vectors.size() == 2, "vectors", "must be two vectors");
  const char* rule = "must be a list of rows [j, first i, count], with a site for each post";
  stored.require(rows.is_array(), "rows", rule);
  std::vector<Post> posts;
  posts.reserve(count);
  for (const Json& row : rows) {
    stored.require(row.is_array() && row.size() == 3 && std::ranges::all_of(row, &Json::is_number_integer) &&
                       row[2].get<std::size_t>() <= count - posts.size(),
                   "rows", rule);
    const double j = row[0], first = row[1];
    for (std::size_t k = 0, end = row[2]; k < end; ++k) {
      const double i = first + static_cast<double>(k);
      posts.push_back(
          {{scale * (i * vectors[0].x + j * vectors[1].x), scale * (i * vectors[0].y + j * vectors[1].y)}});
    }
  }
  stored.require(posts.size() == count, "rows", rule);
  return posts;
}

PostFile posts_of_design(const InputText& text, const JsonOptions& keys, PostShape shape, double unit,
                         std::optional<RegionPlace> place) {
  Json design = parse_json(text.text, text.name);
  const DesignValues values = design_values(design, text.name, unit);
  const std::size_t number = choose_stored_region(keys, text.name, design, post_format(), place);
  const double scale = read_unit(JsonOptions(design, {text.name, ""})).micrometres / unit;
  Json& region = design["regions"][number];
  const JsonOptions stored(region, Place{text.name, "regions"}.item(number));
  const PostShape own = read_outline(stored);
  keys.require(
      own == shape, "file",
      fmt::format(R"(its posts have the shape "{}", and the job's have "{}")", name_of(own), name_of(shape)));
  PostFile file{text.name,
                stored_places(stored, region["rows"], scale, values[number].size() / values_per_post(shape)),
                {}};
  give_sizes(file.posts, shape, values[number]);
  return file;
}

/// Rounded, so that what was given in degrees is written as it was given.
double degrees_of(double angle) {
  constexpr double digits = 1e9;
  return std::round(angle / radians(1) * digits) / digits;
}

}  // namespace

void PostFile::refuse(Index post, const std::string& why) const {
  throw InputError(fmt::format("{}{}: post {}, at [{:g}, {:g}], {}.", name,
                               lines.empty() ? "" : fmt::format(", line {}", lines[post]), post + 1,
                               posts[post].at.x, posts[post].at.y, why));
}

PostFile read_post_file(const JsonOptions& keys, InputFiles& files, const PostsWanted& wanted) {
  InputText text = files.read(keys, limits::input_bytes);
  PostFile file = is_json(text.text, text.name) ? posts_of_design(text, keys, wanted.group.shape,
                                                                  files.micrometres_per_unit(), wanted.place)
                                                : read_post_table(std::move(text), keys, files, wanted);
  keys.require(!file.posts.empty(), "file", "it has no posts in that region");
  return file;
}

std::string format_posts(const PostGroup& group) {
  const bool is_circle = group.shape == PostShape::Circle;
  fmt::memory_buffer text;
  const auto end = std::back_inserter(text);
  fmt::format_to(end, "x,y,{}\n", is_circle ? "diameter" : "length,width,rotation");
  for (const auto& [at, length, width, rotation] : *group.posts) {
    is_circle ? fmt::format_to(end, "{},{},{}\n", at.x, at.y, length)
              : fmt::format_to(end, "{},{},{},{},{}\n", at.x, at.y, length, width, degrees_of(rotation));
  }
  return fmt::to_string(text);
}

Json size_lists(PostShape shape, const std::vector<double>& values) {
  Json lists;
  if (shape == PostShape::Circle) {
    lists["diameters"] = values;
    return lists;
  }
  Json &lengths = lists["lengths"], &widths = lists["widths"], &rotations = lists["rotations"];
  for (std::size_t i = 0; i < values.size(); i += 3) {
    lengths.push_back(values[i]);
    widths.push_back(values[i + 1]);
    rotations.push_back(degrees_of(values[i + 2]));
  }
  return lists;
}

std::vector<double> read_size_lists(const JsonOptions& keys, PostShape shape, double scale) {
  const auto sizes = [&](const char* key) {
    std::vector<double> list = keys.numbers(key);
    keys.require(std::ranges::all_of(list, [](double size) { return size > 0; }), key,
                 "each must be positive");
    for (double& size : list) size *= scale;
    return list;
  };
  if (shape == PostShape::Circle) return sizes("diameters");
  const std::vector<double> lengths = sizes("lengths"), widths = sizes("widths"),
                            rotations = keys.numbers("rotations");
  for (const char* key : {"widths", "rotations"})
    keys.require(keys.count(key) == lengths.size(), key, R"(must have as many entries as "lengths")");
  std::vector<double> values;
  for (std::size_t i = 0; i < lengths.size(); ++i)
    values.insert(values.end(), {lengths[i], widths[i], rotations[i] * radians(1)});
  return values;
}

Json stored_posts(const PostRegion& region, const std::vector<double>& values) {
  Json stored = size_lists(region.group.shape, values);
  stored["shape"] = name_of(region.group.shape);
  for (const Point vector : region.sites.lattice().vectors())
    stored["vectors"].push_back({vector.x, vector.y});
  for (const PostSites::Row& row : region.sites.rows())
    stored["rows"].push_back({row.j, row.first, row.count});
  return stored;
}

const char* name_of(PostShape shape) {
  return outline_names[static_cast<std::size_t>(shape)];
}

PostShape read_outline(const JsonOptions& keys) {
  const std::string name = keys.choice("shape", {outline_names.begin(), outline_names.end()});
  return static_cast<PostShape>(std::ranges::find(outline_names, name) - outline_names.begin());
}

}  // namespace colonnade
