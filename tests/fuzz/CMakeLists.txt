# It needs Clang. Only the readers and the checkers are compiled, and the linker drops what they do not call.
file(GLOB sources CONFIGURE_DEPENDS ../../host/io/*.cpp ../../host/verify/*.cpp)
foreach(name core/common core/hash core/memory core/multi_index_problem core/qap_problem
             multi_index/generate qap/generate search/checkpoint)
  list(APPEND sources ../../host/${name}.cpp)
endforeach()
add_executable(admit-fuzz parsers.cpp ${sources})
target_link_libraries(admit-fuzz PRIVATE admit_internal)
target_include_directories(admit-fuzz SYSTEM PRIVATE ${ADMIT_XXHASH_DIR})
target_compile_definitions(admit-fuzz PRIVATE ADMIT_VERSION="")
set(checks -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -fno-sanitize=vptr)
target_compile_options(admit-fuzz PRIVATE ${checks} -O1 -g1 -ffunction-sections)
target_link_options(admit-fuzz PRIVATE ${checks} LINKER:--gc-sections)
