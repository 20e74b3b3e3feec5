#pragma once

namespace brink {

/// Linking with fast maths, or loading a library that was linked so, makes the whole process treat
/// subnormal numbers as zero, which changes results. If that has happened, this gives the calling
/// thread and OpenMP's the default floating-point environment. Later threads inherit it.
void keep_subnormals();

}  // namespace brink
