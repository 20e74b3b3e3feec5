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
/// Where neighbours differ in area by more than this factor, as at an axis, order 2 must do.
inline constexpr double most_area_ratio = 1.5;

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
  /// The same, once the ends have kept their speeds for a time dt.
  [[nodiscard]] Geometry after(double dt) const {
    const double later = length + dt * (right_speed - left_speed);
    return {time + dt,   left + dt * left_speed,  later, left_speed,
            right_speed, scale * (later / length)};
  }
};

/// What an end imposes on the face that it occupies.
struct EndFlux {
  State flux{};           ///< Through the moving face, towards larger x.
  double datum = 0;       ///< The height from which the first variable is measured there.
  double area = 1;        ///< The flux is per unit of it.
  State state{};          ///< The stored variables.
  double datum_rise = 0;  ///< If all these are means over a step: how far the datum rose in it.
  const EndFlux* opening = nullptr;  ///< And with further terms, what they were at its start.
};

/// Finds the waves that lie between two states, where a flux is not convex.
class WaveProbe {
 public:
  virtual ~WaveProbe() = default;
  /// The slowest and the fastest. It may replace the two sides of the face by their cells' means.
  virtual std::array<double, 2> between(std::array<State, 2>& sides,
                                        const std::array<State, 2>& means, double x,
                                        double t) const = 0;
  State least_jump{};  ///< It is called where a variable jumps by more than this.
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
  const WaveProbe* probe = nullptr;
  /// Whether Workspace::flux must be left with each face's flux, times its area, for the variables
  /// that System::forced does not name.
  bool shows_fluxes = false;

  // For a system with further terms. Its stages are never fused.
  Geometry next{};        ///< Of `out`.
  double base_scale = 1;  ///< Of `base`.
  /// Whether a later stage will take the blend with `base` apart again. Sinks and stiff sources
  /// must then act before it.
  bool blend_last = false;
  double right = 1;  ///< Where the right end is.
  /// With an area, a multiple of each cell's mean area. The cells' means are weighted by the area.
  const double* areas = nullptr;
  bool faces_only = false;    ///< Whether a built-in kernel stops once it has the faces' fluxes.
  bool states_only = false;   ///< Whether it stops before that, with their states.
  bool states_given = false;  ///< Whether it finds those in the Workspace.

  [[nodiscard]] bool predicts() const { return predict && dt > 0; }
  /// The tile at the middle of its step, where MUSCL-Hancock takes its fluxes and sources.
  [[nodiscard]] Tile midway() const {
    Tile later = *this;
    later.geometry = geometry.after(0.5 * dt);
    later.right = right + 0.5 * dt * geometry.right_speed;
    return later;
  }
};

/// What a stage reports to the step control.
struct Pace {
  double crossing = 0;          ///< The largest wave speed over cell width.
  double decay = 0;             ///< The fastest rate of a source or an end's equation.
  bool sound = true;            ///< Whether every new value is finite and physical.
  int cell = -1;                ///< The first that is not, where the kernel knows.
  const char* cause = nullptr;  ///< Why, where the cell's value does not show it.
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
