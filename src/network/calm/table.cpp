#include "network/calm/table.hpp"

#include "systems/terms/stage.hpp"

namespace brink::calm {

const Shapes::Known& Shapes::operator()(const Program& program, const std::vector<bool>& fixed) {
  if (const auto found = known_.find(&program); found != known_.end()) return found->second;
  Shape shape(program, fixed);
  const int number =
      numbers_.try_emplace(shape.key(), static_cast<int>(numbers_.size())).first->second;
  return known_.emplace(&program, Known{std::move(shape), number}).first->second;
}

Table::Table(int members, int reserved)
    : count(members), evaluate_(terms::row_evaluator(chosen_isa())) {
  static_cast<void>(rows.add(reserved));
}

Expr Table::column(const std::function<double(int)>& value) {
  std::vector<double> values(count);
  for (int k = 0; k < count; ++k) values[k] = value(k);
  return coefficients_->row(std::move(values));
}

std::function<Exprs(const Exprs&)> Table::share(
    const Shape& shape, const std::function<void(int, std::vector<double>&)>& add) {
  std::vector<double> values;
  values.reserve(shape.coefficient_count() * count);
  for (int k = 0; k < count; ++k) add(k, values);
  return [&shape, own = coefficients_->of(shape, values)](const Exprs& inputs) {
    return shape.formulas(inputs, own);
  };
}

void Table::allocate() {
  store_ = std::make_unique<RowStore>(rows.count(), count);
  for (int row = 0; row < rows.count(); ++row) layout_.homes.push_back(store_->row(row));
  scratch_ = std::make_unique<Scratch>(RowList(), evaluate_, &layout_);
  coefficients_->write(*scratch_, 0, count, 0);
  coefficients_.reset();
}

void Table::point(const TileRows& names, int first) {
  for (const TileRow name : names) layout_.homes[name.number] = store_->row(first++);
}

void Table::exchange(const TileRows& some, const TileRows& others) {
  for (std::size_t k = 0; k < some.size(); ++k)
    std::swap(layout_.homes[some[k].number], layout_.homes[others[k].number]);
}

}  // namespace brink::calm
