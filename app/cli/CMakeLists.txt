find_package(CLI11 REQUIRED)
find_package(spdlog REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(colonnade ${sources})
target_link_libraries(colonnade PRIVATE colonnade_layers CLI11::CLI11 spdlog::spdlog)
target_compile_definitions(colonnade PRIVATE COLONNADE_VERSION="${PROJECT_VERSION}")
# Arguments are parsed once, and optimizing CLI11 would double the time that it takes to compile.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)
# Clang refuses precompiled headers where MPI or spdlog adds a flag such as -pthread.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  target_precompile_headers(colonnade REUSE_FROM headers_plain)
endif()
target_compile_options(colonnade PRIVATE ${COLONNADE_PLAIN_FLAGS})
colonnade_compile_together(colonnade)
# So that `cmake --install` finds all that it installs wherever the program has been built.
if(TARGET colonnade_library)
  add_dependencies(colonnade colonnade_library)
endif()
install(TARGETS colonnade)

if(COLONNADE_MPI)
  find_package(MPI COMPONENTS C)
endif()
if(COLONNADE_MPI AND MPI_C_FOUND)
  # Only the C interface is used, so the deprecated C++ one is kept out.
  target_compile_definitions(colonnade PRIVATE COLONNADE_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(colonnade PRIVATE MPI::MPI_C)
endif()
