# colonnade_precompile(TARGET [HEADER...])
# Reading the standard library is much of a small file's time, and most of it where files are not optimized. A
# developer's build does without, since ccache serves it better, and then it notices a missing #include.
function(colonnade_precompile target)
  get_target_property(sources ${target} SOURCES)
  list(LENGTH sources count)
  if((COLONNADE_SANITIZE AND NOT COLONNADE_FUZZ AND count GREATER 3) OR (COLONNADE_PRECOMPILE AND count GREATER 10))
    target_precompile_headers(${target} PRIVATE <algorithm> <complex> <filesystem> <functional> <map> <memory>
                              <optional> <span> <string> <variant> <vector> <fmt/format.h> ${ARGN})
  endif()
endfunction()

# colonnade_layer(NAME [PUBLIC libraries...] [PRIVATE libraries...])
# Makes the library colonnade_NAME from the sources in and below the current folder, and the test
# program test_NAME from tests/NAME. That program links to this layer alone, which enforces the order.
function(colonnade_layer name)
  cmake_parse_arguments(LINK "" "" "PUBLIC;PRIVATE" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(colonnade_${name} STATIC ${sources})
  target_include_directories(colonnade_${name} PUBLIC ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(colonnade_${name} PUBLIC ${LINK_PUBLIC} PRIVATE ${LINK_PRIVATE})
  set(unoptimized "")
  if(COLONNADE_SANITIZE AND NOT COLONNADE_FUZZ AND name MATCHES "objectives|design|job")
    # These layers have no hot loops, and optimizing instrumented code takes minutes.
    set(unoptimized -O0)
  elseif(name STREQUAL "job")
    # Reading and writing files takes no time beside solving, and JSON's templates are slow to optimize.
    set(unoptimized -O1)
  endif()
  target_compile_options(colonnade_${name} PRIVATE ${unoptimized})
  colonnade_precompile(colonnade_${name})

  file(GLOB tests CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/${name}/*.cpp)
  if(COLONNADE_TESTS AND tests)
    add_executable(test_${name} ${tests})
    target_link_libraries(test_${name} PRIVATE colonnade_${name} test_main ${LINK_PRIVATE})
    target_compile_options(test_${name} PRIVATE -O1 ${unoptimized})
    colonnade_precompile(test_${name} <doctest/doctest.h>)
    add_test(NAME ${name} COMMAND test_${name})
  endif()
endfunction()

# colonnade_vector_paths(FOLDER)
# Compiles FOLDER's portable.cpp, avx2.cpp and avx512.cpp each for its own instruction set. The program picks
# one when it runs.
function(colonnade_vector_paths folder)
  set(paths ${folder}/portable.cpp ${folder}/avx2.cpp ${folder}/avx512.cpp)
  set_property(SOURCE ${paths} APPEND PROPERTY COMPILE_OPTIONS -ffp-contract=fast -Wno-psabi)
  set_property(SOURCE ${paths} PROPERTY SKIP_PRECOMPILE_HEADERS ON)
  if(COLONNADE_SANITIZE)
    # Fully instrumented, these would take the tests past CI's half hour. They keep ASan's checks of the heap.
    set_property(SOURCE ${paths} APPEND PROPERTY COMPILE_OPTIONS
                 -O2 -fno-sanitize=undefined -fno-sanitize-address-use-after-scope)
  else()
    set_property(SOURCE ${paths} APPEND PROPERTY COMPILE_OPTIONS -O3)
  endif()
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    set_property(SOURCE ${folder}/avx2.cpp APPEND PROPERTY COMPILE_OPTIONS -mavx2 -mfma)
    set_property(SOURCE ${folder}/avx512.cpp APPEND PROPERTY COMPILE_OPTIONS -mavx512f -mfma)
  endif()
endfunction()

# colonnade_third_party_code(FILE)
# For a file that is nearly all a library's templates, which the sanitizers would only slow down.
function(colonnade_third_party_code file)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC 12 warns of its own AVX-512 intrinsics wherever Eigen inlines them.
    set_property(SOURCE ${file} APPEND PROPERTY COMPILE_OPTIONS -Wno-maybe-uninitialized -Wno-uninitialized)
  endif()
  if(COLONNADE_SANITIZE)
    set_property(SOURCE ${file} APPEND PROPERTY COMPILE_OPTIONS -O2 -fno-sanitize=all)
    set_property(SOURCE ${file} PROPERTY SKIP_PRECOMPILE_HEADERS ON)
  endif()
endfunction()
