#include "store/hdf5.hpp"

#include "brink/base/error.hpp"

#ifndef H5_HAVE_PARALLEL
#error "brink needs an HDF5 that was built with MPI"
#endif

namespace brink::hdf5 {
namespace {

Handle access_list() {
  check(H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr));
  Handle list(H5Pcreate(H5P_FILE_ACCESS));
  // Without a chunk cache a write touches only its own part of a chunk, and needs no buffer.
  check(H5Pset_cache(list, 0, 1, 0, 1.0));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  // Someone who looks at the output must not make the run fail. Writers hold a Claim.
  check(H5Pset_file_locking(list, false, true));
#endif
  return list;
}

void set_attribute(hid_t object, const std::string& name, hid_t type, hid_t space,
                   const void* values) {
  const Handle attribute(has_attribute(object, name) ? H5Aopen(object, name.c_str(), H5P_DEFAULT)
                                                     : H5Acreate2(object, name.c_str(), type, space,
                                                                  H5P_DEFAULT, H5P_DEFAULT));
  check(H5Awrite(attribute, type, values));
}

template <class T>
T get_attribute(hid_t object, const std::string& name, hid_t type) {
  const Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1) {
    throw RunError("the attribute '" + name + "' is not a single value");
  }
  T value{};
  check(H5Aread(attribute, type, &value));
  return value;
}

template <class T>
std::vector<T> read_all(hid_t parent, const std::string& name, hid_t type) {
  const Handle dataset = open_dataset(parent, name);
  const hssize_t size = H5Sget_simple_extent_npoints(Handle(H5Dget_space(dataset)));
  check(size);
  std::vector<T> values(size);
  if (size > 0) check(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  return values;
}

std::string take(char* allocated) {
  std::string text = allocated == nullptr ? "" : allocated;
  check(H5free_memory(allocated));
  return text;
}

}  // namespace

void check(std::int64_t result) {
  if (result >= 0) return;
  std::string cause = "no cause given";
  const auto innermost = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return 0;
  };
  static_cast<void>(H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, innermost, &cause));
  throw RunError("HDF5 failed: " + cause);
}

Handle::~Handle() {
  if (id_ >= 0) static_cast<void>(H5Idec_ref(id_));
}

void Handle::close() { check(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID))); }

Handle create_file(const std::filesystem::path& path) {
  return Handle(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access_list()));
}

Handle open_to_read(const std::filesystem::path& path) {
  return Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access_list()));
}

Handle open_to_write(const std::filesystem::path& path) {
  return Handle(H5Fopen(path.c_str(), H5F_ACC_RDWR, access_list()));
}

Handle open_together(const Communicator& ranks, const std::filesystem::path& path,
                     const IoHints& hints) {
  if (ranks.count() == 1) return open_to_write(path);
  const Handle list = access_list();
  hints.apply(ranks, list);
  return Handle(H5Fopen(path.c_str(), H5F_ACC_RDWR, list));
}

