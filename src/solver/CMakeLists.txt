find_package(Eigen3 REQUIRED)
find_library(FFTW_LIBRARY fftw3 REQUIRED)
find_library(FFTW_THREADS_LIBRARY fftw3_threads REQUIRED)
colonnade_layer(solver PUBLIC colonnade_core PRIVATE Eigen3::Eigen ${FFTW_THREADS_LIBRARY} ${FFTW_LIBRARY})

# Each vector path is compiled for its own instruction set, and picked when the program runs.
file(GLOB paths simd/portable.cpp simd/avx*.cpp)
set_property(SOURCE ${paths} APPEND PROPERTY COMPILE_OPTIONS -ffp-contract=fast -Wno-psabi)
if(COLONNADE_SANITIZE)
  # Fully instrumented, these would take the tests past CI's half hour. The vector paths keep ASan's checks
  # of the heap. matrix.cpp is nearly all Eigen's code.
  set_property(SOURCE ${paths} APPEND PROPERTY COMPILE_OPTIONS
               -O2 -fno-sanitize=undefined -fno-sanitize-address-use-after-scope)
  set_property(SOURCE hbs/matrix.cpp APPEND PROPERTY COMPILE_OPTIONS -O2 -fno-sanitize=all)
else()
  set_property(SOURCE ${paths} APPEND PROPERTY COMPILE_OPTIONS -O3)
endif()
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_property(SOURCE simd/avx2.cpp APPEND PROPERTY COMPILE_OPTIONS -mavx2 -mfma)
  set_property(SOURCE simd/avx512.cpp APPEND PROPERTY COMPILE_OPTIONS -mavx512f -mfma)
endif()
