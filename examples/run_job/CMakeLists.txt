cmake_minimum_required(VERSION 3.20)
project(RunJob LANGUAGES CXX)

find_package(Colonnade REQUIRED)
add_executable(run_job run_job.cpp)
target_link_libraries(run_job PRIVATE Colonnade::colonnade)
