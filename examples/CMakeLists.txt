# Copy this file to start a project of your own. It needs an installed admit.
cmake_minimum_required(VERSION 3.25)
project(admit_examples LANGUAGES CXX CUDA)
find_package(admit REQUIRED)

add_executable(captured-graph captured_graph.cu)
target_link_libraries(captured-graph PRIVATE admit::admit)
