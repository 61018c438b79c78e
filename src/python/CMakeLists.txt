option(COLONNADE_PYTHON "Build the Python package's extension, and run the package's tests" OFF)

# The build tree gets an importable package, python/colonnade, of links to the sources. The program
# finds `export` and `report` there, and under share/ once it is installed.
set(package ${PROJECT_SOURCE_DIR}/python/colonnade)
set(built_package ${PROJECT_BINARY_DIR}/python/colonnade)
file(MAKE_DIRECTORY ${built_package})
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${package} ${package}/*.py)
foreach(module ${modules} figures)
  file(CREATE_LINK ${package}/${module} ${built_package}/${module} SYMBOLIC)
endforeach()
install(DIRECTORY ${package} DESTINATION share/colonnade/python FILES_MATCHING PATTERN *.py
        PATTERN __pycache__ EXCLUDE)
