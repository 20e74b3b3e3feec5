#include "python/values.hpp"

#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <array>

#include "brink/parallel/runtime.hpp"
#include "case/bundled.hpp"

namespace brink::python {
namespace {

namespace nb = nanobind;

nb::object array_of(std::vector<double> numbers) {
  numbers.reserve(1);  // NumPy takes no null pointer.
  auto kept = std::make_unique<std::vector<double>>(std::move(numbers));
  const nb::capsule owner(
      kept.get(), [](void* list) noexcept { delete static_cast<std::vector<double>*>(list); });
  std::vector<double>& values = *kept.release();
  return nb::cast(nb::ndarray<nb::numpy, double>(values.data(), {values.size()}, owner));
}

nb::list list_of(const std::vector<std::string>& texts) {
  nb::list list;
  for (const std::string& text : texts) list.append(text_of(text));
  return list;
}

nb::dict attributes_of(const OutputRecord& record) {
  nb::dict all;
  all["format_version"] = record.format;
  all["brink_version"] = version();
  all["case"] = text_of(record.resolved_case);
  all["settings"] = text_of(settings_text(record.settings));
  all["last_time"] = record.time;
  all["steps"] = record.steps;
  all["rejected_steps"] = record.rejected_steps;
  all["status"] = status_name(record.status);
  for (const auto& [field, error] : record.errors) all[text_of("error_" + field)] = error;
  return all;
}

}  // namespace

nanobind::str text_of(const std::string& text) {
  return nb::steal<nb::str>(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

GivenCase::GivenCase(nanobind::handle source)
    : given_{.file = nb::cast<std::filesystem::path>(source.attr("file")),
             .overrides = nb::cast<std::vector<std::string>>(source.attr("overrides")),
             .generated = !source.attr("text").is_none()},
      bundled_(nb::cast<std::filesystem::path>(source.attr("bundled"))) {
  if (given_.generated) given_.text = nb::cast<std::string>(source.attr("text"));
  using Row = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
  for (const auto& [name, array] : nb::cast<nb::dict>(source.attr("arrays"))) {
    const auto row = nb::cast<Row>(array);
    given_.arrays[nb::cast<std::string>(name)] =
        std::make_shared<const std::vector<double>>(row.data(), row.data() + row.size());
  }
}

CaseSource GivenCase::source(const Communicator& ranks) const {
  CaseSource found = given_;
  ranks.together([&] {
    if (!given_.generated) found = source_in(find_case(given_.file, bundled_), given_.overrides);
  });
  found.arrays = given_.arrays;
  return found;
}

Case GivenCase::read(const Communicator& ranks) const {
  const CaseSource found = source(ranks);
  Case problem;
  ranks.together([&] { problem = case_from(found); });
  return problem;
}

nanobind::tuple to_python(Results results) {
  constexpr std::array types{"float64", "int64", "int32", "int8", "str"};
  nb::list variables;
  for (OutputVariable& one : results.contents.variables) {
    nb::dict sizes;
    for (const std::string& path : one.dimensions)
      sizes[text_of(last_name(path))] = results.contents.dimensions.at(path);
    const nb::object values = one.type == OutputVariable::Type::text
                                  ? nb::object(list_of(one.texts))
                                  : array_of(std::move(one.numbers));
    variables.append(nb::make_tuple(text_of(one.path), sizes, values,
                                    types.at(static_cast<std::size_t>(one.type)), one.coordinates,
                                    one.may_be_absent, list_of(one.modes)));
  }
  return nb::make_tuple(list_of(results.contents.groups), variables, attributes_of(results.record),
                        text_of(results.failure));
}

}  // namespace brink::python
