#include "job/job.hpp"

#include <doctest/doctest.h>
#include <unistd.h>

#include "design/problem.hpp"
#include "design/registry.hpp"
#include "job/run.hpp"

using namespace colonnade;

namespace {

std::string job_with(const std::string& keys) {
  return R"({"version": 1, "unit": "nm", "wavelength": 500, "materials": {"glass": {"index": 1.5}},
             "source": {"type": "plane_wave", "angle": 30}, )" +
         keys + "}";
}

}  // namespace

TEST_CASE("a case takes from the job what it leaves out") {
  const Registry registry;
  const Job job = Job::parse(
      job_with(R"("cases": [{"polarization": "tm"}, {"wavelength": 600, "weight": 2}])"), ".", registry);
  const std::vector<Case>& cases = job.problem().cases;
  REQUIRE(cases.size() == 2);
  CHECK((cases[0].wavelength == 500 && cases[0].polarization == Polarization::TM && cases[0].weight == 1));
  CHECK((cases[1].wavelength == 600 && cases[1].polarization == Polarization::TE && cases[1].weight == 2));
  CHECK(std::get<PlaneWave>(cases[1].source).angle == doctest::Approx(pi / 6));
}

TEST_CASE("the mirror judges the geometry, not the shapes that make it") {
  const Registry registry;
  const auto slab_to = [&](const std::string& end) {
    return Job::parse(job_with(R"("symmetry": "mirror", "shapes": [
        {"type": "rectangle", "x": [-900, 100], "y": [0, 200], "material": "glass"},
        {"type": "polygon", "vertices": [[100, 0], [900, 0], [)" +
                               end + R"(, 200], [100, 200]], "material": "glass"}])"),
                      ".", registry);
  };
  CHECK(slab_to("900").problem().mirror);
  CHECK_THROWS_AS(slab_to("899"), InputError);
}

TEST_CASE("a run that its caller stops resumes to the unbroken run's result") {
  const Registry registry;
  const Job job = Job::parse(job_with(R"(
      "design": [{"type": "pillars", "x": [-700, 700], "y": [0, 300], "material": "glass", "min_feature": 20, "start": {"type": "random"}}],
      "objective": {"type": "intensity", "at": [0, 900]}, "optimizer": {"type": "adam", "iterations": 4},
      "solver": {"resolution": 14})"),
                             ".", registry);
  const auto folder = std::filesystem::temp_directory_path() / ("colonnade-test-" + std::to_string(getpid()));
  const RunSummary unbroken = run_job(job, folder, {});

  RunSettings stopping;
  stopping.overwrite = true;
  stopping.on_progress = [](const Progress& progress) {
    if (progress.iteration == 2) throw Interrupted("stop");
  };
  CHECK_THROWS_AS(run_job(job, folder, stopping), Interrupted);
  const RunSummary resumed = resume_run(folder, registry, {});
  CHECK(resumed.iterations == 4);
  CHECK(resumed.verified_objective.value() == unbroken.verified_objective.value());
  std::filesystem::remove_all(folder);
}
