/// Bottleneck and lexicographic objectives, on every back end. All are solved exactly, real costs
/// too.
#pragma once

#include "admit/algebraic_cube.hpp"
#include "admit/algebraic_lap.hpp"
