#pragma once

#include "solver/fourier/fftw_lock.hpp"
