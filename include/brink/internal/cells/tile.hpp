#pragma once

#include <array>
#include <cstdint>
#include <functional>

#include "brink/base/small.hpp"

namespace brink {

enum class Reconstruction { constant, minmod, weno5 };

/// The cells on each side that one stage reads.
constexpr int reach(Reconstruction reconstruction) {
  return reconstruction == Reconstruction::weno5 ? 3 : 2;
}

/// One array a variable. Each pointer is to the first cell of a run, with readable slack about it.
using Rows = std::array<double*, max_fields>;

inline constexpr int widest_vector = 8;
inline constexpr int row_slack = 2 * widest_vector;
/// A tile may have up to row_slack more, in odd cells and the overlap of fused stages.
inline constexpr int most_tile_cells = 256;

/// The domain at one stage. Faces keep their fraction y of the length, so the face at y moves at
/// (1 - y) left_speed + y right_speed. Cells hold `scale` times the conserved variables.
struct Geometry {
  double time = 0;
  double left = 0;
  double length = 1;
  double left_speed = 0;
  double right_speed = 0;
  double scale = 1;  ///< The length over the first length.

  [[nodiscard]] bool moving() const { return left_speed != 0 || right_speed != 0; }
};

/// What an end imposes on the face that it occupies.
struct EndFlux {
  State flux{};      ///< Through the moving face, towards larger x.
  double datum = 0;  ///< The height from which the first variable is measured there.
};

/// One stage on a run of cells:  out = base + keep (in + dt L(in) - base).
/// Up to widest_vector - 1 entries after the run are overwritten with nonsense.
struct Tile {
  Rows in{};
  Rows base{};
  Rows out{};
  int count = 0;
  std::int64_t first = 0;         ///< The global number of the first cell.
  double spacing = 0;             ///< The width in y of a uniform grid's cells.
  const double* faces = nullptr;  ///< y of a stretched grid, from the run's first face.
  Geometry geometry{};
  double dt = 0;
  double keep = 1;
  Reconstruction reconstruction = Reconstruction::minmod;
  double theta = 1.5;
  bool predict = false;  ///< Whether the faces are advanced by dt/2 first (MUSCL-Hancock).
  std::array<const EndFlux*, 2> ends{};  ///< Null where the run does not touch that end.
  std::int64_t between_ends = 0;         ///< The cells of the whole domain, or 0 if it is periodic.
};

/// What a stage reports to the step control.
struct Pace {
  double crossing = 0;  ///< The largest wave speed over cell width.
  double decay = 0;     ///< The fastest rate of a source or an end's equation.
  bool sound = true;    ///< Whether every new value is finite and physical.
};

/// A thread's scratch rows, each with room for a tile and its slack.
struct Workspace {
  Rows primitive{};
  Rows low{};   ///< At each cell's left face.
  Rows high{};  ///< At each cell's right face.
  Rows flux{};  ///< At face i, which is the left face of cell i.
  Rows source{};
  Rows spare{};
  Rows spare_too{};
  std::array<double*, 6> single{};
};

using Kernel = std::function<Pace(const Tile&, const Workspace&)>;

}  // namespace brink
