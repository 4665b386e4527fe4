/// The whole public API.
#pragma once

#include "admit/algebraic.hpp"
#include "admit/certificate.hpp"
#include "admit/common.hpp"
#include "admit/context.hpp"
#include "admit/error.hpp"
#include "admit/generate.hpp"
#include "admit/io.hpp"
#include "admit/lap.hpp"
#include "admit/lap_certificate.hpp"
#include "admit/lap_io.hpp"
#include "admit/monoid_solver.hpp"
#include "admit/multi_index.hpp"
#include "admit/qap_bound.hpp"
#include "admit/qap_problem.hpp"
#include "admit/transform.hpp"
#include "admit/view.hpp"
