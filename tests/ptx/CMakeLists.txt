file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(admit_ptx STATIC ${sources})
target_link_libraries(admit_ptx PRIVATE admit_internal)
target_include_directories(admit_ptx PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_include_directories(admit_ptx SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
target_compile_options(admit_ptx PRIVATE -ffp-contract=off)

# The library's unchanged objects, on the interpreter.
admit_add_library(admit_on_ptx STATIC)
target_link_libraries(admit_on_ptx PUBLIC admit_ptx)

if(ADMIT_BUILD_CLI)
  add_executable(admit-sim $<TARGET_OBJECTS:admit_cli_objects>)
  target_link_libraries(admit-sim PRIVATE admit_on_ptx)
  add_dependencies(programs admit-sim)
endif()
