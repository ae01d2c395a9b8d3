// Eigen's matrices, for the public headers that have them in their interface.
#pragma once

// GCC 12 sees a fault that is none in its own AVX-512 header, as Eigen uses it.
#pragma GCC diagnostic push
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
// Where no flag names Eigen's folder, it is looked for in its usual place.
#if __has_include(<Eigen/Core>)
#include <Eigen/Core>
#else
#include <eigen3/Eigen/Core>
#endif
#pragma GCC diagnostic pop
