#ifdef __x86_64__
#include "solver/chain/lanes/path.hpp"

constinit const colonnade::walls::lanes::Path colonnade::walls::lanes::avx2_path = make_path<32>();
#endif
