#ifdef __x86_64__
#include "walls/lanes/path.hpp"

constinit const colonnade::walls::lanes::Path colonnade::walls::lanes::avx512_path = make_path<64>();
#endif
