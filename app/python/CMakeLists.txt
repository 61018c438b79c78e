option(COLONNADE_PYTHON "Build the Python package's extension, and run the package's tests" OFF)

# The build tree gets an importable package, python/colonnade, of links to the sources. The program
# finds `export` and `report` there, and under share/ once it is installed.
set(package ${PROJECT_SOURCE_DIR}/python/colonnade)
set(built_package ${PROJECT_BINARY_DIR}/python/colonnade)
file(MAKE_DIRECTORY ${built_package})
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${package} ${package}/*)
list(REMOVE_ITEM modules __pycache__)
foreach(module ${modules})
  file(CREATE_LINK ${package}/${module} ${built_package}/${module} SYMBOLIC)
endforeach()

function(install_modules share component)
  install(DIRECTORY ${package} DESTINATION ${share}/colonnade/python COMPONENT ${component}
          FILES_MATCHING PATTERN *.py PATTERN __pycache__ EXCLUDE)
endfunction()
install_modules(share Unspecified)

if(NOT COLONNADE_PYTHON)
  return()
endif()

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 CONFIG REQUIRED)
# NO_EXTRAS leaves out link-time optimization. A layer this thin gains neither from that nor from -O2.
pybind11_add_module(colonnade_python NO_EXTRAS module.cpp)
set_target_properties(colonnade_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${built_package})
target_compile_options(colonnade_python PRIVATE -O1)
target_compile_definitions(colonnade_python PRIVATE COLONNADE_VERSION="${PROJECT_VERSION}")
target_link_libraries(colonnade_python PRIVATE colonnade_layers)
# Another extension's copy of a template, built with other flags, must not stand in for ours.
target_link_options(colonnade_python PRIVATE LINKER:--exclude-libs,ALL)

if(SKBUILD)
  install(TARGETS colonnade_python DESTINATION colonnade COMPONENT wheel)
  install(TARGETS colonnade DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT wheel)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/include DESTINATION ${SKBUILD_DATA_DIR} COMPONENT wheel)
  install_modules(${SKBUILD_DATA_DIR}/share wheel)
endif()
