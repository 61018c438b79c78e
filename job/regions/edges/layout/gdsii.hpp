// Decodes a GDSII stream into cells of boxes and references, without flattening it.
//
// A stream is a list of records: two bytes of length, a byte for the kind, a byte for the type of the data,
// then the data, all big-endian. Debian's one C++ reader, libGDSII, does not serve: it reads only from a
// path, and it ends the process on an error.
#pragma once

#include <compare>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "core/numbers.hpp"

namespace colonnade::gdsii {

struct Layer {
  int number = 0, datatype = 0;
  auto operator<=>(const Layer&) const = default;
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

}  // namespace colonnade::gdsii
