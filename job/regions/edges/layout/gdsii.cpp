#include "job/regions/edges/layout/gdsii.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"

namespace colonnade::gdsii {
namespace {

enum Kind {
  units = 0x03,
  end_library = 0x04,
  begin_cell = 0x05,
  cell_name = 0x06,
  end_cell = 0x07,
  boundary = 0x08,
  path = 0x09,
  single_reference = 0x0A,
  array_reference = 0x0B,
  text = 0x0C,
  layer = 0x0D,
  datatype = 0x0E,
  width = 0x0F,
  coordinates = 0x10,
  end_element = 0x11,
  referenced_name = 0x12,
  columns_and_rows = 0x13,
  node = 0x15,
  transformation = 0x1A,
  magnification = 0x1B,
  angle = 0x1C,
  path_type = 0x21,
  property_number = 0x2B,
  property_value = 0x2C,
  box = 0x2D,
  box_type = 0x2E,
  begin_extension = 0x30,
  end_extension = 0x31,
  cell_class = 0x34,
  last_standard = 0x3B,
};

/// These limits hold the decoded form of any file to about 1 GB.
constexpr std::size_t most_cells = 1'000'000, most_elements = 5'000'000;
/// From far under an atom to far over any pillar, in metres.
constexpr Interval database_units{1e-16, 1e-2};

bool begins_element(int kind) {
  return (kind >= boundary && kind <= text) || kind == node || kind == box;
}

/// Whether a record says something of its cell as a whole. Any other one there begins an element.
bool describes_cell(int kind) {
  return kind == cell_name || kind == cell_class || kind == property_number || kind == property_value;
}

/// All that the records of one element may say.
struct Element {
  int kind = 0;
  /// It is of a kind, or has a record, that the standard lacks. Writers of masks have their own curves.
  bool foreign = false;
  bool has_layer = false;
  Layer layer;
  std::vector<Point> points;
  int path_type = 0;
  double width = 0, begin_extension = 0, end_extension = 0;
  Reference reference;
};

Figure bounds_of(const Element& element) {
  const auto [left, right] = std::ranges::minmax(element.points, {}, &Point::x);
  const auto [bottom, top] = std::ranges::minmax(element.points, {}, &Point::y);
  return {element.layer, {left.x, right.x}, {bottom.y, top.y}};
}

/// A polygon is its own box if it runs along that box's sides and encloses it.
Figure polygon_figure(const Element& element) {
  Figure figure = bounds_of(element);
  const auto on_end = [](double a, double b, Interval range) {
    return a == b && (a == range.low || a == range.high);
  };
  double run_on_top = 0;
  bool on_sides = true;
  Point last = element.points.back();
  for (const Point next : element.points) {
    on_sides &= on_end(last.x, next.x, figure.x) || on_end(last.y, next.y, figure.y);
    if (last.y == figure.y.high) run_on_top += next.x - last.x;
    last = next;
  }
  if (!on_sides || run_on_top == 0) figure.fault = "a polygon that is not an upright rectangle";
  return figure;
}

Figure path_figure(const Element& element) {
  constexpr int flush = 0, square = 2, custom = 4;
  Figure figure = bounds_of(element);
  figure.fixed_width = element.width < 0;
  const double half = std::abs(element.width) / 2;
  const bool upright = figure.x.length() == 0;
  Interval &along = upright ? figure.y : figure.x, &across = upright ? figure.x : figure.y;
  const auto place = [&](Point point) { return upright ? point.y : point.x; };
  const double first = place(element.points.front()), last = place(element.points.back());
  if (across.length() != 0 || std::abs(last - first) != along.length()) {
    figure.fault = "a path that is bent or slanted";
  } else if (element.path_type != flush && element.path_type != square && element.path_type != custom) {
    figure.fault = "a path with round ends";
  }
  double before = element.path_type == square ? half : 0, after = before;
  if (element.path_type == custom) {
    before = element.begin_extension;
    after = element.end_extension;
  }
  if (last < first) std::swap(before, after);
  along = {along.low - before, along.high + after};
  across = {across.low - half, across.high + half};
  return figure;
}

class Decoder {
 public:
  Decoder(std::string_view bytes, const std::string& name) : bytes_(bytes), name_(name) {}

