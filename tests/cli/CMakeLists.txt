# Tests of the program as users meet it. Each file is a test of its own, so that they run side by side.
file(GLOB files CONFIGURE_DEPENDS test_*.py)
foreach(file ${files})
  cmake_path(GET file STEM stem)
  string(REPLACE test_ cli_ name ${stem})
  add_test(NAME ${name} COMMAND ${Python_EXECUTABLE} -m pytest -q -p no:cacheprovider ${file})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT COLONNADE_BUILD=${PROJECT_BINARY_DIR})
endforeach()
