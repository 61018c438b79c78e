// The command line, as a function, so that the Python package can offer the same program.
#pragma once

namespace colonnade {

/// Returns the exit code. Never throws.
int cli_main(int argc, char** argv);

}  // namespace colonnade
