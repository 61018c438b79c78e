# How the code is compiled. Most of a small file's time goes to the standard library's headers, and to templates
# that its neighbours use too. So those headers are precompiled, and the files of a layer, of a solver or of a test
# program are compiled as one. A name that is private to a file must therefore differ from those of its neighbours.

# Code without hot loops is optimized less. With the sanitizers, optimizing it at all would take minutes.
if(COLONNADE_SANITIZE AND NOT COLONNADE_FUZZ)
  set(COLONNADE_PLAIN_FLAGS -O0)
else()
  set(COLONNADE_PLAIN_FLAGS $<$<CONFIG:Release>:-O1>)
endif()

set(standard_headers
  <algorithm> <array> <cmath> <complex> <filesystem> <functional> <map> <memory> <mutex> <numeric> <optional>
  <random> <set> <span> <string> <variant> <vector> <fmt/format.h>)
file(CONFIGURE OUTPUT empty.cpp CONTENT "")
foreach(kind numerical plain)
  add_library(headers_${kind} OBJECT ${PROJECT_BINARY_DIR}/empty.cpp)
  target_link_libraries(headers_${kind} PRIVATE colonnade_libraries)
  target_precompile_headers(headers_${kind} PRIVATE ${standard_headers})
endforeach()
target_compile_options(headers_plain PRIVATE ${COLONNADE_PLAIN_FLAGS})
target_precompile_headers(headers_plain PRIVATE <fstream> <nlohmann/json.hpp>)

# colonnade_compile_together(TARGET)
# Each folder of solver/, and of solver/posts/, is a unit by itself.
function(colonnade_compile_together target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE path)
    string(REGEX MATCH "^(solver/posts/([a-z]+)/|solver/([a-z]+)|([a-z]+))" group ${path})
    set_property(SOURCE ${source} PROPERTY UNITY_GROUP ${CMAKE_MATCH_2}${CMAKE_MATCH_3}${CMAKE_MATCH_4})
  endforeach()
endfunction()

# All the layers, for the program, the shared library, the Python binding and the tests.
add_library(colonnade_layers STATIC)
target_link_libraries(colonnade_layers PUBLIC colonnade_libraries)
# Of the copies of a template, the linker keeps the first. So the optimized layers go before a program's own code.
target_link_options(colonnade_layers INTERFACE "LINKER:--whole-archive,$<TARGET_FILE:colonnade_layers>,--no-whole-archive")

# colonnade_layer(FOLDER [NUMERICAL])
# Adds every source in and below FOLDER. Only a numerical layer is fully optimized.
function(colonnade_layer folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_library(colonnade_${folder} OBJECT ${sources})
  target_link_libraries(colonnade_${folder} PRIVATE colonnade_libraries)
  colonnade_compile_together(colonnade_${folder})
  if(NUMERICAL IN_LIST ARGN)
    target_precompile_headers(colonnade_${folder} REUSE_FROM headers_numerical)
  else()
    target_precompile_headers(colonnade_${folder} REUSE_FROM headers_plain)
    target_compile_options(colonnade_${folder} PRIVATE ${COLONNADE_PLAIN_FLAGS})
  endif()
  target_sources(colonnade_layers PRIVATE $<TARGET_OBJECTS:colonnade_${folder}>)
endfunction()

# colonnade_vector_kernels(FILE [PRECISION])
# Compiles FILE once for each instruction set, in float and in double or in the one precision given.
# core/lanes/dispatch.hpp picks one when the program runs.
function(colonnade_vector_kernels file)
  set(precisions float double)
  if(ARGN)
    set(precisions ${ARGN})
  endif()
  set(paths Portable)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    list(APPEND paths Avx2 Avx512)
  endif()
  set(Avx2_flags -mavx2 -mfma)
  set(Avx512_flags -mavx512f -mfma)
  set(flags -ffp-contract=fast -Wno-psabi -O3)
  if(COLONNADE_SANITIZE)
    # Fully instrumented, these would take the tests past CI's half hour. They keep ASan's checks of the heap.
    list(APPEND flags -O2 -fno-sanitize=undefined -fno-sanitize-address-use-after-scope)
  endif()
  string(REGEX MATCH "^[a-z]+" layer ${file})
  set_property(SOURCE ${file} PROPERTY HEADER_FILE_ONLY ON)
  foreach(path ${paths})
    foreach(real ${precisions})
      string(MAKE_C_IDENTIFIER ${file}_${path}_${real} name)
      set(copy ${PROJECT_BINARY_DIR}/kernels/${name}.cpp)
      file(CONFIGURE OUTPUT ${copy} CONTENT "#include \"${file}\"\n")
      target_sources(colonnade_${layer} PRIVATE ${copy})
      set_source_files_properties(${copy} PROPERTIES SKIP_PRECOMPILE_HEADERS ON
        COMPILE_OPTIONS "${flags};${${path}_flags}" COMPILE_DEFINITIONS "COLONNADE_PATH=${path};COLONNADE_REAL=${real}")
    endforeach()
  endforeach()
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
