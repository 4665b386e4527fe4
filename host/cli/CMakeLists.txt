file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(admit_cli_objects OBJECT ${sources})
target_link_libraries(admit_cli_objects PRIVATE admit_internal CLI11::CLI11 nlohmann_json::nlohmann_json)

add_executable(admit_cli $<TARGET_OBJECTS:admit_cli_objects>)
target_link_libraries(admit_cli PRIVATE admit::admit)
set_target_properties(admit_cli PROPERTIES OUTPUT_NAME admit)

add_custom_target(programs DEPENDS admit_cli)
