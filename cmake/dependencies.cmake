# An installed package is preferred. Otherwise the pinned release is downloaded.
include(FetchContent)

macro(admit_require package version repository tag)
  find_package(${package} ${version} QUIET)
  if(NOT ${package}_FOUND)
    message(STATUS "admit: ${package} is not installed, so downloading ${tag}")
    FetchContent_Declare(${package} GIT_REPOSITORY https://github.com/${repository}.git
                         GIT_TAG ${tag} GIT_SHALLOW ON SYSTEM)
    FetchContent_MakeAvailable(${package})
  endif()
endmacro()

find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)

foreach(extra HWY_ENABLE_TESTS HWY_ENABLE_EXAMPLES HWY_ENABLE_CONTRIB INSTALL_GTEST
              BENCHMARK_ENABLE_TESTING BENCHMARK_ENABLE_INSTALL)
  option(${extra} "" OFF)
endforeach()

admit_require(hwy 1.0.3 google/highway 1.0.3)
if(NOT TARGET hwy::hwy)
  add_library(hwy::hwy ALIAS hwy)
endif()

# Only its header is used, and it installs no CMake package.
find_path(ADMIT_XXHASH_DIR xxhash.h)
if(NOT ADMIT_XXHASH_DIR)
  FetchContent_Declare(xxhash GIT_REPOSITORY https://github.com/Cyan4973/xxHash.git
                       GIT_TAG v0.8.1 GIT_SHALLOW ON)
  FetchContent_MakeAvailable(xxhash)
  set(ADMIT_XXHASH_DIR ${xxhash_SOURCE_DIR})
endif()

if(ADMIT_BUILD_CLI OR ADMIT_BUILD_TESTS)
  admit_require(CLI11 2.1 CLIUtils/CLI11 v2.1.2)
  admit_require(nlohmann_json 3.11 nlohmann/json v3.11.2)
endif()
if(ADMIT_BUILD_CLI AND ADMIT_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
  if(NOT MPI_CXX_FOUND AND NOT ADMIT_MPI STREQUAL AUTO)
    message(FATAL_ERROR "admit: ADMIT_MPI is on, but there is no MPI")
  endif()
endif()
if(ADMIT_BUILD_PYTHON)
  find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
  execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
  find_package(nanobind CONFIG REQUIRED)
endif()
if(ADMIT_BUILD_TESTS)
  admit_require(GTest 1.12 google/googletest release-1.12.1)
  find_library(ADMIT_GMP gmp REQUIRED)  # The differential tests compute in exact rationals.
endif()
if(ADMIT_BUILD_BENCHMARKS)
  admit_require(benchmark 1.7 google/benchmark v1.7.1)
endif()
