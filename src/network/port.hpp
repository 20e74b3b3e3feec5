#pragma once

#include "brink/systems/scheme.hpp"
#include "network/extrapolation.hpp"
#include "network/node.hpp"
#include "network/regime.hpp"
#include "systems/wave_curves.hpp"

namespace brink {

/// The cells over which a shock is smeared.
inline constexpr int shock_cells = 3;

/// How far the initial state at an end balanced its sources by its gradient.
struct Balance {
  State shares{};  ///< For each wave, from 0 to 1.
  State state{};   ///< In end variables.
  double time = 0;
};

/// One side of a reach, where it meets a node.
struct Port {
  Port(const System& physics, Side side, const Scheme& options, const EndWidths& cell_widths);

  const System& system;
  Scheme scheme;
  EndWidths widths;
  double outward;  ///< -1 on the left, and 1 on the right.
  int waves;
  Extrapolation low;                  ///< Of degree 0 or 1, for any flow.
  std::optional<Extrapolation> high;  ///< Of degree 2 or more, for smooth flow.
  Extrapolation for_dx;               ///< For dx(), where `high` is not in use.
  std::optional<Program> datum;
  std::unique_ptr<WaveCurves> curves;

  // The node sets these.
  std::optional<int> speed_slot;  ///< Where its unknowns z have xdot. They start with the port's v.
  Balance balance;
  bool finite = false;  ///< Whether the step solves Riemann problems, or characteristic equations.

  /// The cells are now the case's own, halved this many times.
  void set_level(int level);
  [[nodiscard]] int cells_read() const { return high ? max_near : shock_cells + 1; }
  /// Those cells, if it lies at x in a reach of this length.
  [[nodiscard]] std::array<Span, max_near> spans(double x, double length, double time) const;
  /// The end variables with which it starts.
  [[nodiscard]] State first_variables(const PortStart& start, const Frame& at) const;
  [[nodiscard]] State fields(const State& v, Frame at) const;

 private:
  int level_ = 0;
};

/// A port at one stage of a step: the nearest cells, and what they imply for the node's
/// unknowns z.
class PortView {
 public:
  explicit PortView(const Port& port) : port_(&port) {}

  /// Takes in the geometry and the cells, to the nearest of which `cells` points. `first` is the
  /// view at the start of the step, which may be this one.
  void observe(const Geometry& geometry, double x, const Rows& cells, const PortView& first);
  /// Writes what a law's dx() and inner() read of the cells.
  void write_cell_inputs(LawInputs& inputs) const;
  /// Moves to where and when `other` is, but keeps its cells.
  void take_frame(const PortView& other) { frame_ = other.frame_; }
  /// Makes this the start of a step: z is rewritten to be measured from the datum here.
  void rebase(Vector& z);

  [[nodiscard]] double speed(const Vector& z) const {
    return port_->speed_slot ? z[*port_->speed_slot] : 0;
  }
  [[nodiscard]] Frame frame(const Vector& z) const;
  [[nodiscard]] State variables(const Vector& z) const;
  [[nodiscard]] const State& nearest_cell() const { return cells_[0]; }
  [[nodiscard]] bool high_order() const { return smooth_; }
  /// In proportion to the volume that the cells' stages give to a thin slice at the end.
  [[nodiscard]] double volume() const;
  [[nodiscard]] State stored(const Vector& z) const {
    return port_->system.from_end(variables(z), frame(z));
  }
  [[nodiscard]] bool waves_at(const Vector& z, Waves& waves) const {
    return port_->system.find_waves(variables(z), frame(z), waves);
  }
  [[nodiscard]] EndFlux flux(const Vector& z) const;
  /// Writes the ghost cells beyond `cells`, and returns the flux through the end.
  [[nodiscard]] EndFlux close(const Vector& z, const Rows& cells) const;

  // In characteristics.cpp.
  /// Writes the first `rows` characteristic equations that the regime leaves open, as
  /// mass z' = rate, for an Euler step of `dt`.
  void characteristics(const Vector& z, const Regime& regime, int rows, double dt, Matrix& mass,
                       Vector& rate);
  /// The largest wave speed that characteristics() or measure() last met.
  [[nodiscard]] double fastest() const { return fastest_; }
  /// That speed over the nearest cell's width.
  [[nodiscard]] double crossing() const { return fastest_ / width(); }
  [[nodiscard]] double width() const { return length_ * port_->widths.cells[0]; }
  void measure(const Vector& z);

  // In inside.cpp.
  /// Whether z continues the cells with no jump, kink or dry ground.
  [[nodiscard]] bool calm(const Vector& z) const;
  /// The state that the cells alone give at the end; with `flat`, that of the nearest.
  [[nodiscard]] Inside inside(const Site& site, bool flat) const;
  /// The speed at which the third cell closes on the first, over that of sound; 0 if they part.
  [[nodiscard]] double closing(const Site& site) const;
  /// Whether the first cells differ enough to hold the smear of a strong shock.
  [[nodiscard]] bool holds_shock() const;

  // In outside.cpp.
  /// The balance of the initial state z.
  [[nodiscard]] Balance balance(const Vector& z) const;
  /// How the sources change the state beyond the end, which holds z, in a step of `dt`.
  [[nodiscard]] State outside_change(const Vector& z, double dt) const;

 private:
  /// How the end variables vary next to the end.
  struct Slopes {
    State gradient{};
    State pull{};  ///< The value extrapolated from the cells, less the end's own.
  };

  [[nodiscard]] Frame cell_frame(int j) const;
  void observe_terms();
  /// Whether no source acts within a cell's crossing.
  [[nodiscard]] bool resolves_sources(const Vector& z) const;
  [[nodiscard]] const NearCells& actual() const {
    return port_->system.steady != nullptr ? actual_ : cells_;
  }
  [[nodiscard]] State cell_state(int j, const Site& site) const;
  [[nodiscard]] double shock_share(const Site& site) const;
  [[nodiscard]] double datum_under(const Vector& z) const;
  [[nodiscard]] bool smooth(const State& end) const;
  [[nodiscard]] Slopes slopes(const State& v, const State& end, const NearCells& cells, bool high,
                              const Frame& at) const;
  [[nodiscard]] Slopes at_rest(const State& v, const State& end, bool high, const Frame& at) const;
  [[nodiscard]] double entering_rate(const State& v, const Frame& at, const Slopes& rest,
                                     const EndSources& sources, const Waves& waves, int wave) const;
  [[nodiscard]] bool find_waves(const Vector& z, Waves& own, Waves& near);

  const Port* port_;
  Frame frame_;
  double length_ = 1;
  /// With steady states, less what the nearest cell's varies by. That state has the gradient
  /// `steady_gradient_` at the end.
  NearCells cells_{};
  NearCells actual_{};  ///< Only with steady states.
  State steady_gradient_{};
  double area_ = 1;
  double wet_share_ = 1;  ///< The nearest cell's depth over a Film's, where it is thinner.
  State held_{};          ///< The same for each variable.
  bool smooth_ = false;
  // Of smooth cells: their extrapolation, whether it is physical, and the end's leeway about it.
  State target_{};
  bool sound_target_ = false;
  State leeway_{};
  double fastest_ = 0;
};

/// Slows an equation whose source is too stiff for an Euler step of dt. That keeps it stable,
/// beside the forcing's 1.5/dt, and leaves its steady state as it is.
inline double stiffness_share(const EndSources& sources, double dt) {
  return 1 / std::max(1.0, 2 * sources.decay * dt);
}

}  // namespace brink