  Library read() {
    while (next() != end_library) {
      if (kind_ == units) library_.metres = real(1);
      if (kind_ == begin_cell) read_cell();
      if (begins_element(kind_)) refuse("an element stands outside any cell");
    }
    if (!(library_.metres >= database_units.low && library_.metres <= database_units.high)) {
      throw InputError(
          fmt::format("{}: the database unit in UNITS is {:g} m, but must be from {:g} to {:g} m.", name_,
                      library_.metres, database_units.low, database_units.high));
    }
    return std::move(library_);
  }

 private:
  [[noreturn]] void refuse(std::string_view why) const {
    throw InputError(fmt::format("{}, byte {}: {}. The GDSII file is damaged.", name_, start_, why));
  }

  static std::uint64_t big_endian(std::string_view bytes) {
    std::uint64_t value = 0;
    for (const char byte : bytes) value = value << 8 | static_cast<unsigned char>(byte);
    return value;
  }

  int next() {
    constexpr std::size_t head = 4;
    start_ = end_;
    const std::size_t length = big_endian(bytes_.substr(start_, 2)), left = bytes_.size() - start_;
    if (left < head || length > left) refuse("the file ends before its ENDLIB record");
    if (length < head) refuse(fmt::format("a record is {} bytes long, but needs at least {}", length, head));
    end_ = start_ + length;
    data_ = bytes_.substr(start_ + head, length - head);
    return kind_ = static_cast<unsigned char>(bytes_[start_ + 2]);
  }

  std::uint64_t field(std::size_t index, std::size_t size) const {
    if (data_.size() < (index + 1) * size) refuse("a record is too short for its kind");
    return big_endian(data_.substr(index * size, size));
  }
  int word(std::size_t index = 0) const { return static_cast<int>(field(index, 2)); }
  double length(std::size_t index = 0) const { return static_cast<std::int32_t>(field(index, 4)); }
  /// A sign, an exponent of 16 in excess of 64, and 56 bits after the point.
  double real(std::size_t index = 0) const {
    const std::uint64_t bits = field(index, 8);
    const double size =
        std::ldexp(static_cast<double>(bits << 8 >> 8), 4 * (static_cast<int>(bits >> 56 & 0x7F) - 64) - 56);
    return bits >> 63 ? -size : size;
  }
  std::string_view string() const { return data_.substr(0, data_.find('\0')); }

  void require_at_most(std::size_t number, std::size_t most, const char* what) const {
    if (number > most)
      throw InputError(fmt::format("{}: the layout is over the limit of {} {}.", name_, most, what));
  }

  void read_cell() {
    Cell& cell = library_.cells.emplace_back();
    require_at_most(library_.cells.size(), most_cells, "cells");
    while (next() != end_cell) {
      if (kind_ == begin_cell || kind_ == end_library) refuse("a cell has no ENDSTR record");
      if (kind_ == cell_name) cell.name = string();
      if (!describes_cell(kind_)) add(read_element(), cell);
    }
    if (cell.name.empty()) refuse("a cell has no name");
  }

  Element read_element() {
    Element element;
    element.kind = kind_;
    element.foreign = !begins_element(kind_);
    while (next() != end_element) {
      if (kind_ <= end_cell || begins_element(kind_))
        refuse(fmt::format("the element that record 0x{:02X} begins has no ENDEL record", element.kind));
      element.foreign |= kind_ > last_standard;
      read_record(element);
    }
    return element;
  }

