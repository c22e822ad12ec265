#pragma once

// A build with tests checks cellflow's own assertions, although it is optimised like a release.
#ifdef CELLFLOW_ASSERTIONS
#undef NDEBUG
#endif
#include <cassert>
