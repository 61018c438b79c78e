#ifdef __x86_64__
#include "solver/chain/lanes/path.hpp"

constinit const colonnade::walls::lanes::Path colonnade::walls::lanes::avx512_path = make_path<64>();
#endif
