file(GLOB sources CONFIGURE_DEPENDS *.cu *.cpp)
add_library(admit_cuda OBJECT ${sources})
target_link_libraries(admit_cuda PRIVATE admit_internal)
target_include_directories(admit_cuda SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
# With ADMIT_WARNINGS_AS_ERRORS, a spilled register fails the build.
target_compile_options(admit_cuda PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:-Xptxas=--warn-on-spills>")
