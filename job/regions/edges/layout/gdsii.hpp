// Reads a row of stripes from a GDSII stream. gdsii.cpp decodes the stream into cells of boxes and
// references, and hierarchy.cpp flattens one layer of them.
//
// A stream is a list of records: two bytes of length, a byte for the kind, a byte for the type of the data,
// then the data, all big-endian. Debian's one C++ reader, libGDSII, does not serve: it reads only from a
// path, and it ends the process on an error.
#pragma once

#include <compare>
#include <deque>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "core/scene.hpp"

namespace colonnade::gdsii {

struct Layer {
  int number = 0, datatype = 0;
  auto operator<=>(const Layer&) const = default;  // NOLINT(modernize-use-nullptr): clang-tidy 14 misreads it
};

/// A BOUNDARY, BOX or PATH that has an area. Lengths are in database units.
struct Figure {
  Layer layer;
  Interval x, y;
  /// What it is, where it is not the rectangle x by y. That matters only if its layer is read.
  const char* fault = nullptr;
  /// A path whose width no magnification changes.
  bool fixed_width = false;
};

/// An SREF or AREF. The cell is mirrored in its x axis, magnified, turned, and then put at each place.
struct Reference {
  std::string_view cell;
  bool mirrored = false;
  bool absolute = false;  ///< Its magnification or angle ignores those of the cells above.
  double magnification = 1, degrees = 0;
  Point origin, column_step, row_step;
  int columns = 1, rows = 1;
};

struct Cell {
  std::string_view name;
  std::vector<Figure> figures;
  std::vector<Reference> references;
};

struct Library {
  double metres = 0;  ///< The database unit.
  std::deque<Cell> cells;
};

bool is_stream(std::string_view bytes);

/// The names in the result point into `bytes`. Texts, nodes and properties are passed over.
/// Throws InputError, which begins with `name`.
Library decode(std::string_view bytes, const std::string& name);

/// Every method throws InputError, which begins with the file's name. The library must outlive it.
class Hierarchy {
 public:
  /// Refuses cells that share a name or hold themselves, and nesting over the limit.
  Hierarchy(const Library& library, std::string name);

  std::vector<std::string> cells() const;
  /// The cells that no other holds, and that are not empty.
  std::vector<std::string> top_cells() const;
  /// Those with a figure in the cell or beneath it.
  std::set<Layer> layers(std::string_view cell) const;
  /// In database units. They are counted first, so that over `most` of them cost no memory.
  std::vector<Rectangle> flatten(std::string_view cell, Layer layer, std::size_t most) const;

 private:
  struct Node {
    const Cell* cell = nullptr;
    int height = 0;  ///< Levels down to its deepest leaf, with its own.
    bool held = false, empty = true;
  };
  class Flattener;

  void measure(Node& node, int depth);
  const Cell& find(std::string_view cell) const;

  std::string name_;
  std::map<std::string_view, Node> nodes_;
};

/// The edges in x of the rectangles' union: left, right, left, right, and so on. Lengths are in database
/// units of `micrometres` each. Stripes may come in pieces, touch and overlap, but all must span the same y.
/// Throws InputError, which begins with `name`.
std::vector<double> stripe_edges(std::vector<Rectangle> rectangles, double micrometres,
                                 const std::string& name);

}  // namespace colonnade::gdsii
