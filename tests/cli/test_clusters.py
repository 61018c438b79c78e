"""What a cluster does differently: file systems without locks, launchers, and libraries in other places."""

import subprocess

import pytest
from driver import BUILD, ENVIRONMENT, PROGRAM, colonnade, lens, load, save, search_path, simulation

HAS_MPI = "libmpi" in subprocess.run(["readelf", "-d", PROGRAM], capture_output=True, text=True).stdout


def without_locks(code, folder):
    """An environment in which every flock fails with this code."""
    source = f"#include <errno.h>\nint flock(int file, int how) {{ errno = {code}; return -1; }}\n"
    shim = folder / "no_locks.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-xc", "-", "-o", shim], input=source, text=True, check=True)
    return {**ENVIRONMENT, "LD_PRELOAD": str(shim), "ASAN_OPTIONS": "verify_asan_link_order=0"}


@pytest.mark.parametrize("code", ["ENOLCK", "EOPNOTSUPP"])
def test_a_run_without_locks_finishes_with_a_warning_and_its_report_opens(code, tmp_path):
    environment = without_locks(code, tmp_path)
    job = save(
        tmp_path / "job.json", lens(solver={"verify": False}, optimizer={"type": "adam", "iterations": 1})
    )
    assert "cannot lock" in colonnade("run", job, "-o", tmp_path / "run", env=environment).stderr
    colonnade("resume", tmp_path / "run", "--iterations", 2, env=environment)
    assert sum("cannot lock" in text for text in load(tmp_path / "run/result.json")["warnings"]) == 1
    assert (tmp_path / "run/fields.h5").exists()
    colonnade("report", tmp_path / "run", env=environment)


def test_a_sweep_without_locks_warns(tmp_path):
    job = save(tmp_path / "job.json", simulation(solver={"verify": False}))
    words = ["sweep", job, "-o", tmp_path / "out", "--vary", "source.angle=0,5"]
    assert "cannot lock" in colonnade(*words, env=without_locks("ENOSYS", tmp_path)).stderr


def test_hdf5_s_own_reason_is_told(tmp_path):
    environment = {**without_locks("ENOLCK", tmp_path), "HDF5_USE_FILE_LOCKING": "TRUE"}
    job = save(tmp_path / "job.json", simulation(solver={"verify": False}))
    message = colonnade("run", job, "-o", tmp_path / "run", env=environment, code=3).stderr
    assert "lock" in message.split("fields.h5: ")[1]


@pytest.mark.parametrize(
    "variables",
    [
        {"PMIX_RANK": "0", "SLURM_STEP_NUM_TASKS": "1"},
        {"PMIX_RANK": "0", "SLURM_NTASKS": "1"},
        {"SLURM_NTASKS": "4"},
    ],
    ids=["step of one task", "job of one task", "batch script"],
)
def test_a_lone_process_under_slurm_starts_no_mpi(variables, tmp_path):
    # Open MPI fails to start with a component that does not exist.
    environment = {**ENVIRONMENT, **variables, "OMPI_MCA_pml": "absent"}
    colonnade("run", save(tmp_path / "job.json", simulation()), "-o", tmp_path / "run", env=environment)


def test_many_tasks_without_mpi_are_refused(tmp_path):
    words = ["run", save(tmp_path / "job.json", simulation()), "-o", tmp_path / "run"]
    assert "--mpi" in colonnade(*words, env={**ENVIRONMENT, "SLURM_STEP_NUM_TASKS": "4"}, code=2).stderr
    assert not (tmp_path / "run").exists()


def test_another_mpi_s_launcher_is_refused(tmp_path):
    alone = {"OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self"}
    environment = {**ENVIRONMENT, **alone, "PMI_SIZE": "4", "PMI_RANK": "1"}
    job = save(tmp_path / "job.json", lens())
    message = colonnade("run", job, "-o", tmp_path / "run", env=environment, code=2).stderr
    assert ("started 4 processes (PMI_SIZE), but MPI finds 1" if HAS_MPI else "without MPI") in message
    assert not (tmp_path / "run").exists()


def test_no_library_is_looked_for_in_the_current_folder():
    for file in [PROGRAM, *BUILD.glob("app/library/*.so"), *BUILD.glob("python/colonnade/*.so")]:
        assert all(folder.startswith("/") for folder in search_path(file)), file
