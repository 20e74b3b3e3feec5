#include "brink/parallel/ranks.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <new>

#include "parallel/mpi_check.hpp"

namespace brink::ranks {
namespace {

/// Calls `send(pointer, count)` on pieces whose counts fit MPI's int.
template <class T, class Send>
void in_pieces(std::span<T> values, Send send) {
  constexpr std::size_t piece = std::size_t{1} << 26;
  if (count() == 1) return;
  for (std::size_t done = 0; done < values.size(); done += piece) {
    check_mpi(send(values.data() + done, static_cast<int>(std::min(piece, values.size() - done))));
  }
}

template <class T>
void reduce(std::span<T> values, MPI_Datatype type, MPI_Op operation) {
  in_pieces(values, [&](T* data, int size) {
    return MPI_Allreduce(MPI_IN_PLACE, data, size, type, operation, MPI_COMM_WORLD);
  });
}

template <class T>
void spread(std::span<T> values, MPI_Datatype type, int from) {
  in_pieces(values,
            [&](T* data, int size) { return MPI_Bcast(data, size, type, from, MPI_COMM_WORLD); });
}

int ask(int (*query)(MPI_Comm, int*), MPI_Comm communicator) {
  int answer = 0;
  check_mpi(query(communicator, &answer));
  return answer;
}

}  // namespace

int rank() {
  static const int value = ask(MPI_Comm_rank, MPI_COMM_WORLD);
  return value;
}

int count() {
  static const int value = ask(MPI_Comm_size, MPI_COMM_WORLD);
  return value;
}

int count_on_node() {
  // Collective at the first call, which the Runtime makes.
  static const int value = [] {
    MPI_Comm node = MPI_COMM_NULL;
    check_mpi(MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
    const int size = ask(MPI_Comm_size, node);
    check_mpi(MPI_Comm_free(&node));
    return size;
  }();
  return value;
}

void max(std::span<double> values) { reduce(values, MPI_DOUBLE, MPI_MAX); }
void sum(std::span<double> values) { reduce(values, MPI_DOUBLE, MPI_SUM); }
void sum(std::span<std::int64_t> values) { reduce(values, MPI_INT64_T, MPI_SUM); }
void broadcast(std::span<double> values, int from) { spread(values, MPI_DOUBLE, from); }

void broadcast(std::string& text, int from) {
  std::array<std::uint64_t, 1> size{text.size()};
  spread(std::span<std::uint64_t>(size), MPI_UINT64_T, from);
  text.resize(size[0]);
  spread(std::span<char>(text), MPI_CHAR, from);
}

void together(const std::function<void()>& work) {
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

void abort(int status) {
  MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

Range share(std::int64_t cells) {
  const std::int64_t each = cells / count();
  const std::int64_t extra = cells % count();
  return {each * rank() + std::min<std::int64_t>(rank(), extra), each + (rank() < extra ? 1 : 0)};
}

}  // namespace brink::ranks
