#pragma once

#include <hdf5.h>

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "store/mpi_io.hpp"

/// The few HDF5 operations that the output needs. Every failure is a RunError.
namespace brink::hdf5 {

using Shape = std::vector<hsize_t>;

/// Throws HDF5's own account of the failure if `result` is negative.
void check(std::int64_t result);

/// Owns an identifier of any kind.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(id) { check(id); }
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Handle& operator=(Handle&&) = delete;
  ~Handle();

  /// Closing a file writes to it, so a writer calls this to learn of a failure.
  void close();
  operator hid_t() const { return id_; }  // NOLINT(google-explicit-constructor)

 private:
  hid_t id_;
};

Handle create_file(const std::filesystem::path& path);
Handle open_to_read(const std::filesystem::path& path);
Handle open_to_write(const std::filesystem::path& path);
/// Collective. Opens through MPI-IO where there are several ranks.
Handle open_together(const Communicator& ranks, const std::filesystem::path& path,
                     const IoHints& hints);

Handle create_group(hid_t parent, const std::string& name);
Handle open_dataset(hid_t parent, const std::string& name);
Handle make_space(const Shape& shape, const Shape& largest = {});
/// UTF-8 of any length, which h5py and netCDF both read as text.
Handle string_type();

Shape shape_of(hid_t dataset);
Shape chunk_of(hid_t dataset);
void set_rows(hid_t dataset, hsize_t rows);
/// Writes a block, which may be empty, and collectively if `collective`.
void write_block(hid_t dataset, const Shape& start, const Shape& count, hid_t type,
                 const void* values, bool collective = false);
/// Adds `rows` whole rows.
void append(hid_t parent, const std::string& name, hsize_t rows, hid_t type, const void* values);
void append(hid_t parent, const std::string& name, const std::vector<std::string>& texts);

std::vector<std::string> member_names(hid_t parent, const std::string& group);
std::vector<double> read_block(hid_t dataset, const Shape& start, const Shape& count);
std::vector<double> read_reals(hid_t parent, const std::string& name);
std::vector<std::string> read_texts(hid_t parent, const std::string& name);

/// These create the attribute, or overwrite it.
void set_text(hid_t object, const std::string& name, const std::string& text);
void set_real(hid_t object, const std::string& name, double value);
void set_integer(hid_t object, const std::string& name, std::int64_t value);
void set_flags(hid_t object, const std::string& name, std::span<const int> values);

bool has_attribute(hid_t object, const std::string& name);
std::vector<std::string> attribute_names(hid_t object);
std::string get_text(hid_t object, const std::string& name);
double get_real(hid_t object, const std::string& name);
std::int64_t get_integer(hid_t object, const std::string& name);

}  // namespace brink::hdf5
