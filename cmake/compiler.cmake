set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

# What every target of the project compiles with.
add_library(admit_internal INTERFACE)
target_include_directories(admit_internal INTERFACE
                           ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/host)
target_compile_options(admit_internal INTERFACE
  "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wpedantic;-Wshadow>"
  "$<$<COMPILE_LANGUAGE:CUDA>:-Xcompiler=-Wall,-Wextra>")
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC bug 105651: a false warning wherever a literal is put in front of a std::string.
  target_compile_options(admit_internal INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:-Wno-restrict>")
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  # It objects to what libstdc++ 12 calls in std::stable_sort, and to the branch-free tests of loops.
  target_compile_options(admit_internal INTERFACE
    "$<$<COMPILE_LANGUAGE:CXX>:-Wno-deprecated-declarations;-Wno-bitwise-instead-of-logical>")
endif()
if(ADMIT_WARNINGS_AS_ERRORS)
  target_compile_options(admit_internal INTERFACE
    "$<$<COMPILE_LANGUAGE:CXX>:-Werror>"
    "$<$<COMPILE_LANGUAGE:CUDA>:-Werror=all-warnings>")
endif()

# For the code around the library: it does little of the work, and its templates are slow to optimise.
set(ADMIT_LIGHT_OPTIMISATION "$<$<COMPILE_LANGUAGE:CXX>:$<IF:$<CONFIG:Debug,Sanitize>,-O0,-O1>>")

# Compiles the sources of each folder as one, since reading the headers again for each would take
# half of the build. So the names in their unnamed namespaces must differ.
function(admit_compile_by_folder target)
  if(NOT ADMIT_UNITY_BUILD)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  # GCC takes the sources for headers here, and so warns of their unnamed namespaces.
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>")
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources EXCLUDE REGEX "/backends/cpu/")  # Highway includes each of these into itself.
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH folder)
    string(REGEX REPLACE ".*/(backends/reference|solvers/[a-z_]+).*" "\\1" folder "${folder}")
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP "${group}")
  endforeach()
endfunction()
