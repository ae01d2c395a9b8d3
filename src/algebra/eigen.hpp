// Eigen's dense factorizations, for the library's own sources. They only propose: no proof rests on
// their results.
#pragma once

// GCC 12 sees a fault that is none in its own AVX-512 header, as Eigen uses it.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