  void read_record(Element& element) const {
    constexpr int mirror_bit = 0x8000, absolute_bits = 0x0006;
    Reference& reference = element.reference;
    element.has_layer |= kind_ == layer;
    if (kind_ == layer) element.layer.number = word();
    if (kind_ == datatype || kind_ == box_type) element.layer.datatype = word();
    if (kind_ == width) element.width = length();
    if (kind_ == path_type) element.path_type = word();
    if (kind_ == begin_extension) element.begin_extension = length();
    if (kind_ == end_extension) element.end_extension = length();
    if (kind_ == referenced_name) reference.cell = string();
    if (kind_ == magnification) reference.magnification = real();
    if (kind_ == angle) reference.degrees = real();
    if (kind_ == transformation) {
      reference.mirrored = (word() & mirror_bit) != 0;
      reference.absolute = (word() & absolute_bits) != 0;
    } else if (kind_ == columns_and_rows) {
      reference.columns = word(0);
      reference.rows = word(1);
    } else if (kind_ == coordinates) {
      // A polygon of very many vertices goes on in further records.
      for (std::size_t i = 0; 4 * i < data_.size(); i += 2)
        element.points.push_back({length(i), length(i + 1)});
      require_at_most(element.points.size(), most_elements, "vertices in a polygon");
    }
  }

  void add(const Element& element, Cell& cell) {
    if (element.kind == text || element.kind == node) return;
    require_at_most(++elements_, most_elements, "elements");
    if (element.foreign && !element.has_layer) {
      throw InputError(
          fmt::format("{}, byte {}: the element of record 0x{:02X} is not standard GDSII, and may hold any "
                      "shape. Save the layout with polygons alone.",
                      name_, start_, element.kind));
    }
    if (element.foreign) {
      Figure& figure = cell.figures.emplace_back(element.points.empty() ? Figure{element.layer, {}, {}}
                                                                        : bounds_of(element));
      figure.fault = "an element that is not standard GDSII, such as a Raith path (record 0x5A)";
      return;
    }
    if (element.points.empty()) refuse("an element has no coordinates");
    if (element.kind == single_reference || element.kind == array_reference) {
      cell.references.push_back(reference_of(element));
    } else if (element.kind != path || element.width != 0) {
      const Figure figure = element.kind == path ? path_figure(element) : polygon_figure(element);
      if (figure.x.length() > 0 && figure.y.length() > 0) cell.figures.push_back(figure);
    }
  }

  /// An array's second and third points lie one step past its last column and its last row.
  Reference reference_of(const Element& element) const {
    Reference reference = element.reference;
    const std::vector<Point>& points = element.points;
    if (!(reference.magnification > 0))
      refuse(fmt::format("a magnification is {:g}, but must be positive", reference.magnification));
    reference.origin = points[0];
    if (element.kind == single_reference) {
      reference.columns = reference.rows = 1;
      return reference;
    }
    if (points.size() != 3 || reference.columns == 0 || reference.rows == 0)
      refuse("an array needs three points, and at least one column and one row");
    const auto step = [&](Point end, int steps) {
      return Point{(end.x - points[0].x) / steps, (end.y - points[0].y) / steps};
    };
    reference.column_step = step(points[1], reference.columns);
    reference.row_step = step(points[2], reference.rows);
    return reference;
  }

  std::string_view bytes_;
  const std::string& name_;
  std::size_t start_ = 0, end_ = 0;  ///< Of the current record.
  int kind_ = 0;
  std::string_view data_;
  std::size_t elements_ = 0;
  Library library_;
};

}  // namespace

bool is_stream(std::string_view bytes) {
  return bytes.starts_with(std::string_view("\0\6\0\2", 4));
}

Library decode(std::string_view bytes, const std::string& name) {
  if (!is_stream(bytes)) {
    throw InputError(fmt::format("{}: {}.", name,
                                 bytes.starts_with("\x1F\x8B") ? "it is compressed. Unpack it with gunzip"
                                 : bytes.starts_with("%SEMI-OASIS")
                                     ? "it is OASIS. Save the layout as GDSII"
                                     : "it does not begin as a GDSII file does"));
  }
  return Decoder(bytes, name).read();
}

}  // namespace colonnade::gdsii
