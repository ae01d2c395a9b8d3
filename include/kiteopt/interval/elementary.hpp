// The elementary functions on lanes. Everything here needs upward rounding.
//
// Each function encloses its range over the part of its argument where it is defined, and returns
// some valid interval if there is none. A lane's result does not depend on the other lanes.
#pragma once

#include "kiteopt/interval/approximate.hpp"
#include "kiteopt/interval/arctangent.hpp"
#include "kiteopt/interval/error_function.hpp"
#include "kiteopt/interval/exponential.hpp"
#include "kiteopt/interval/hyperbolic.hpp"
#include "kiteopt/interval/log_gamma.hpp"
#include "kiteopt/interval/logarithm.hpp"
#include "kiteopt/interval/periodic_inverse.hpp"
#include "kiteopt/interval/power.hpp"
#include "kiteopt/interval/roots.hpp"
#include "kiteopt/interval/trigonometric.hpp"
