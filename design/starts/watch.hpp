// The former path of this header.
#pragma once

#include "design/starts/progress.hpp"
