# colonnade_layer(NAME [PUBLIC libraries...] [PRIVATE libraries...])
# Makes the library colonnade_NAME from the sources in and below the current folder, and the test
# program test_NAME from tests/NAME. That program links to this layer alone, which enforces the order.
function(colonnade_layer name)
  cmake_parse_arguments(LINK "" "" "PUBLIC;PRIVATE" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(colonnade_${name} STATIC ${sources})
  target_include_directories(colonnade_${name} PUBLIC ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(colonnade_${name} PUBLIC ${LINK_PUBLIC} PRIVATE ${LINK_PRIVATE})
  if(COLONNADE_SANITIZE AND NOT COLONNADE_FUZZ AND NOT name MATCHES "core|solver|monitors")
    # Only those layers have hot loops, and optimizing instrumented code takes minutes.
    target_compile_options(colonnade_${name} PRIVATE -O0)
  endif()

  file(GLOB tests CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/${name}/*.cpp)
  if(COLONNADE_TESTS AND tests)
    add_executable(test_${name} ${tests})
    target_link_libraries(test_${name} PRIVATE colonnade_${name} test_main ${LINK_PRIVATE})
    add_test(NAME ${name} COMMAND test_${name})
  endif()
endfunction()
