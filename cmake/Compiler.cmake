set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Libraries outside the system's folders are found after an installation as they are before it. With one search
# path for both, CMake also need not pad it with empty entries, which the loader takes for the current folder.
set(CMAKE_BUILD_WITH_INSTALL_RPATH ON)
if(NOT DEFINED CMAKE_INSTALL_RPATH_USE_LINK_PATH)
  set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
endif()

# The hot loops are vectorized by hand or marked `omp simd`, so -O3 would only slow the build.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
add_compile_options(-Wall -Wextra -fno-math-errno)
# The layers go into shared libraries too, which export none of them. Programs take the same flags, since they
# share precompiled headers.
add_compile_options(-fPIC -fno-semantic-interposition)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # Without this, every complex product calls a library routine that recovers infinities from NaN.
  add_compile_options(-fcx-fortran-rules)
  # It takes a source that is compiled with its neighbours for a header.
  add_compile_options(-Wno-subobject-linkage)
else()
  # `omp simd` is a hint. Clang warns wherever it cannot take it, as under the sanitizers.
  add_compile_options(-Wno-pass-failed)
endif()
if(COLONNADE_WERROR)
  add_compile_options(-Werror)
endif()
if(COLONNADE_NATIVE)
  add_compile_options(-march=native)
endif()
if(COLONNADE_SANITIZE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1")
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all)
  # The instrumentation makes GCC see uninitialized values in the standard library.
  add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
  add_link_options(-fsanitize=address,undefined)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
    add_compile_options(-fsanitize-ignorelist=${CMAKE_CURRENT_LIST_DIR}/sanitizers.ignore)
  endif()
endif()
