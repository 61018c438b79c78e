// How the grid's linear system is solved.
#pragma once

namespace colonnade {

enum class Method { Auto, Iterative, Direct, Preconditioned };

}  // namespace colonnade
