#include "job/regions/posts/post_file.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/post_outline.hpp"
#include "job/folder/design_file.hpp"
#include "job/reading/names.hpp"
#include "job/reading/table.hpp"
#include "job/reading/text.hpp"
#include "job/regions/posts/post_format.hpp"

namespace colonnade {
namespace {

constexpr std::array outline_names{"circle", "ellipse", "rectangle"};
/// Five for a post, and some that the table may have beside them.
constexpr std::size_t most_post_columns = 10;
/// A title, a header and comments.
constexpr std::size_t most_other_lines = 10'000;

ColumnNames post_columns() {
  constexpr std::string_view of_place = "post pillar site center centre position pos coordinate coord",
                             of_size = "post pillar fin hole";
  return known_columns({{"x", of_place},
                        {"y", of_place},
                        {"diameter diam dia d ø", of_size},
                        {"radius", of_size},
                        {"length l", of_size},
                        {"width w", of_size},
                        {"rotation rot angle orientation theta θ",
                         "post pillar fin hole deg degree degrees ° rad radian radians"},
                        {"region", "number index"}});
}

/// Counting the lines is far quicker than reading them.
void limit_rows(std::string_view text, const std::string& name, std::size_t rows) {
  if (rows <= limits::posts) return;
  throw InputError(fmt::format("{}: the table has {} lines, and the limit is {} posts.", name,
                               std::ranges::count(text, '\n'), limits::posts));
}

std::size_t filled_lines(std::string_view text) {
  std::size_t count = 0;
  for (std::size_t end = text.find('\n'); end != text.npos; end = text.find('\n', end + 1))
    count += end > 0 && text[end - 1] != '\n';
  return count;
}

Table parse_post_table(const InputText& file, PostShape shape) {
  limit_rows(file.text, file.name, std::max(filled_lines(file.text), most_other_lines) - most_other_lines);
  Table table = parse_table(file.text, file.name, post_columns(),
                            (limits::posts + most_other_lines) * most_post_columns);
  limit_rows(file.text, file.name, table.rows());
  if (!table.titles.empty()) return table;
  const bool is_circle = shape == PostShape::Circle;
  const std::vector<std::string_view> usual =
      is_circle ? std::vector<std::string_view>{"x", "y", "diameter"}
                : std::vector<std::string_view>{"x", "y", "length", "width", "rotation"};
  if (table.columns != usual.size()) {
    table.refuse(0, fmt::format(R"(the table has {} columns and no header, but the shape "{}" needs {}: {})",
                                table.columns, name_of(shape), usual.size(), fmt::join(usual, ", ")));
  }
  table.assume(usual);
  return table;
}

[[noreturn]] void refuse_column(const Table& table, std::string_view wanted, PostShape shape) {
  std::vector<std::string> given;
  for (const ColumnTitle& title : table.titles) given.push_back(title.text);
  const char* hint = shape == PostShape::Circle
                         ? R"(Circles need x, y and diameter. For length and width, give the job's "shape")"
                         : "Ellipses and rectangles need x, y, length, width and rotation";
  throw InputError(fmt::format(R"({}: the column "{}" is missing: the table has {}. {}.)", table.name, wanted,
                               listed(given), hint));
}

/// Whether each row is of the region that is meant.
std::function<bool(std::size_t)> rows_of_region(const Table& table, const JsonOptions& keys,
                                                std::optional<RegionPlace> place) {
  constexpr double most_regions = 1000;
  const std::optional<Table::Column> column = table.column("region");
  std::set<std::size_t> present;
  for (std::size_t row = 0; column && row < table.rows(); ++row) {
    const double number = (*column)[row];
    if (number < 0 || number >= most_regions || number != std::floor(number))
      table.refuse(row, fmt::format("the region is {}, but must be a whole number from 0 to 999", number));
    present.insert(static_cast<std::size_t>(number));
  }
  if (!column) present = {0};
  const auto chosen = static_cast<double>(choose_region(keys, table.name, present, place));
  return [=](std::size_t row) { return !column || (*column)[row] == chosen; };
}

PostFile posts_of_table(const Table& table, const JsonOptions& keys, PostShape shape, double unit,
                        std::optional<RegionPlace> place) {
  const auto lengths = [&](std::string_view name) {
    const std::optional<Table::Column> column = table.lengths(name, unit, unit);
    if (!column) refuse_column(table, name, shape);
    return *column;
  };
  const bool is_circle = shape == PostShape::Circle;
  const bool by_radius = is_circle && !table.column("diameter") && table.column("radius");
  const char* length_name = by_radius ? "radius" : is_circle ? "diameter" : "length";
  const Table::Column x = lengths("x"), y = lengths("y"), length = lengths(length_name),
                      width = is_circle ? length : lengths("width");
  std::optional<Table::Column> rotation;
  if (!is_circle) {
    rotation = table.column("rotation");
    if (!rotation) refuse_column(table, "rotation", shape);
    if (!table.titles[rotation->index].says("rad radian radians")) rotation->scale = radians(1);
  }
  const auto is_wanted = rows_of_region(table, keys, place);
  const double factor = by_radius ? 2 : 1;
  PostFile file{table.name, {}, {}};
  file.posts.reserve(table.rows());
  file.lines.reserve(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (!is_wanted(row)) continue;
    file.posts.push_back(
        {{x[row], y[row]}, factor * length[row], factor * width[row], rotation ? (*rotation)[row] : 0});
    file.lines.push_back(table.lines[row]);
    if (length[row] > 0 && width[row] > 0) continue;
    file.refuse(std::ssize(file.posts) - 1, fmt::format("has the {} {:g}, but a size must be positive",
                                                        length[row] > 0 ? "width" : length_name,
                                                        length[row] > 0 ? width[row] : length[row]));
  }
  return file;
}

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

PostFile read_post_file(const JsonOptions& keys, InputFiles& files, PostShape shape,
                        std::optional<RegionPlace> place) {
  const double unit = files.micrometres_per_unit();
  InputText text = files.read(keys, limits::input_bytes);
  PostFile file;
  if (is_json(text.text, text.name)) {
    file = posts_of_design(text, keys, shape, unit, place);
  } else {
    const Table table = parse_post_table(std::exchange(text, {}), shape);
    file = posts_of_table(table, keys, shape, unit, place);
  }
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
