#include <fmt/format.h>

#include "boundary/modes.hpp"

namespace brink {
namespace {

/// Relative margins between a switch and the one back, so that an end on the edge does not chatter.
/// The end's own value is exact to round-off, but the nearest cell's has truncation error.
constexpr double end_margin = 1e-6;
constexpr double cell_margin = 1e-3;

/// Shallow water at a point, along the outward direction and relative to the end.
struct Flow {
  Expr depth;
  Expr velocity;
  Expr celerity;

  [[nodiscard]] Expr discharge() const { return depth * velocity; }
  [[nodiscard]] Expr invariant() const { return velocity + 2.0 * celerity; }
};

/// Builds the modes of one of shallow water's types.
class WaterType {
 public:
  WaterType(const TypeContext& context, const System::Hydraulics& water, Location where)
      : water_(water), outward_(context.outward), where_(std::move(where)) {
    const auto flow = [&](const Expr& h, const Expr& u) {
      return Flow{h, outward_ * (u - context.xdot), std::sqrt(water.gravity) * sqrt(h)};
    };
    const Expr h = Expr::variable("h");
    const Expr u = Expr::variable("u");
    end_ = flow(h, u);
    near_ = context.switch_waves_at == Place::end ? end_ : flow(inner_value("h"), inner_value("u"));
    // On a slope that falls away from the end, only the water above the end's bed can drown it.
    const Expr drop =
        context.system.bed ? max(Expr::variable("bed") - inner_value("bed"), 0.0) : Expr(0.0);
    backwater_ = flow(max(inner_value("h") - drop, 0.0), inner_value("u")).invariant();
    if (context.switch_waves_at == Place::centre) {
      const Expr sum = h + inner_value("h");
      near_ = flow(0.5 * sum, (h * u + inner_value("h") * inner_value("u")) / max(sum, water.dry));
    }
  }

  [[nodiscard]] std::vector<Mode> front(const Expr& froude) const {
    const Expr xdot = Expr::variable("xdot");
    Mode front =
        mode("front", {Expr::variable("u") - xdot, xdot - outward_ * froude * end_.celerity});
    front.follows_flow.reset();
    return {front};
  }

  /// The flow over the crest is critical, with the energy that it has at the foot. That is
  /// s^3 - 3 s + 2 (1 - height/h) = 0 for s = Froude^(2/3), whose subcritical root is a sine.
  [[nodiscard]] std::vector<Mode> barrier(const Expr& height) const {
    enum { blocked, overflow, free };
    const Expr head = max(1.0 - height / max(end_.depth, water_.dry), 0.0);
    const Expr froude = pow(2.0 * sin(asin(head) / 3.0), 1.5);
    std::vector<Mode> modes{mode("blocked", {end_.velocity}),
                            mode("overflow", {end_.velocity - froude * end_.celerity}),
                            mode("free", {})};
    const Expr shoots = clears_barrier(height, true);
    link(modes[blocked], shoots, free);
    link(modes[blocked], end_.depth - height, overflow);
    link(modes[overflow], shoots, free);
    link(modes[overflow], (1 - end_margin) * height - end_.depth, blocked);
    link(modes[free], -clears_barrier(height, false), blocked);
    return modes;
  }

  /// The depth is held while it can be. It is drawn down to critical by no less, a supercritical
  /// outflow sweeps it away unless it exceeds the conjugate depth, and inflow is at most critical.
  [[nodiscard]] std::vector<Mode> depth(const Expr& value) const {
    const Expr celerity = sqrt(water_.gravity * value);
    const Expr held = end_.celerity - celerity;
    auto modes = regimes(held, held);
    const Expr conjugate =
        0.5 * (sqrt(near_.depth *
                    (near_.depth + (8 / water_.gravity) * near_.velocity * near_.velocity)) -
               near_.depth);
    link_supercritical(modes, conjugate, value);
    const Expr critical = (1 + end_margin) * end_.celerity + film_speed();
    link(modes[subcritical], end_.velocity - critical, critical_outflow);
    link_inflow(modes, min(-end_.velocity - critical, value - water_.dry), celerity);
    link(modes[critical_outflow], (1 - end_margin) * value - end_.depth, subcritical);
    return modes;
  }

