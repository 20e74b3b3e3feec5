#include "store/output_reader.hpp"

#include <fmt/format.h>
#include <hdf5_hl.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <limits>
#include <sstream>

#include "store/hdf5.hpp"

namespace brink {
namespace {

bool is_group(hid_t parent, const std::string& name) {
  return H5Iget_type(hdf5::Handle(H5Oopen(parent, name.c_str(), H5P_DEFAULT))) == H5I_GROUP;
}

/// Empty for a dataset that is a dimension itself.
std::string first_dimension(hid_t dataset) {
  std::array<char, 32> label{};
  hdf5::check(H5DSget_label(dataset, 0, label.data(), label.size()));
  return label.data();
}

OutputRecord record_in(const std::filesystem::path& path) {
  std::error_code unknown;
  if (!std::filesystem::is_regular_file(path, unknown))
    throw InputError({path.string()}, "there is no such file");
  try {
    if (auto record = read_record(path)) return *record;
  } catch (const RunError& error) {
    throw InputError({path.string()},
                     fmt::format("cannot be read as the output of a run: {}", error.what()));
  }
  throw InputError({path.string()}, "this HDF5 file is not an output of brink");
}

}  // namespace

OutputReader::OutputReader(const std::filesystem::path& path)
    : record_(record_in(path)), file_(std::make_unique<hdf5::Handle>(hdf5::open_to_read(path))) {}

OutputReader::~OutputReader() = default;

std::string OutputReader::version() const { return hdf5::get_text(*file_, "brink_version"); }

bool OutputReader::has(const std::string& path) const {
  return H5Lexists(*file_, path.c_str(), H5P_DEFAULT) > 0;
}

std::vector<double> OutputReader::numbers(const std::string& path) const {
  return hdf5::read_reals(*file_, path);
}

std::vector<std::string> OutputReader::texts(const std::string& path) const {
  return hdf5::read_texts(*file_, path);
}

std::vector<std::string> OutputReader::modes(const std::string& path) const {
  std::istringstream words(hdf5::get_text(hdf5::open_dataset(*file_, path), "flag_meanings"));
  return {std::istream_iterator<std::string>(words), {}};
}

std::vector<std::string> OutputReader::along(const std::string& group,
                                             const std::string& dimension) const {
  std::vector<std::string> names = hdf5::member_names(*file_, group);
  std::erase_if(names, [&](const std::string& name) {
    const std::string path = fmt::format("{}/{}", group, name);
    return is_group(*file_, path) || first_dimension(hdf5::open_dataset(*file_, path)) != dimension;
  });
  const auto place = [](const std::string& name) {
    constexpr std::array<std::string_view, 3> first{"time", "x", "xdot"};
    return std::pair(name == "mode", std::ranges::find(first, name) - first.begin());
  };
  std::stable_sort(names.begin(), names.end(),
                   [&](const auto& one, const auto& other) { return place(one) < place(other); });
  return names;
}

std::int64_t OutputReader::cells(std::int64_t snapshot) const {
  const hdf5::Handle x = hdf5::open_dataset(*file_, "x");
  hsize_t cells = 0;
  for (hsize_t most = hdf5::shape_of(x).at(1); cells < most;) {
    const hsize_t middle = cells + (most - cells) / 2;
    const bool absent = hdf5::read_block(x, {hsize_t(snapshot), middle}, {1, 1})[0] == absent_value;
    (absent ? most : cells) = absent ? middle : middle + 1;
  }
  return static_cast<std::int64_t>(cells);
}

std::vector<Block> OutputReader::profiles(std::int64_t snapshot, ranks::Range cells) const {
  std::vector<Block> blocks;
  for (const std::string& name : along(".", "time")) {
    blocks.push_back(
        {name, 1,
         hdf5::read_block(hdf5::open_dataset(*file_, name),
                          {hsize_t(snapshot), hsize_t(cells.first)}, {1, hsize_t(cells.count)})});
  }
  return blocks;
}

std::int64_t OutputReader::samples() const {
  // Those of these groups are written last.
  hsize_t least = std::numeric_limits<hsize_t>::max();
  for (const std::string group : {"totals", "gauges"}) {
    for (const std::string& name : along(group, "sample")) {
      const hdf5::Handle dataset = hdf5::open_dataset(*file_, fmt::format("{}/{}", group, name));
      least = std::min(least, hdf5::shape_of(dataset).at(0));
    }
  }
  return static_cast<std::int64_t>(least);
}

std::vector<Block> OutputReader::series(const std::string& group, ranks::Range samples,
                                        std::optional<ranks::Range> columns) const {
  std::vector<Block> blocks;
  for (const std::string& name : along(group, "sample")) {
    const hdf5::Handle dataset = hdf5::open_dataset(*file_, fmt::format("{}/{}", group, name));
    hdf5::Shape count = hdf5::shape_of(dataset);
    hdf5::Shape start(count.size(), 0);
    start[0] = samples.first;
    count[0] = samples.count;
    if (count.size() > 1 && columns) {
      start[1] = columns->first;
      count[1] = columns->count;
    }
    blocks.push_back({name, count.size() > 1 ? std::int64_t(count[1]) : 1,
                      hdf5::read_block(dataset, start, count)});
  }
  return blocks;
}

std::optional<std::string> OutputReader::crossed(const std::string& group) const {
  for (const std::string& name : hdf5::member_names(*file_, group)) {
    if (auto path = fmt::format("{}/{}", group, name); is_group(*file_, path)) return path;
  }
  return {};
}

}  // namespace brink
