// Runs the acgm command as a user would, in a folder of its own.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

namespace acgm::test {

std::string read_file(const std::string& path);
void write_file(const std::string& path, const std::string& content);

/// A file in examples/data.
std::string sample(const std::string& name);

/// A fresh working directory, for as long as this lives.
class Folder {
 public:
  Folder();
  ~Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;

  /// Sorted, hidden files included.
  std::vector<std::string> names() const;

 private:
  std::filesystem::path previous_;
  std::filesystem::path path_;
};

struct Outcome {
  int status;  ///< The exit status, or minus the signal that killed it.
  std::string out;
  std::string err;
};

class Process {
 public:
  enum class Stderr { pipe, terminal };

  /// `arguments` goes through the shell, after the shell commands in `prelude`. If those set
  /// `launcher`, it starts the command.
  explicit Process(const std::string& arguments, const std::string& prelude = "",
                   Stderr kind = Stderr::pipe);

  /// Blocks until standard error has shown the text, or has closed.
  void await(const std::string& text);
  void send(int signal) const;
  Outcome wait();

 private:
  pid_t pid_ = 0;
  int out_ = -1;
  int err_ = -1;
  std::string err_text_;
};

inline Outcome command(const std::string& arguments, const std::string& prelude = "") {
  return Process(arguments, prelude).wait();
}

}  // namespace acgm::test