  /// The discharge is met while the flow can supply it, and enters at no less than critical depth.
  [[nodiscard]] std::vector<Mode> discharge(const Expr& value) const {
    const Expr demand = outward_ * value;
    // Beyond the switches the velocity is capped, so that the step which finds one can be solved.
    const Expr velocity =
        max(min(demand / max(end_.depth, water_.dry), end_.celerity), -4.0 * end_.celerity);
    const Expr inflow_celerity = cbrt(water_.gravity * max(-demand, 0.0));
    auto modes = regimes(end_.velocity - velocity, end_.celerity - inflow_celerity);
    link_supercritical(modes, demand, near_.discharge());
    const Expr capacity = end_.depth * end_.celerity;
    link(modes[subcritical], demand - (1 + end_margin) * capacity, critical_outflow);
    link_inflow(modes, (1 - end_margin) * inflow_celerity - max(end_.invariant(), film_speed()),
                inflow_celerity);
    link(modes[critical_outflow], (1 - end_margin) * capacity - demand, subcritical);
    return modes;
  }

 private:
  enum Regimes { subcritical, critical_outflow, supercritical_outflow, critical_inflow };

  [[nodiscard]] Mode mode(const char* name, const std::vector<Expr>& residuals) const {
    Mode result{.name = name, .transparent = true, .follows_flow = residuals.size()};
    for (const Expr& residual : residuals) result.equations.push_back({residual, where_});
    return result;
  }

  void link(Mode& from, const Expr& margin, int to) const {
    from.switches.push_back({margin, to, where_, true});
  }

  [[nodiscard]] std::vector<Mode> regimes(const Expr& held, const Expr& inflow) const {
    return {mode("subcritical", {held}), mode("critical_outflow", {end_.velocity - end_.celerity}),
            mode("supercritical_outflow", {}),
            mode("critical_inflow", {inflow, end_.velocity + end_.celerity})};
  }

  /// A supercritical flow leaves freely while `push` exceeds `resistance`.
  void link_supercritical(std::vector<Mode>& modes, const Expr& push,
                          const Expr& resistance) const {
    const Expr sweeps = min(supercritical(1 + cell_margin) - film_speed(), push - resistance);
    link(modes[subcritical], sweeps, supercritical_outflow);
    link(modes[critical_outflow], sweeps, supercritical_outflow);
    link(modes[supercritical_outflow],
         max(-supercritical(1 - cell_margin), (1 - cell_margin) * resistance - push), subcritical);
  }

  /// Inflow turns critical, at `celerity`, where `too_fast` is positive, and stays so until the
  /// channel drowns it. It must not be drowned already, or the two switches would undo each other.
  void link_inflow(std::vector<Mode>& modes, const Expr& too_fast, const Expr& celerity) const {
    const Expr drowning = max(backwater_, 0.5 * film_speed()) - (1 + cell_margin) * celerity;
    link(modes[subcritical], min(too_fast, -drowning - end_margin * celerity), critical_inflow);
    link(modes[critical_inflow], drowning, subcritical);
  }

  [[nodiscard]] Expr supercritical(double froude) const {
    return near_.velocity - froude * near_.celerity;
  }

  /// The wave speed in water just too deep to count as dry.
  [[nodiscard]] double film_speed() const { return std::sqrt(4 * water_.gravity * water_.dry); }

