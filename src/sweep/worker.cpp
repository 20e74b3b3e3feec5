#include "sweep/worker.hpp"

#include <fmt/format.h>
#include <spawn.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstring>

#include "parallel/libraries.hpp"
#include "store/packing.hpp"

namespace brink {
namespace {

/// A message is a packed text. If the other side has gone, the next one to be received shows that.
void send_message(int socket, const std::string& message) {
  Packer packer;
  packer(message);
  for (std::string_view rest = packer.bytes(); !rest.empty();) {
    const ssize_t sent = ::send(socket, rest.data(), rest.size(), MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) return;
    rest.remove_prefix(std::max<ssize_t>(sent, 0));
  }
}

bool receive_bytes(int socket, void* place, std::size_t count) {
  for (std::size_t done = 0; done < count;) {
    const ssize_t got = ::recv(socket, static_cast<char*>(place) + done, count - done, 0);
    if (got == 0 || (got < 0 && errno != EINTR)) return false;
    done += std::max<ssize_t>(got, 0);
  }
  return true;
}

template <class Archive>
void pack_texts(Archive& archive, std::vector<std::string>& texts) {
  archive(texts, [&](std::string& text) { archive(text); });
}

template <class Archive>
void pack_message(Archive& archive, CaseSource& source) {
  std::string file = source.file.string();
  std::int64_t generated = source.generated ? 1 : 0;
  std::vector<std::pair<std::string, std::vector<double>>> arrays;
  for (const auto& [name, values] : source.arrays) arrays.emplace_back(name, *values);
  archive(source.text);
  archive(file);
  archive(generated);
  archive(arrays, [&](auto& array) {
    archive(array.first);
    archive(array.second, [&](double& value) { archive(value); });
  });
  source.file = file;
  source.generated = generated != 0;
  for (auto& [name, values] : arrays)
    source.arrays[name] = std::make_shared<const std::vector<double>>(std::move(values));
}

template <class Archive>
void pack_message(Archive& archive, MemberOrder& order) {
  double seconds = order.wall_seconds.value_or(-1);
  pack_texts(archive, order.overrides);
  archive(order.output);
  archive(seconds);
  if (seconds >= 0) order.wall_seconds = seconds;
}

template <class Archive>
void pack_message(Archive& archive, MemberReport& report) {
  archive(report.end);
  archive(report.failure);
  pack_texts(archive, report.notices);
}

template <class Message>
void send_packed(int socket, Message message) {
  Packer packer;
  pack_message(packer, message);
  send_message(socket, packer.bytes());
}

/// Nothing if the other side has gone.
template <class Message>
std::optional<Message> receive_packed(int socket) {
  std::uint64_t size = 0;
  if (!receive_bytes(socket, &size, sizeof size)) return {};
  std::string bytes(size, '\0');
  if (!receive_bytes(socket, bytes.data(), size)) return {};
  Unpacker unpacker(bytes);
  Message message;
  pack_message(unpacker, message);
  return message;
}

/// This process's, less all that would make a worker join this process's MPI job.
std::vector<std::string> worker_environment() {
  std::vector<std::string> entries{"BRINK_ALONE=1"};
  if (!libraries::threads_are_chosen()) entries.emplace_back("OMP_NUM_THREADS=1");
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    const auto starts = [&](const char* prefix) { return text.starts_with(prefix); };
    if (!std::ranges::any_of(std::array{"OMPI_", "ORTE_", "PRTE_", "PMIX_", "PMI_"}, starts))
      entries.emplace_back(text);
  }
  return entries;
}

std::vector<char*> pointers_to(std::vector<std::string>& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  return pointers;
}

}  // namespace

SweepWorker::SweepWorker(const std::filesystem::path& command, const CaseSource& source) {
  std::vector<std::string> words{command.string(), worker_command};
  std::vector<std::string> environment = worker_environment();
  std::array<int, 2> ends{-1, -1};
  posix_spawn_file_actions_t actions;
  int code = ::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) == 0 ? 0 : errno;
  if (code == 0) code = posix_spawn_file_actions_init(&actions);
  if (code == 0) {
    code = posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
    if (code == 0) {
      code = posix_spawn(&process_, command.c_str(), &actions, nullptr, pointers_to(words).data(),
                         pointers_to(environment).data());
    }
    posix_spawn_file_actions_destroy(&actions);
  }
  ::close(ends[1]);
  socket_ = ends[0];
  if (code != 0) {
    ::close(socket_);
    throw RunError(fmt::format("cannot start {}: {}", command.string(),
                               std::generic_category().message(code)));
  }
  send_packed(socket_, source);
}

SweepWorker::~SweepWorker() {
  ask_to_stop();
  // A copy that the program has forked may still hold the socket, so closing it is not enough.
  ::shutdown(socket_, SHUT_RDWR);
  ::close(socket_);
  if (alive()) wait_for_end();
}

void SweepWorker::send(MemberOrder order) const { send_packed(socket_, std::move(order)); }

void SweepWorker::ask_to_stop() const {
  if (alive()) ::kill(process_, SIGTERM);
}

std::string SweepWorker::wait_for_end() {
  int status = 0;
  while (::waitpid(process_, &status, 0) < 0 && errno == EINTR) continue;
  process_ = 0;
  if (!WIFSIGNALED(status))
    return "its process ended with the status " + std::to_string(WEXITSTATUS(status));
  return "its process was ended by the signal " + std::to_string(WTERMSIG(status)) +
         (WTERMSIG(status) == SIGKILL ? ", as when the memory runs out" : "");
}

MemberReport SweepWorker::report() {
  if (auto answer = receive_packed<MemberReport>(socket_)) return *answer;
  return {MemberReport::End::failed, wait_for_end()};
}

void serve_sweep() {
  // If the sweep is killed, this member stops too, with a checkpoint.
  ::prctl(PR_SET_PDEATHSIG, SIGTERM);
  auto source = receive_packed<CaseSource>(STDIN_FILENO);
  if (!source) return;
  while (const auto order = receive_packed<MemberOrder>(STDIN_FILENO)) {
    source->overrides = order->overrides;
    send_packed(STDIN_FILENO,
                run_member(*source, order->output, {}, order->wall_seconds, [] { return true; }));
  }
}

}  // namespace brink
