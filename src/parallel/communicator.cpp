#include <algorithm>
#include <array>
#include <cstdlib>
#include <new>
#include <vector>

#include "brink/parallel/ranks.hpp"
#include "parallel/guest.hpp"
#include "parallel/mpi_check.hpp"

namespace brink {

struct Communicator::Group {
  /// Takes over `ranks`. It is collective, unless `on_node` is given.
  explicit Group(MPI_Comm ranks, int on_node = 0) : handle(ranks), count_on_node(on_node) {
    check_mpi(MPI_Comm_rank(handle, &rank));
    check_mpi(MPI_Comm_size(handle, &count));
    if (on_node > 0) return;
    MPI_Comm node = MPI_COMM_NULL;
    check_mpi(MPI_Comm_split_type(handle, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
    check_mpi(MPI_Comm_size(node, &count_on_node));
    check_mpi(MPI_Comm_free(&node));
  }
  ~Group() {
    // A failure here has nobody left to report to.
    int ended = 1;
    static_cast<void>(MPI_Finalized(&ended));
    if (ended == 0 && handle != MPI_COMM_WORLD) static_cast<void>(MPI_Comm_free(&handle));
  }
  Group(const Group&) = delete;
  Group& operator=(const Group&) = delete;

  /// The first call makes it, and comes from a Runtime or a Guest.
  static const Group& world(int on_node = 0) {
    static const Group all(MPI_COMM_WORLD, on_node);
    return all;
  }
  static const Group& of(const Communicator& ranks) { return ranks.group(); }
  static Communicator adopt(MPI_Comm handle) {
    Communicator ranks;
    ranks.group_ = std::make_shared<const Group>(handle);
    return ranks;
  }

  /// Calls `send(pointer, count)` on pieces whose counts fit MPI's int.
  template <class T, class Send>
  void in_pieces(std::span<T> values, Send send) const {
    constexpr std::size_t piece = std::size_t{1} << 26;
    for (std::size_t done = 0; count > 1 && done < values.size(); done += piece)
      check_mpi(send(&values[done], static_cast<int>(std::min(piece, values.size() - done))));
  }
  template <class T>
  void reduce(std::span<T> values, MPI_Datatype type, MPI_Op operation) const {
    in_pieces(values, [&](T* data, int size) {
      return MPI_Allreduce(MPI_IN_PLACE, data, size, type, operation, handle);
    });
  }
  template <class T>
  void spread(std::span<T> values, MPI_Datatype type, int from) const {
    in_pieces(values, [&](T* data, int size) { return MPI_Bcast(data, size, type, from, handle); });
  }

  MPI_Comm handle;
  int rank = 0;
  int count = 1;
  int count_on_node;
};

const Communicator::Group& Communicator::group() const { return group_ ? *group_ : Group::world(); }

void assume_world(int on_node) { Communicator::Group::world(on_node); }

Communicator from_mpi(MPI_Comm ranks) {
  if (ranks == MPI_COMM_NULL) throw InputError("this rank is in no communicator (MPI_COMM_NULL)");
  MPI_Comm own = MPI_COMM_NULL;
  check_mpi(MPI_Comm_dup(ranks, &own));
  return Communicator::Group::adopt(own);
}

MPI_Comm to_mpi(const Communicator& ranks) { return Communicator::Group::of(ranks).handle; }

Communicator Communicator::split(int part) const {
  together([&] {
    if (part < 0) throw InputError("a communicator's part must not be negative");
  });
  MPI_Comm own = MPI_COMM_NULL;
  check_mpi(MPI_Comm_split(group().handle, part, rank(), &own));
  return Group::adopt(own);
}

int Communicator::rank() const { return group().rank; }
int Communicator::count() const { return group().count; }
int Communicator::count_on_node() const { return group().count_on_node; }

ranks::Range Communicator::share(std::int64_t cells) const {
  const std::int64_t each = cells / count();
  const std::int64_t extra = cells % count();
  return {each * rank() + std::min<std::int64_t>(rank(), extra), each + (rank() < extra ? 1 : 0)};
}

void Communicator::max(std::span<double> values) const {
  group().reduce(values, MPI_DOUBLE, MPI_MAX);
}
void Communicator::sum(std::span<double> values) const {
  group().reduce(values, MPI_DOUBLE, MPI_SUM);
}
void Communicator::sum(std::span<std::int64_t> values) const {
  group().reduce(values, MPI_INT64_T, MPI_SUM);
}
void Communicator::broadcast(std::span<double> values, int from) const {
  group().spread(values, MPI_DOUBLE, from);
}

void Communicator::broadcast(std::string& text, int from) const {
  std::uint64_t size = text.size();
  group().spread(std::span(&size, 1), MPI_UINT64_T, from);
  text.resize(size);
  group().spread(std::span<char>(text), MPI_CHAR, from);
}

std::string Communicator::gather(const std::string& text) const {
  std::vector<std::int64_t> sizes(count());
  sizes[rank()] = std::ssize(text);
  sum(sizes);
  std::string all;
  for (int from = 0; from < count(); ++from) {
    if (sizes[from] == 0) continue;
    std::string part = text;
    broadcast(part, from);
    all += part;
  }
  return all;
}

void Communicator::together(const std::function<void()>& work) const {
  std::string report;  // The error's kind as one letter, then its message.
  try {
    work();
  } catch (const InputError& error) {
    report = std::string("I") + error.what();
  } catch (const std::bad_alloc&) {
    report = "Rout of memory";
  } catch (const std::exception& error) {
    report = std::string("R") + error.what();
  }
  std::array<double, 1> lowest{report.empty() ? 0.0 : static_cast<double>(count() - rank())};
  max(lowest);
  if (lowest[0] == 0) return;
  broadcast(report, count() - static_cast<int>(lowest[0]));
  if (report[0] == 'I') throw InputError(report.substr(1));
  throw RunError(report.substr(1));
}

void ranks::abort(int status) {
  MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

}  // namespace brink
