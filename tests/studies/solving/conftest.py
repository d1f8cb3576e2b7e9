import pytest

JOBS = """\
Job,Duration (h),Release (h),Due date (h),Earliness cost,Late penalty
Frames,2.1,0,4,0.1,0.3
=Doors(),1.2,1,5.1,0.2,0.2
</script><b id=x>[red],4,0,7.7,0.7,0.4
Tür,1.1,2,6,0.1,0.1
Hinges,3,0,18.3,0.2,0.5
"""


@pytest.fixture
def jobs_file(tmp_path):
    path = tmp_path / "jobs.csv"
    path.write_text(JOBS, encoding="utf-8")
    return path
