// bench_profile JOB: the time of each stage of an iteration, beside what this machine can do at best.
#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <filesystem>

#include "core/algebra/panel_matrix.hpp"
#include "core/machine/parallel.hpp"
#include "core/machine/stopwatch.hpp"
#include "core/machine/vector_path.hpp"
#include "design/registry.hpp"
#include "job/contents.hpp"
#include "job/folder/durable.hpp"

namespace colonnade {
namespace {

constexpr int timed_iterations = 3;

/// The best of a few tries.
double least_seconds(const std::function<void()>& work) {
  double least = 1e300;
  for (int i = 0; i < 5; ++i) {
    double seconds = 0;
    {
      const Stopwatch watch(seconds);
      work();
    }
    least = std::min(least, seconds);
  }
  return least;
}

/// Of a single-precision complex product whose operands stay in the first cache, on all threads.
double peak_flops() {
  constexpr Index size = 32, vectors = 24, repeats = 2000, tasks = 32;
  const PanelMatrix<float> matrix(Matrix::identity(size));
  return 8.0 * size * size * vectors * repeats * tasks / least_seconds([&] {
           parallel_for(tasks, 1, [&](Index, Index) {
             std::vector<std::complex<float>> in(size * vectors, 1), out(size * vectors);
             for (Index i = 0; i < repeats; ++i) matrix.apply(in.data(), out.data(), vectors);
           });
         });
}

/// Read plus written, in a copy far larger than any cache, on all threads.
double peak_bandwidth() {
  constexpr Index bytes = 512 << 20, piece = 4 << 20;
  Buffer from(bytes), to(bytes);
  std::memset(from.as<char>(), 1, bytes);
  return 2.0 * bytes / least_seconds([&] {
           parallel_for(bytes, piece, [&](Index begin, Index end) {
             std::memcpy(to.as<char>() + begin, from.as<char>() + begin, end - begin);
           });
         });
}

void profile(const char* file) {
  const Registry registry;
  const Job job = Job::load(file, registry);
  Optimization loop(job.problem(), job.contents().optimizer.value(), {});
  loop.step();  // The first one also sets up.
  const Timings before = loop.timings();
  const auto checkpoint = std::filesystem::path(file).replace_extension("checkpoint");
  double total = 0, saving = 0;
  for (int i = 0; i < timed_iterations; ++i) {
    const Stopwatch watch(total);
    loop.step();
    const Stopwatch save_watch(saving);
    write_atomically(checkpoint, loop.save());
  }
  std::filesystem::remove(checkpoint);
  const Timings after = loop.timings();

  const double flops = peak_flops(), bandwidth = peak_bandwidth();
  fmt::print("{} path: matrix products at {:.0f} GFlop/s, memory at {:.1f} GB/s\n\n",
             name_of(chosen_vector_path()), flops / 1e9, bandwidth / 1e9);
  fmt::print(
      "| stage | seconds | share of the iteration | share of the machine's limit |\n|---|---|---|---|\n");
  double rest = total - saving;
  const auto row = [&](const char* stage, double seconds, double work, bool of_products) {
    rest -= seconds;
    fmt::print("| {} | {:.3f} | {:.1f}% | {:.0f}% of {} |\n", stage, seconds / timed_iterations,
               100 * seconds / total, 100 * work / seconds / (of_products ? flops : bandwidth),
               of_products ? "products" : "memory");
  };
  for (std::size_t i = 0; i < after.stages.size(); ++i) {
    const Stage &now = after.stages[i], &then = before.stages.at(i);
    row(now.name.c_str(), now.seconds - then.seconds,
        now.flops > 0 ? now.flops - then.flops : now.bytes - then.bytes, now.flops > 0);
  }
  const double state = timed_iterations * static_cast<double>(loop.save().size());
  row("step, and freeing memory", rest, 2 * state, false);
  row("checkpoint", saving, state, false);
}

}  // namespace
}  // namespace colonnade

int main(int argc, char** argv) {
  if (argc != 2) {
    fmt::print(stderr, "usage: bench_profile JOB\n");
    return 2;
  }
  colonnade::profile(argv[1]);
}
