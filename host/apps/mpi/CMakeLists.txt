add_library(admit_mpi_main OBJECT main.cpp)
target_link_libraries(admit_mpi_main PRIVATE admit_internal MPI::MPI_CXX)

add_executable(admit-mpi $<TARGET_OBJECTS:admit_mpi_main> $<TARGET_OBJECTS:admit_cli_objects>)
target_link_libraries(admit-mpi PRIVATE admit_whole MPI::MPI_CXX)
add_dependencies(programs admit-mpi)
