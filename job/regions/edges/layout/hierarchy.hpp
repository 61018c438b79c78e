// The cells of a GDSII library as a tree: which are on top, and where the rectangles of a layer lie.
#pragma once

#include <map>
#include <set>

#include "core/scene.hpp"
#include "job/regions/edges/layout/gdsii.hpp"

namespace colonnade::gdsii {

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

}  // namespace colonnade::gdsii
