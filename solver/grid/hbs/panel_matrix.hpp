// Former spellings, for bench/profile.cpp.
#pragma once

#include "core/algebra/panel_matrix.hpp"
