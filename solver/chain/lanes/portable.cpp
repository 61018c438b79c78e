#include "solver/chain/lanes/path.hpp"

constinit const colonnade::walls::lanes::Path colonnade::walls::lanes::portable_path = make_path<16>();
