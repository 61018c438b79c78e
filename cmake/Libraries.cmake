# colonnade_libraries: all that the layers are compiled and linked with.
find_package(Eigen3 REQUIRED)
find_package(fmt REQUIRED)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(ICU REQUIRED COMPONENTS uc)
find_package(nlohmann_json REQUIRED)
find_package(NLopt REQUIRED CONFIG)
find_package(OpenMP REQUIRED)
find_package(yaml-cpp REQUIRED)
find_package(ZLIB REQUIRED)
find_library(CSV_LIBRARY csv REQUIRED)
find_library(FFTW_LIBRARY fftw3 REQUIRED)
find_library(FFTW_THREADS_LIBRARY fftw3_threads REQUIRED)
find_path(VALIJSON_INCLUDE_DIR valijson/validator.hpp REQUIRED)
if(NOT TARGET yaml-cpp::yaml-cpp)
  # Its name before version 0.8.
  add_library(yaml-cpp::yaml-cpp ALIAS yaml-cpp)
endif()

add_library(colonnade_libraries INTERFACE)
target_include_directories(colonnade_libraries INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_include_directories(colonnade_libraries SYSTEM INTERFACE ${VALIJSON_INCLUDE_DIR})
target_link_libraries(colonnade_libraries INTERFACE
  Eigen3::Eigen
  fmt::fmt
  HDF5::HDF5
  ICU::uc
  nlohmann_json::nlohmann_json
  NLopt::nlopt
  OpenMP::OpenMP_CXX
  yaml-cpp::yaml-cpp
  ZLIB::ZLIB
  ${CSV_LIBRARY}
  ${FFTW_THREADS_LIBRARY}
  ${FFTW_LIBRARY}
  ${CMAKE_DL_LIBS})
target_compile_definitions(colonnade_libraries INTERFACE VALIJSON_USE_EXCEPTIONS=1)
