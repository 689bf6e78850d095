// Cantle for C++17: owners for the handles of cantle.h, which documents what each call means.
//
//   - Indices are zero-based. A failed call throws cantle::Error, and leaves its object usable.
//   - An exception in a callback stops the call, and is thrown again from it.
//   - Objects can be moved but not copied, except a Communicator, whose copies are the same one.
//
// Include this file only: how the declarations are divided among those in cantle/ may change.
#ifndef CANTLE_HPP
#define CANTLE_HPP

#include "cantle/linear.hpp"
#include "cantle/solver.hpp"

#endif
