// The dense factorizations that the constraints take from Eigen. They only propose.
#pragma once

// GCC 12 sees a fault that is none in its own AVX-512 header, as Eigen uses it.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif

#include <Eigen/Cholesky>
#include <Eigen/LU>
