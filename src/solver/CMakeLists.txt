find_package(Eigen3 REQUIRED)
find_library(FFTW_LIBRARY fftw3 REQUIRED)
find_library(FFTW_THREADS_LIBRARY fftw3_threads REQUIRED)
colonnade_layer(solver PUBLIC colonnade_core PRIVATE Eigen3::Eigen ${FFTW_THREADS_LIBRARY} ${FFTW_LIBRARY})

# Each vector path is compiled for its own instruction set, and picked when the program runs.
file(GLOB paths simd/portable.cpp simd/avx*.cpp)
set_property(SOURCE ${paths} APPEND PROPERTY COMPILE_OPTIONS -ffp-contract=fast -Wno-psabi
             $<$<NOT:$<BOOL:${COLONNADE_SANITIZE}>>:-O3>)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_property(SOURCE simd/avx2.cpp APPEND PROPERTY COMPILE_OPTIONS -mavx2 -mfma)
  set_property(SOURCE simd/avx512.cpp APPEND PROPERTY COMPILE_OPTIONS -mavx512f -mfma)
endif()
