// Runs a job from C++:  run_job JOB DIR
#include <colonnade/run.hpp>
#include <iostream>

int main(int argc, char** argv) {
  if (argc != 3) {
    std::cerr << "usage: run_job JOB DIR\n";
    return 2;
  }
  colonnade::RunOptions options;
  options.on_iteration = [](int iteration, double objective) {
    std::cout << iteration << ": " << objective << '\n';
  };
  try {
    const colonnade::Outcome outcome = colonnade::run(argv[1], argv[2], options);
    for (const std::string& warning : outcome.warnings) std::cerr << "warning: " << warning << '\n';
    if (outcome.verified_objective) std::cout << "verified: " << *outcome.verified_objective << '\n';
  } catch (const colonnade::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
