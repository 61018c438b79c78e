#include "job/regions/posts/post_table.hpp"

#include <fmt/format.h>

#include "job/reading/names.hpp"
#include "job/reading/table.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

/// Five for a post, and some that the table may have beside them.
constexpr std::size_t most_post_columns = 10;
/// A title, a header and comments.
constexpr std::size_t most_other_lines = 10'000;
/// As a share of the posts' height. A table may have rounded a length by so much, and still agree with the
/// job.
constexpr double table_rounding_share = 1e-3;

using RowFilter = std::function<bool(std::size_t)>;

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
                        {"region", "number index"},
                        // The job gives the rest, for all posts alike.
                        {"height h thickness depth", of_size},
                        {"z", of_place},
                        {"foot bottom base zmin min", "z post pillar fin hole"},
                        {"top zmax max", "z post pillar fin hole"},
                        {"corner fillet", "radius"},
                        {"material mat", "name post pillar fin hole"},
                        {"shape", of_size}});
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
                            (limits::posts + most_other_lines) * most_post_columns, {"material", "shape"});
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
RowFilter rows_of_region(const Table& table, const JsonOptions& keys, std::optional<RegionPlace> place) {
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

PostFile posts_of_table(const Table& table, const RowFilter& is_wanted, PostShape shape, double unit) {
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
    if (!table.titles[rotation->index].says(radian_words)) rotation->scale = radians(1);
  }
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

/// Refuses a column which says otherwise than the job of what all the posts have in common.
void require_agreement(const Table& table, const RowFilter& is_wanted, const PostsWanted& wanted,
                       double unit) {
  const PostGroup& group = wanted.group;
  const auto require = [&](Table::Column column, const std::string& own, const auto& agrees,
                           const auto& shown) {
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (!is_wanted(row) || agrees(column[row])) continue;
      table.refuse(
          row, fmt::format("the column {} has {}, but all posts of {} have {}. Give each kind of post a "
                           "table and a shape of its own, or take the column out",
                           in_quotes(table.titles[column.index].text), shown(column[row]), group.name, own));
    }
  };
  const auto require_length = [&](const char* name, const std::string& own, std::vector<double> allowed) {
    const std::optional<Table::Column> column = table.lengths(name, unit, unit);
    if (!column) return;
    // A column has one meaning, which its first post shows.
    std::size_t first = 0;
    while (first + 1 < table.rows() && !is_wanted(first)) ++first;
    const double meant =
        std::ranges::min(allowed, {}, [&](double each) { return std::abs(each - (*column)[first]); });
    require(
        *column, own,
        [&](double value) { return std::abs(value - meant) <= table_rounding_share * group.z.length(); },
        [](double value) { return fmt::format("{:g}", value); });
  };
  const auto require_word = [&](const char* name, const std::string& own) {
    const std::optional<Table::Column> column = table.column(name);
    if (!column) return;
    std::vector<bool> is_own;
    for (const std::string& word : table.words) is_own.push_back(folded(word) == folded(own));
    require(
        *column, fmt::format("the {} {}", name, in_quotes(own)),
        [&](double value) -> bool { return is_own[static_cast<std::size_t>(value)]; },
        [&](double value) { return in_quotes(table.words[static_cast<std::size_t>(value)]); });
  };
  const auto [foot, top] = group.z;
  const std::string heights = fmt::format("z = [{:g}, {:g}]", foot, top);
  require_length("height", heights, {top - foot});
  require_length("foot", heights, {foot});
  require_length("top", heights, {top});
  require_length("z", heights, {foot, group.z.middle(), top});
  require_length("corner", fmt::format("the corner_radius {:g}", group.corner_radius), {group.corner_radius});
  require_word("material", wanted.material);
  require_word("shape", name_of(group.shape));
}

/// Rotations that name no unit and stay within 2 pi are probably radians. The format's own title, and a table
/// without a header, mean degrees all the same.
void doubt_rotations(const Table& table, InputFiles& files) {
  constexpr double rounded_turn = 6.3;
  const Table::Column rotation = table.column("rotation").value();
  const ColumnTitle& title = table.titles[rotation.index];
  if (title.says(radian_words) || title.says(degree_words)) return;
  double largest = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) largest = std::max(largest, std::abs(rotation[row]));
  if (largest == 0 || largest > rounded_turn) return;
  const bool means_degrees = title.text.empty() || title.is("rotation");
  const std::string doubt = fmt::format(
      R"({}: no rotation is over {:g}, so they {}. Head their column "rotation_rad" or "rotation_deg".)",
      table.name, largest,
      means_degrees ? "look like radians, but are read as degrees" : "may be radians or degrees");
  if (!means_degrees) throw InputError(doubt);
  files.warn(doubt);
}

void doubt_other_columns(const Table& table, PostShape shape, InputFiles& files) {
  constexpr std::string_view of_geometry =
      "diameter diam dia radius length width height thickness depth z z0 z1 z2 top bottom taper sidewall "
      "slant "
      "tilt material refractive permittivity eps epsilon";
  for (const ColumnTitle& title : table.titles) {
    const bool of_other_shape = shape == PostShape::Circle ? title.name == "length" || title.name == "width"
                                                           : title.name == "diameter";
    if (!of_other_shape && !(title.name.empty() && title.says(of_geometry))) continue;
    files.warn(fmt::format("{}: the column {} is passed over, and changes no post.", table.name,
                           in_quotes(title.text)));
  }
}

}  // namespace

PostFile read_post_table(InputText text, const JsonOptions& keys, InputFiles& files,
                         const PostsWanted& wanted) {
  const Table table = parse_post_table(std::exchange(text, {}), wanted.group.shape);
  const RowFilter is_wanted = rows_of_region(table, keys, wanted.place);
  PostFile file = posts_of_table(table, is_wanted, wanted.group.shape, files.micrometres_per_unit());
  require_agreement(table, is_wanted, wanted, files.micrometres_per_unit());
  if (wanted.group.shape != PostShape::Circle) doubt_rotations(table, files);
  doubt_other_columns(table, wanted.group.shape, files);
  return file;
}

}  // namespace colonnade
