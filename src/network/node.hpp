#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "brink/internal/systems/traits.hpp"

namespace brink {

namespace calm {
class Member;
}

struct Transition {
  int from;
  int to;
};

/// Why a step cannot be accepted.
struct Failure {
  /// What may succeed instead. Of two failures, the later remedy in this list counts.
  enum Remedy : std::uint8_t { shorter_step = 1, finite_form, none };
  std::string cause;
  Remedy remedy = shorter_step;
};

/// What a node reports of a finished step.
struct EndReport {
  Pace pace;
  double margin = -std::numeric_limits<double>::infinity();  ///< Positive where it must switch.
  std::optional<Bounds> bounded;  ///< The bounded variable, where the law may bring in new values.
  bool new_mode = false;          ///< Whether the flow has put its type into another mode.
};

/// What the initial formulas give at a port.
struct PortStart {
  State stored{};
  std::optional<double> when_dry{};  ///< The bounded variable, if the port starts dry.
};

/// What a reach sees at one of its ends.
class Terminus {
 public:
  virtual ~Terminus() = default;
  [[nodiscard]] virtual int cells_read() const = 0;
  /// Whether a stage needs the cells that it leads to, and not only those that it starts from.
  [[nodiscard]] virtual bool finite() const = 0;
  /// Shows it stage s. `cells` points to the nearest cell.
  virtual void observe(int s, const Geometry& geometry, double x, const Rows& cells) = 0;
  /// Writes the ghost cells of stage s beyond `cells`, and returns the flux through the end.
  [[nodiscard]] virtual EndFlux close(int s, const Rows& cells) const = 0;
  [[nodiscard]] virtual EndFlux flux(int s) const = 0;
};

/// A law, and the ports where it acts: an End if there is one port, and else a Junction.
///
/// A step is begin(), then for each stage a Terminus::observe() of the next instant at every port
/// and stage(), then finish(), and accept() if it is kept.
class Node {
 public:
  virtual ~Node() = default;
  [[nodiscard]] virtual Terminus& terminus(int port) = 0;
  [[nodiscard]] virtual bool moves() const = 0;
  [[nodiscard]] virtual const std::vector<std::string>& state_names() const = 0;
  [[nodiscard]] virtual std::vector<std::string> mode_names() const = 0;

  /// What lets it be solved among its like.
  [[nodiscard]] virtual calm::Member& member() = 0;

  /// As Port::set_level, between steps.
  virtual void set_level(int level) = 0;

  /// These need instant 0 to have been observed. Throws InputError.
  virtual std::vector<Transition> start(std::span<const PortStart> ports) = 0;
  /// Takes the switches that are due. Throws RunError.
  virtual std::vector<Transition> take_switches() = 0;
  /// The change of mode that the flow made in the last accepted step, if any.
  [[nodiscard]] virtual std::vector<Transition> new_mode() const { return {}; }
  virtual EndReport report() = 0;

  /// With `again`, the step is the last one over again, in finite form if that was asked for.
  virtual void begin(double dt, bool again) = 0;
  virtual void stage(int s) = 0;
  /// The speed at stage s, or the first one after a failure.
  [[nodiscard]] virtual double speed(int s) const = 0;
  virtual EndReport finish() = 0;
  [[nodiscard]] const std::optional<Failure>& failure() const { return failure_; }
  virtual void accept() = 0;

  /// At the last accepted step. An End needs to be told its frame.
  [[nodiscard]] virtual double speed() const = 0;
  [[nodiscard]] virtual int mode() const = 0;
  [[nodiscard]] virtual double state(int k) const = 0;
  [[nodiscard]] virtual State fields(int port, Frame& at) const = 0;

  [[nodiscard]] virtual std::vector<double> save() const = 0;
  /// `at` is the frame of the first port, which only format 1 needs.
  virtual void restore(const std::function<double()>& next, int format, const Frame& at) = 0;

 protected:
  std::optional<Failure> failure_;
};

}  // namespace brink