Handle create_group(hid_t parent, const std::string& name) {
  return Handle(H5Gcreate2(parent, name.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
}

Handle open_dataset(hid_t parent, const std::string& name) {
  return Handle(H5Dopen2(parent, name.c_str(), H5P_DEFAULT));
}

Handle make_space(const Shape& shape, const Shape& largest) {
  if (shape.empty()) return Handle(H5Screate(H5S_SCALAR));
  return Handle(H5Screate_simple(static_cast<int>(shape.size()), shape.data(),
                                 largest.empty() ? nullptr : largest.data()));
}

Handle string_type() {
  Handle type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type, H5T_VARIABLE));
  check(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

Shape shape_of(hid_t dataset) {
  Shape shape(H5S_MAX_RANK);
  const int rank = H5Sget_simple_extent_dims(Handle(H5Dget_space(dataset)), shape.data(), nullptr);
  check(rank);
  shape.resize(rank);
  return shape;
}

Shape chunk_of(hid_t dataset) {
  Shape chunk(H5S_MAX_RANK);
  const int rank = H5Pget_chunk(Handle(H5Dget_create_plist(dataset)), H5S_MAX_RANK, chunk.data());
  check(rank);
  chunk.resize(rank);
  return chunk;
}

void set_rows(hid_t dataset, hsize_t rows) {
  Shape shape = shape_of(dataset);
  shape.at(0) = rows;
  check(H5Dset_extent(dataset, shape.data()));
}

void write_block(hid_t dataset, const Shape& start, const Shape& count, hid_t type,
                 const void* values, bool collective) {
  const Handle target(H5Dget_space(dataset));
  check(H5Sselect_hyperslab(target, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
  const Handle transfer(H5Pcreate(H5P_DATASET_XFER));
  if (collective) check(H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE));
  check(H5Dwrite(dataset, type, make_space(count), target, transfer, values));
}

void append(hid_t parent, const std::string& name, hsize_t rows, hid_t type, const void* values) {
  Handle dataset = open_dataset(parent, name);
  Shape count = shape_of(dataset);
  Shape start(count.size(), 0);
  start.at(0) = std::exchange(count.at(0), rows);
  set_rows(dataset, start[0] + rows);
  if (values != nullptr) write_block(dataset, start, count, type, values);
  dataset.close();
}

void append(hid_t parent, const std::string& name, const std::vector<std::string>& texts) {
  std::vector<const char*> pointers;
  pointers.reserve(texts.size());
  for (const auto& text : texts) pointers.push_back(text.c_str());
  append(parent, name, texts.size(), string_type(), pointers.data());
}

std::vector<std::string> member_names(hid_t parent, const std::string& group) {
  std::vector<std::string> names;
  const auto add = [](hid_t, const char* name, const H5L_info_t*, void* list) -> herr_t {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return 0;
  };
  check(H5Literate_by_name(parent, group.c_str(), H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names,
                           H5P_DEFAULT));
  return names;
}

std::vector<double> read_block(hid_t dataset, const Shape& start, const Shape& count) {
  const Handle wanted = make_space(count);
  std::vector<double> values(H5Sget_simple_extent_npoints(wanted));
  if (values.empty()) return values;
  const Handle source(H5Dget_space(dataset));
  check(H5Sselect_hyperslab(source, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
  check(H5Dread(dataset, H5T_NATIVE_DOUBLE, wanted, source, H5P_DEFAULT, values.data()));
  return values;
}

std::vector<double> read_reals(hid_t parent, const std::string& name) {
  return read_all<double>(parent, name, H5T_NATIVE_DOUBLE);
}

std::vector<std::string> read_texts(hid_t parent, const std::string& name) {
  std::vector<std::string> texts;
  for (char* text : read_all<char*>(parent, name, string_type())) texts.push_back(take(text));
  return texts;
}

void set_text(hid_t object, const std::string& name, const std::string& text) {
  const char* pointer = text.c_str();
  set_attribute(object, name, string_type(), make_space({}), static_cast<const void*>(&pointer));
}

void set_real(hid_t object, const std::string& name, double value) {
  set_attribute(object, name, H5T_NATIVE_DOUBLE, make_space({}), &value);
}

void set_integer(hid_t object, const std::string& name, std::int64_t value) {
  set_attribute(object, name, H5T_NATIVE_INT64, make_space({}), &value);
}

void set_flags(hid_t object, const std::string& name, std::span<const int> values) {
  set_attribute(object, name, H5T_NATIVE_INT, make_space({values.size()}), values.data());
}

bool has_attribute(hid_t object, const std::string& name) {
  const htri_t found = H5Aexists(object, name.c_str());
  check(found);
  return found > 0;
}

std::vector<std::string> attribute_names(hid_t object) {
  std::vector<std::string> names;
  const auto add = [](hid_t, const char* name, const H5A_info_t*, void* list) -> herr_t {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return 0;
  };
  check(H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names));
  return names;
}

std::string get_text(hid_t object, const std::string& name) {
  return take(get_attribute<char*>(object, name, string_type()));
}

double get_real(hid_t object, const std::string& name) {
  return get_attribute<double>(object, name, H5T_NATIVE_DOUBLE);
}

std::int64_t get_integer(hid_t object, const std::string& name) {
  return get_attribute<std::int64_t>(object, name, H5T_NATIVE_INT64);
}

}  // namespace brink::hdf5
