// kiteopt: global optimization with proofs. docs/api.md is the manual.
#pragma once

// First, so that its message is the first.
#include "kiteopt/interval/compiler_flags.hpp"

#include "kiteopt/expression.hpp"
#include "kiteopt/formula.hpp"
#include "kiteopt/minimize.hpp"
#include "kiteopt/run.hpp"
#include "kiteopt/user_step.hpp"
