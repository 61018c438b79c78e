// The former path of this header.
#pragma once

#include "design/starts/edges/coupler_start.hpp"
