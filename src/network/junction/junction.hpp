#pragma once

#include "brink/dae/tableau.hpp"
#include "network/calm/member.hpp"
#include "network/junction/problem.hpp"

namespace brink::junction {

/// What a Junction needs to know of one of its reaches.
struct Mouth {
  const std::string& reach;  ///< Its name.
  Side side;
  const System& system;
  EndWidths widths;
};

/// A node of several ports. At each stage it solves a Riemann problem among the states that its
/// reaches' cells extrapolate to.
class Junction final : public Node, public calm::Member {
 public:
  /// `law` is that of `spec`.
  Junction(std::shared_ptr<const Law> law, const EndSpec& spec, std::span<const Mouth> mouths,
           const Scheme& scheme, std::shared_ptr<Newton> newton);
  Junction(const Junction&) = delete;
  Junction& operator=(const Junction&) = delete;

  [[nodiscard]] Terminus& terminus(int port) override { return *branches_[port]; }
  [[nodiscard]] calm::Member& member() override { return *this; }
  [[nodiscard]] bool moves() const override { return law_->moves; }
  [[nodiscard]] const std::vector<std::string>& state_names() const override {
    return law_->states;
  }
  [[nodiscard]] std::vector<std::string> mode_names() const override;
  void set_level(int level) override {
    for (const auto& branch : branches_) branch->port.set_level(level);
  }
  std::vector<Transition> start(std::span<const PortStart> ports) override;
  std::vector<Transition> take_switches() override;
  EndReport report() override;
  void begin(double dt, bool again) override;
  void stage(int s) override;
  [[nodiscard]] double speed(int s) const override { return speed_of(value(s)); }
  EndReport finish() override;
  void accept() override;
  [[nodiscard]] double speed() const override { return speed_of(values_[0]); }
  [[nodiscard]] int mode() const override { return mode_; }
  [[nodiscard]] double state(int k) const override { return values_[0][law_->offsets.back() + k]; }
  [[nodiscard]] State fields(int port, Frame& at) const override;
  [[nodiscard]] std::vector<double> save() const override;
  void restore(const std::function<double()>& next, int format, const Frame& at) override;

  // In calm/junction_member.cpp.
  [[nodiscard]] std::optional<calm::Outline> outline(std::span<const double> places) const override;
  [[nodiscard]] const double* yield(bool again) override;
  void take_over(std::span<const Vector> values) override;
  void accept_calm(const Vector& z, const calm::Taken& step) override;

 private:
  /// One port, and its views at each stage.
  struct Branch final : Terminus {
    Branch(const Junction& owner, int place, const Mouth& mouth, const Scheme& scheme);
    [[nodiscard]] int cells_read() const override { return port.cells_read(); }
    [[nodiscard]] bool finite() const override { return true; }
    void observe(int s, const Geometry& geometry, double x, const Rows& cells) override {
      views[s].observe(geometry, x, cells, views[0]);
    }
    [[nodiscard]] EndFlux close(int s, const Rows& cells) const override {
      return views[s].close(own(junction.value(s)), cells);
    }
    [[nodiscard]] EndFlux flux(int s) const override {
      return views[s].flux(own(junction.value(s)));
    }
    /// The unknowns as a PortView reads them: its variables, and then the speed.
    [[nodiscard]] Vector own(const Vector& z) const;

    const Junction& junction;
    int number;
    const std::string& reach;
    Port port;
    std::vector<PortView> views;
  };

  [[nodiscard]] const Mode& current() const { return law_->modes[mode_]; }
  [[nodiscard]] const Vector& value(int s) const { return values_[failure_ ? 0 : s]; }
  [[nodiscard]] double speed_of(const Vector& z) const {
    return law_->moves ? z[law_->unknowns - 1] : 0;
  }
  [[nodiscard]] Inputs inputs(int s) const;
  /// Sets values_[to] from values_[from]. An empty cause leaves it to the cells to say why not.
  [[nodiscard]] std::optional<std::string> solve(int from, int to, const Vector& anchor,
                                                 double step);
  void find_waves(int s);
  void measure(int s);
  [[nodiscard]] EndReport report(int s);
  [[nodiscard]] const Switch* due_switch(int s, double& margin);
  [[nodiscard]] double decay(int s) const;
  std::vector<Transition> settle_mode(std::vector<Transition> transitions);

  std::shared_ptr<const Law> law_;
  std::shared_ptr<Newton> newton_;
  const Tableau& tableau_;
  std::vector<std::unique_ptr<Branch>> branches_;
  int mode_;
  Pattern kept_{};
  std::vector<Vector> values_;  ///< At each stage. The first is the accepted one.

  std::optional<double> calm_until_;  ///< The time, if the views have not seen the last step.

  // Of the step being attempted.
  Pattern pattern_{};
  std::vector<Waves> waves_;  ///< Of each port, at the last value.
  bool has_waves_ = false;
  ChoiceCache choices_;
  double dt_ = 0;
  double crossing_ = 0;
};

}  // namespace brink::junction
