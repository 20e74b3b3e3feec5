#pragma once

#include <optional>

#include "brink/dae/dae.hpp"
#include "network/extrapolation.hpp"
#include "network/regime.hpp"
#include "systems/wave_curves.hpp"

namespace brink {

/// The cells over which a shock is smeared.
inline constexpr int shock_cells = 3;

/// The parts of the scheme that concern an end.
struct EndScheme {
  Projection projection = Projection::rknr;
  int rk_order = 2;
  int extrapolation = 1;
  int ghosts = 2;
  double forcing = 0.5;
  bool force_incoming = false;
  bool published = false;  ///< No cap on the forcing, and dx() of degree k.
  bool shortcut = false;   ///< Whether a nonlinear law may be solved outside SNES.
  Place switch_waves_at = Place::cell;
  Place equation_waves_at = Place::end;
};

/// How far the initial state at an end balanced its sources by its gradient.
struct Balance {
  State shares{};  ///< For each wave, from 0 to 1.
  State state{};   ///< In end variables.
  double time = 0;
};

/// What all instants of an end share.
struct EndSetting {
  EndSetting(const System& physics, Law compiled, const EndScheme& options,
             const EndWidths& cell_widths);

  const System& system;
  Law law;
  EndScheme scheme;
  EndWidths widths;
  double outward;
  Extrapolation low;                  ///< Of degree 0 or 1, for any flow.
  std::optional<Extrapolation> high;  ///< Of degree 2 or more, for smooth flow.
  Extrapolation for_dx;               ///< For dx(), where `high` is not in use.
  std::optional<Program> bed;
  std::unique_ptr<WaveCurves> curves;
  Balance balance;

  int mode = 0;
  Regime regime;
  bool finite = false;  ///< Whether the step solves Riemann problems, or characteristic equations.
  bool dry = false;     ///< For the paper: whether h = 0 stands in for the fastest wave's equation.
  double euler_step = 0;

  [[nodiscard]] const CompiledMode& current() const { return law.modes[mode]; }
  [[nodiscard]] int cells_read() const { return high ? max_near : shock_cells + 1; }
  /// Whether an algebraic equation takes one linear solve, outside SNES.
  [[nodiscard]] bool affine(const CompiledEquation& equation) const {
    return equation.affine && (equation.affine_as_written || scheme.shortcut);
  }
};

/// An end's differential-algebraic system at one stage: its law, and for each wave that the law
/// leaves open, with speed s relative to the end and left eigenvector l,
///   l . dv/dt = -s l . v_x + l . source + D l . (target - v).
/// A wave that enters is non-reflecting: it has only the gradient that balanced its sources at
/// first.
class Instant final : public Dae {
 public:
  explicit Instant(const EndSetting& setting) : setting_(&setting) {}

  /// Takes in the geometry and the cells, to the nearest of which `cells` points. `first` is the
  /// instant at the start of the step, which may be this one.
  void observe(const Geometry& geometry, double x, const Rows& cells, const Instant& first);
  /// Makes this the start of a step, and rewrites `z` to suit.
  void rebase(Vector& z);

  [[nodiscard]] int unknowns() const override { return setting_->law.unknowns; }
  [[nodiscard]] int constraints() const override;
  void differential(const Vector& z, Matrix& mass, Vector& rate) override;
  void algebraic(const Vector& z, Vector& residual, Matrix& jacobian) override;
  void algebraic_rate(const Vector& z, Vector& rate) override;
  void scales(const Vector& z, Vector& scale) const override;
  [[nodiscard]] bool affine() const override;

