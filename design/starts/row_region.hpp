// The former path of this header.
#pragma once

#include "design/starts/edges/row_start.hpp"
