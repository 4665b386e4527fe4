cmake_minimum_required(VERSION 3.25)
set(CMAKE_CUDA_ARCHITECTURES 75)
project(consumer CXX CUDA)

find_package(admit 0.1 REQUIRED)
set_source_files_properties(../plain/main.cpp PROPERTIES LANGUAGE CUDA)
add_executable(consumer ../plain/main.cpp)
target_link_libraries(consumer PRIVATE admit::admit)
