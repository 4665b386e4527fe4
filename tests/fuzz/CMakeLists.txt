# The preset `fuzz` instruments everything. It needs Clang.
add_executable(admit-fuzz parsers.cpp $<TARGET_OBJECTS:admit_cli_objects>)
target_link_libraries(admit-fuzz PRIVATE admit_internal admit_whole nlohmann_json::nlohmann_json ZLIB::ZLIB)
target_compile_definitions(admit-fuzz PRIVATE ADMIT_SAMPLES="${CMAKE_CURRENT_SOURCE_DIR}/../samples")
target_link_options(admit-fuzz PRIVATE -fsanitize=fuzzer)
target_include_directories(admit-fuzz PRIVATE ..)
