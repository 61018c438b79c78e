#include "app/cli/cli.hpp"

int main(int argc, char** argv) {
  return colonnade::cli_main(argc, argv);
}