  [[nodiscard]] const EndSetting& setting() const { return *setting_; }
  [[nodiscard]] double speed(const Vector& z) const {
    return setting_->law.moves ? z[unknowns() - 1] : 0;
  }
  [[nodiscard]] Frame frame(const Vector& z) const;
  [[nodiscard]] State variables(const Vector& z) const;
  [[nodiscard]] const State& nearest_cell() const { return cells_[0]; }
  [[nodiscard]] bool high_order() const { return smooth_; }
  [[nodiscard]] State stored(const Vector& z) const {
    return setting_->system.from_end(variables(z), frame(z));
  }
  [[nodiscard]] bool waves_at(const Vector& z, Waves& waves) const {
    return setting_->system.find_waves(variables(z), frame(z), waves);
  }
  /// The inputs of the law's programs at `z`.
  const double* inputs(const Vector& z);
  [[nodiscard]] LawInputs& raw_inputs() { return inputs_; }

  /// Writes the ghost cells beyond `cells`, and returns the flux through the end.
  [[nodiscard]] EndFlux close(const Vector& z, const Rows& cells) const;
  [[nodiscard]] EndFlux flux(const Vector& z) const;

  /// The largest wave speed over the cell's width that differential() last met.
  [[nodiscard]] double crossing() const { return fastest_ / (length_ * setting_->widths.cells[0]); }
  /// That speed itself.
  [[nodiscard]] double fastest() const { return fastest_; }
  /// Sets what crossing() gives, without the equations.
  void measure(const Vector& z);

  // In network/port.cpp.
  /// Whether z continues the cells with no jump, kink or dry ground.
  [[nodiscard]] bool calm(const Vector& z) const;
  /// The state that the cells alone give at the end; with `flat`, that of the nearest.
  [[nodiscard]] Inside inside(const Site& site, bool flat) const;
  /// The speed at which the third cell closes on the first, over that of sound; 0 if they part.
  [[nodiscard]] double closing(const Site& site) const;
  /// Whether the first cells differ enough to hold the smear of a strong shock.
  [[nodiscard]] bool holds_shock() const;

  // In network/outside.cpp.
  /// The balance of the initial state z.
  [[nodiscard]] Balance balance(const Vector& z) const;
  /// How the sources change the state beyond the end, which holds z, in a step of `dt`.
  [[nodiscard]] State outside_change(const Vector& z, double dt) const;

 private:
  [[nodiscard]] Frame cell_frame(int j) const;
  void observe_for_law();
  [[nodiscard]] State cell_state(int j, const Site& site) const;
  [[nodiscard]] double shock_share(const Site& site) const;
  [[nodiscard]] double bed_under(const Vector& z) const;
  [[nodiscard]] bool smooth(const State& end) const;
  [[nodiscard]] Slopes slopes(const State& v, const State& end, const NearCells& cells, bool high,
                              const Frame& at) const;
  [[nodiscard]] Slopes still_water(const State& v, const State& end, bool high,
                                   const Frame& at) const;
  [[nodiscard]] double entering_rate(const State& v, const Frame& at, const Slopes& rest,
                                     const EndSources& sources, const Waves& waves, int wave) const;
  int characteristics(const Vector& z, Matrix& mass, Vector& rate);
  [[nodiscard]] bool find_waves(const Vector& z, Waves& own, Waves& near);

  const EndSetting* setting_;
  Frame frame_;
  double length_ = 1;
  NearCells cells_{};
  bool smooth_ = false;
  double fastest_ = 0;
  LawInputs inputs_{};
};

/// Slows an equation whose source is too stiff for an Euler step of dt. That keeps it stable,
/// beside the forcing's 1.5/dt, and leaves its steady state as it is.
inline double stiffness_share(const EndSources& sources, double dt) {
  return 1 / std::max(1.0, 2 * sources.decay * dt);
}

/// Calls `visit` with each equation that applies, of one kind.
template <class Visit>
void for_equations(const EndSetting& setting, bool differential, const Visit& visit) {
  const auto& equations = setting.current().equations;
  for (std::size_t i = 0; i < equations.size(); ++i) {
    if (((setting.regime.equations >> i) & 1U) != 0 && equations[i].differential == differential) {
      visit(equations[i]);
    }
  }
}

}  // namespace brink
