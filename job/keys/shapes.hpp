// The key `shapes`.
#pragma once

#include "job/keys/extent.hpp"
#include "job/keys/materials.hpp"

namespace colonnade {

std::vector<FixedShape> read_shapes(const JsonOptions& job, const Ends& ends, Materials& materials,
                                    InputFiles& files, Extent& extent);

}  // namespace colonnade
