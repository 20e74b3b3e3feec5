#pragma once

#include <memory>
#include <optional>
#include <span>

#include "brink/internal/cells/tile.hpp"
#include "formula/shape.hpp"

namespace brink {

/// Steps several short runs of cells as one, so that the vectors stay full. Each lies between two
/// ends on a fixed grid, and gets the bits that its own kernel gives. It reads no ghost cells.
class JointKernel {
 public:
  /// One for each run, of the same stage.
  using Tiles = std::span<const Tile* const>;

  virtual ~JointKernel() = default;
  [[nodiscard]] virtual std::size_t runs() const = 0;
  /// Takes the stage. If it is unsound, the runs' own kernels must say where and why.
  [[nodiscard]] virtual Pace advance(Tiles tiles) = 0;

  /// Takes it into rows of its own. That must come before an advance() that predicts, which goes on
  /// from the same faces.
  virtual void peek(Tiles tiles) = 0;
  /// A run's cells after peek(), unless one is unsound.
  [[nodiscard]] virtual std::optional<Rows> peeked(std::size_t run) const = 0;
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
  /// Joins runs of this one's shape, which must outlive the results. Those take the runs in turn.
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
