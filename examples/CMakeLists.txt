# Copy this file to start a project of your own. It needs an installed admit:
#   cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.25)
project(admit_examples LANGUAGES CXX)
find_package(admit 0.3 REQUIRED)

foreach(name tracking facility_layout timetable)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE admit::admit)
endforeach()

# Only a program with kernels of its own needs nvcc.
include(CheckLanguage)
check_language(CUDA)
if(CMAKE_CUDA_COMPILER)
  set(CMAKE_CUDA_ARCHITECTURES 75 CACHE STRING "")
  enable_language(CUDA)
  add_executable(captured_graph captured_graph.cu)
  target_link_libraries(captured_graph PRIVATE admit::admit)
endif()
