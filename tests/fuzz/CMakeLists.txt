# scripts/fuzz builds this with clang.
add_executable(fuzz_readers readers.cpp)
target_compile_definitions(fuzz_readers PRIVATE
  COLONNADE_STORED_JOB="${PROJECT_SOURCE_DIR}/tests/cli/stored/version1/job.json")
target_link_libraries(fuzz_readers PRIVATE colonnade_layers)
target_link_options(fuzz_readers PRIVATE -fsanitize=fuzzer)
