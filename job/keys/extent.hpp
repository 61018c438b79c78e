#include "job/keys/keys.hpp"
