# Finds the toolkit, and sets ADMIT_WITH_CUDA.
set(ADMIT_WITH_CUDA OFF)
if(NOT ADMIT_CUDA)
  return()
endif()

if(NOT CMAKE_CUDA_COMPILER AND NOT DEFINED ENV{CUDACXX})
  find_program(ADMIT_NVCC nvcc HINTS ${CUDAToolkit_ROOT} ENV CUDA_PATH
               PATHS /usr/local/cuda PATH_SUFFIXES bin)
  if(ADMIT_NVCC)
    set(CMAKE_CUDA_COMPILER ${ADMIT_NVCC} CACHE FILEPATH "")
  elseif(ADMIT_CUDA STREQUAL AUTO)
    message(STATUS "admit: no nvcc, so building without the CUDA back end")
    return()
  endif()
endif()

if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  set(CMAKE_CUDA_ARCHITECTURES 75-real 80-real 86-real 89-real 90-real 100-real 120 CACHE STRING "")
endif()
set(CMAKE_CUDA_RUNTIME_LIBRARY None)  # Each program names its own: cudart or the interpreter.
enable_language(CUDA)
find_package(CUDAToolkit REQUIRED)

# CMake 3.25.1 does not know nvcc's flag for C++20.
set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA_STANDARD 20)
set(CMAKE_CUDA_VISIBILITY_PRESET hidden)

set(ADMIT_WITH_CUDA ON)
target_compile_definitions(admit_internal INTERFACE ADMIT_WITH_CUDA)
# The interpreter reads the embedded PTX, so it must stay uncompressed.
target_compile_options(admit_internal INTERFACE
  "$<$<COMPILE_LANGUAGE:CUDA>:--no-compress;--expt-relaxed-constexpr>")
