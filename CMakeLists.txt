cmake_minimum_required(VERSION 3.25)
project(Colonnade VERSION 0.2.0 LANGUAGES C CXX)

option(COLONNADE_NATIVE "Use this machine's vector instructions everywhere" OFF)
option(COLONNADE_MPI "Use MPI where it is installed" OFF)
option(COLONNADE_SANITIZE "Build with ASan and UBSan" OFF)
option(COLONNADE_WERROR "Treat compiler warnings as errors" OFF)
option(COLONNADE_PRECOMPILE "Precompile the standard headers, for a build without ccache" OFF)
option(COLONNADE_TESTS "Build the tests and the benchmarks" ON)

include(cmake/Compiler.cmake)
include(cmake/Layers.cmake)

find_package(fmt REQUIRED)
find_package(OpenMP REQUIRED)

if(COLONNADE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

# Each layer links only to those before it.
foreach(layer core solver scheme grid walls outlines periodic round monitors objectives parametrizations design job app library python)
  if(EXISTS ${PROJECT_SOURCE_DIR}/src/${layer}/CMakeLists.txt)
    add_subdirectory(src/${layer})
  endif()
endforeach()

if(COLONNADE_TESTS)
  add_subdirectory(bench)
endif()
