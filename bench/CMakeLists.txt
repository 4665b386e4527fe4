add_executable(admit-bench timings.cpp)
target_link_libraries(admit-bench PRIVATE admit_internal admit_whole benchmark::benchmark)

if(TARGET admit_on_ptx)
  add_executable(admit-counts counts.cpp)
  target_link_libraries(admit-counts PRIVATE admit_internal admit_on_ptx)
endif()
