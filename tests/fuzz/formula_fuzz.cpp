#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "brink/formula/parser.hpp"
#include "brink/formula/rows.hpp"
#include "brink/formula/table.hpp"

namespace brink {
namespace {

Scope make_scope() {
  const auto table = std::make_shared<const Table>("q", "q.csv", std::vector<double>{0, 1, 2},
                                                   std::vector<double>{1, 3, 2});
  return {{{"x", Expr::variable("x")}, {"h", Expr::variable("h")}},
          {{"q", [table](const Expr& a) { return lookup(table, a); }}}};
}

/// Rows must agree with single points, and every value that is not finite must have a reason.
void exercise(const Expr& formula) {
  const Expr c = Expr::nonnegative("c");
  const Expr f = substitute(formula, {{"h", c * c}});
  const Program program({f, derivative(f, "c"), margin(f).value_or(0.0)}, {"x", "c"});
  using Row = std::array<double, 8>;
  const Row xs{-2, -1, -0.0, 0, 0.5, 1, 3, 1e300};
  const Row cs{1, 0, 2, 0, 1e-300, 1, 0.3, 7};
  std::array<Row, 3> rows{};
  evaluate_rows<xsimd::batch<double>>(
      program, std::array{xs.data(), cs.data()}.data(),
      std::array{rows[0].data(), rows[1].data(), rows[2].data()}.data(), 8);
  for (std::size_t i = 0; i < xs.size(); ++i) {
    const std::array inputs{xs[i], cs[i]};
    std::array<double, 3> values{};
    program(inputs.data(), values.data());
    bool finite = true;
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (values[k] != rows[k][i] && !(std::isnan(values[k]) && std::isnan(rows[k][i])))
        std::abort();
      finite = finite && std::isfinite(values[k]);
    }
    if (i % 4 == 3 && program.explain(inputs.data()).empty() != finite) std::abort();
  }
}

}  // namespace
}  // namespace brink

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace brink;
  static const Scope scope = make_scope();
  const Text source{{data, data + size}, {"case.toml", 1, 1}};
  for (const auto parse : {parse_formula, parse_equation}) {
    try {
      exercise(parse(source, scope));
    } catch (const InputError&) {
      continue;
    }
  }
  return 0;
}
