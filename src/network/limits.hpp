#pragma once

/// The limits of calm flow at a node, which hold whether it is solved alone or among its like.
namespace brink {

/// In calm flow nothing changes across a cell by more than this share of its size...
inline constexpr double steepest_share = 0.25;
/// ...nor does that change alter from one cell to the next by more than this share of itself...
inline constexpr double sharpest_bend = 0.3;
/// ...unless by less than this share of the size. A shock so weak keeps its invariants to 1e-9.
inline constexpr double unnoticed_share = 1e-3;

/// Across a jump of this share of the state, a line leaves the wave curve by about 1e-4.
inline constexpr double weak_share = 0.02;

/// The most by which an area, or a stiff source, may change the state while a wave crosses a cell.
inline constexpr double most_source_change = 0.4;
/// Cells that close on each other at less than this share of the sound speed hold no shock.
inline constexpr double shock_mach = 0.1;
/// An Euler step is stable up to 2 for the gradient's and the forcing's rates together.
inline constexpr double most_decay = 1.5;

}  // namespace brink
