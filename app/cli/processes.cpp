#include "app/cli/processes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <thread>
#include <vector>

#include "app/cli/commands.hpp"
#include "app/cli/signals.hpp"
#include "colonnade/errors.hpp"
#include "job/folder/checkpoint.hpp"

#ifdef COLONNADE_MPI
#include <mpi.h>
#endif

namespace colonnade {
namespace {

/// What an MPI launcher has left in the environment.
struct Launch {
  const char* variable = nullptr;  ///< That tells of it. Null without a launcher.
  int size = 0;                    ///< 0 where it does not say.
};

Launch find_launch() {
  const auto first_of = [](std::initializer_list<const char*> names) -> Launch {
    for (const char* name : names) {
      const char* text = std::getenv(name);
      int size = 0;
      if (text != nullptr) std::from_chars(text, text + std::strlen(text), size);
      if (size > 0) return {name, size};
    }
    return {};
  };
  if (const Launch launch = first_of({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}); launch.size > 0) return launch;
  if (std::getenv("PMIX_RANK") == nullptr) {
    // Slurm's other counts are set in a batch script too, which is one process.
    const Launch step = first_of({"SLURM_STEP_NUM_TASKS"});
    if (step.size <= 1) return {};
    throw InputError(
        fmt::format("srun started {} tasks ({}) without MPI, so each would do all of the work alone. Give "
                    "srun the --mpi that suits Colonnade's MPI, such as --mpi=pmix. For tasks that have a "
                    "job each, unset that variable.",
                    step.size, step.variable));
  }
  const Launch step = first_of({"SLURM_STEP_NUM_TASKS", "SLURM_NTASKS"});
  return step.size > 0 ? step : Launch{"PMIX_RANK"};
}

#ifdef COLONNADE_MPI

/// MPI's default error handler ends the job at any failed call, so return codes carry no news.
class MpiProcesses : public Processes {
 public:
  MpiProcesses(const Launch& launch, const std::string& work) {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    if (provided < MPI_THREAD_FUNNELED) throw RunError("this MPI library does not allow threads");
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
    // Under another MPI's launcher, each process finds itself alone, and all would write the same folder.
    if (launch.size > 0 && launch.size != size_) {
      MPI_Finalize();
      throw InputError(
          fmt::format("the launcher started {} processes ({}), but MPI finds {}. Use the mpirun of the MPI "
                      "that Colonnade was built with, or give srun the --mpi that suits it.",
                      launch.size, launch.variable, size_));
    }
    std::vector<std::uint32_t> all(size_);
    const std::uint32_t own = checksum(work);
    MPI_Allgather(&own, 1, MPI_UINT32_T, all.data(), 1, MPI_UINT32_T, MPI_COMM_WORLD);
    MPI_Comm_split(MPI_COMM_WORLD, static_cast<int>(std::ranges::find(all, own) - all.begin()), rank_,
                   &team_);
    MPI_Comm_rank(team_, &rank_);
    MPI_Comm_size(team_, &size_);
    // Every team on a machine shares its memory.
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &on_this_machine_);
    MPI_Comm_free(&machine);
  }

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  int size_on_this_machine() const override { return on_this_machine_; }
  double bytes_summed() const override { return bytes_; }

  void sum(std::span<double> values) const override {
    constexpr std::size_t most_at_once = 1 << 24;  // MPI counts are ints.
    for (std::size_t first = 0; first < values.size(); first += most_at_once) {
      MPI_Request request = MPI_REQUEST_NULL;
      MPI_Iallreduce(MPI_IN_PLACE, &values[first],
                     static_cast<int>(std::min(most_at_once, values.size() - first)), MPI_DOUBLE, MPI_SUM,
                     team_, &request);
      wait(request);
    }
    bytes_ += static_cast<double>(values.size_bytes());
  }

  void pass_to_first(int exit_code, const std::string& message) const override {
    if (rank_ == 0) return;
    MPI_Send(message.data(), static_cast<int>(message.size()), MPI_CHAR, 0, exit_code, team_);
    for (;;) std::this_thread::sleep_for(std::chrono::seconds(1));
  }

  void abort(int exit_code) override { size_ > 1 ? MPI_Abort(MPI_COMM_WORLD, exit_code) : MPI_Finalize(); }

  void finish() override {
    wait_for_all();
    MPI_Finalize();
  }

 private:
  void wait(MPI_Request& request) const {
    // Short waits spin. Long ones leave the core to a process that has work.
    constexpr int spins = 2000;
    for (int over = 0, tries = 0; MPI_Test(&request, &over, MPI_STATUS_IGNORE), over == 0;) {
      if (rank_ == 0) throw_any_error();
      if (tries < spins) {
        ++tries;
      } else {
        std::this_thread::sleep_for(std::chrono::microseconds(20));
      }
    }
  }

  void throw_any_error() const {
    int found = 0, length = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, team_, &found, &status);
    if (found == 0) return;
    MPI_Get_count(&status, MPI_CHAR, &length);
    std::string message(length, ' ');
    MPI_Recv(message.data(), length, MPI_CHAR, status.MPI_SOURCE, status.MPI_TAG, team_, MPI_STATUS_IGNORE);
    if (status.MPI_TAG >= signal_exit_offset) {
      raise(status.MPI_TAG - signal_exit_offset);
      throw Interrupted(message);
    }
    message = fmt::format("rank {}: {}", status.MPI_SOURCE, message);
    if (status.MPI_TAG == bad_input) throw InputError(message);
    throw RunError(message);
  }

  MPI_Comm team_ = MPI_COMM_NULL;
  int rank_ = 0, size_ = 1, on_this_machine_ = 1;
  mutable double bytes_ = 0;
};

#endif

}  // namespace

std::unique_ptr<Processes> join_processes([[maybe_unused]] const std::string& work) {
  const Launch launch = find_launch();
  if (launch.variable == nullptr || launch.size == 1) return std::make_unique<Processes>();
#ifdef COLONNADE_MPI
  return std::make_unique<MpiProcesses>(launch, work);
#else
  throw InputError(
      "this program was built without MPI. Install libopenmpi-dev, and build the `release` preset.");
#endif
}

}  // namespace colonnade