  /// Positive where the flow is wet, supercritical and has the energy to pass the crest. It is
  /// harder to start than to keep on.
  [[nodiscard]] Expr clears_barrier(const Expr& height, bool starting) const {
    const double g = water_.gravity;
    const double speed = std::sqrt(g * water_.depth);
    const Flow& flow = near_;
    const Expr power = cbrt(g * max(flow.discharge(), 0.0));
    const Expr energy =
        (0.5 * flow.velocity * flow.velocity + g * (flow.depth - height) - 1.5 * power * power) /
        (speed * speed);
    // Until a film counts as wet the end blocks it, and piles it up far higher than a bore would.
    const double wet = water_.dry * (water_.paper ? (starting ? 1 : 0.1) : (starting ? 4 : 2));
    if (!water_.paper) {
      const double strictness = starting ? cell_margin : 0;
      return min(min(supercritical(1 + strictness) / speed, flow.depth / wet - 1.0),
                 energy - strictness * height / water_.depth);
    }
    // The event functions of the paper's appendix, with the dry depths of its main text.
    const Expr cell = inner_value("h") / water_.depth;
    const Expr wave =
        supercritical(1) / (speed * max(min(sqrt(end_.depth / water_.depth), 1e-4), 1e-8));
    return min(min(wave, 2e12 * cell * cell * energy),
               min(inner_value("h"), end_.depth) / wet - 1.0) +
           (starting ? -cell_margin : cell_margin);
  }

  System::Hydraulics water_;
  double outward_;
  Location where_;
  Flow end_;
  Flow near_;
  Expr backwater_;  ///< The invariant that the nearest cell sends towards the end.
};

struct WaterEntry {
  const char* key;
  bool signed_value;
  std::vector<Mode> (WaterType::*build)(const Expr&) const;
};

const std::map<std::string, WaterEntry> water_types{
    {"front", {"froude", false, &WaterType::front}},
    {"barrier", {"height", false, &WaterType::barrier}},
    {"depth", {"value", false, &WaterType::depth}},
    {"discharge", {"value", true, &WaterType::discharge}}};

void refuse_other_keys(const LawSpec& law, const std::string& own) {
  for (const auto& [key, text] : law.arguments) {
    if (key == own) continue;
    throw InputError(text.where,
                     law.type ? fmt::format("the type '{}' has no key '{}'", law.type->text, key)
                              : fmt::format("the key '{}' needs a type", key));
  }
}

}  // namespace

std::vector<Mode> expand_type(const LawSpec& law, const TypeContext& context) {
  if (!law.type) {
    refuse_other_keys(law, "");
    return {Mode{.name = "equations"}};
  }
  const auto& [name, where] = *law.type;
  if (name == "wall" || name == "nonreflecting") {
    refuse_other_keys(law, "");
    if (name != "wall") return {Mode{.name = name, .transparent = true}};
    return {Mode{.name = name, .equations = {{context.system.wall(context.xdot), where}}}};
  }
  if (name == "periodic") throw InputError(where, "a periodic end can have no modes");
  const auto found = water_types.find(name);
  if (found == water_types.end()) {
    std::vector<std::string> known{"wall", "nonreflecting", "periodic"};
    for (const auto& entry : water_types) known.push_back(entry.first);
    throw InputError(where, fmt::format("unknown end type '{}'{}", name, suggestion(name, known)));
  }
  const auto water = context.system.hydraulics();
  if (!water) throw InputError(where, fmt::format("the type '{}' is for shallow water only", name));
  const WaterEntry& entry = found->second;
  refuse_other_keys(law, entry.key);
  if (law.arguments.empty()) {
    throw InputError(where, fmt::format("the type '{}' needs the key '{}'", name, entry.key));
  }
  const Text& text = law.arguments.at(entry.key);
  const Expr argument = parse_formula(text, context.scope);
  if (!entry.signed_value && argument.constant().value_or(0) < 0) {
    throw InputError(text.where, fmt::format("'{}' must not be negative", entry.key));
  }
  return (WaterType(context, *water, text.where).*entry.build)(argument);
}

}  // namespace brink
