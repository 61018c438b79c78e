// Former spellings, for bench/profile.cpp.
#pragma once

#include "core/algebra/panel_matrix.hpp"

namespace colonnade::hbs {
using colonnade::Matrix, colonnade::PanelMatrix;  // NOLINT
}
