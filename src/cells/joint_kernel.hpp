#pragma once

#include <memory>
#include <span>

#include "brink/internal/cells/tile.hpp"
#include "formula/shape.hpp"

namespace brink {

/// What the ends of some runs impose, as in an EndFlux. Run k has the entries 2k and 2k + 1.
struct EndRows {
  Rows flux{};
  Rows state{};
  const double* area = nullptr;
};

/// Steps several short runs of cells as one tile, so that the vectors stay full. They lie one after
/// another in its rows, each with a spare entry on either side. Each is all of a fixed grid between
/// two ends, and gets the bits that its own kernel gives.
class JointKernel {
 public:
  virtual ~JointKernel() = default;
  [[nodiscard]] virtual std::size_t runs() const = 0;
  /// As a Kernel. A tile that predicts must follow the same stage without the predictor, and goes
  /// on from the faces that were found for that.
  [[nodiscard]] virtual Pace advance(const Tile& all, const EndRows& ends,
                                     const Workspace& work) = 0;
  /// Whether the last stage left all of one run's cells sound.
  [[nodiscard]] virtual bool is_sound(std::size_t run) const = 0;
};

/// A kernel that can be joined with others.
class Joinable {
 public:
  /// `whole` is a stage of all its cells. The runs of one kernel have the same grid.
  struct Run {
    const Joinable* kernel;
    Tile whole;
  };

  virtual ~Joinable() = default;
  [[nodiscard]] virtual Pace advance(const Tile& tile, const Workspace& work) const = 0;
  /// Equal for those that can be joined. Empty if this one cannot be, on such a run.
  [[nodiscard]] virtual Shape::Key shape(const Tile& whole) const = 0;
  /// Joins runs of this one's shape, whose kernels must outlive the results. Those take the runs in
  /// turn.
  [[nodiscard]] virtual std::vector<std::unique_ptr<JointKernel>> join(
      std::span<const Run> runs) const = 0;
};

/// What a Kernel holds if it is Joinable.
struct JoinableKernel {
  std::shared_ptr<const Joinable> own;
  Pace operator()(const Tile& tile, const Workspace& work) const {
    return own->advance(tile, work);
  }
};

}  // namespace brink
