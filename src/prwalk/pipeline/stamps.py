"""What ties a result to the code and the libraries that made it.

A stamp is a small file in the work folder with a digest of each file that a job runs, and the
versions of the libraries that those import. The job has it as an input, and it is rewritten only
when its content changes. So the times and the place of the library's own files do not matter.
"""

from pathlib import Path
from typing import Any

from prwalk.files import read_json
from prwalk.pipeline.config.plan import Plan
from prwalk.pipeline.libraries import versions
from prwalk.pipeline.sources import digests, imported, job_files

INHERITED = "code/inherited.json"


def stamp_name(job: str, name: str = "") -> str:
    """Its path below the work folder. `name` is that of a figure or a notebook."""
    return f"code/{job}.{name}.json" if name else f"code/{job}.json"


def stamp(job: str, name: str = "") -> dict[str, Any]:
    files = job_files(job, name)
    modules = imported(files)
    if job == "simulate":
        modules -= {
            "pandas",
            "pint",
        }  # They read a law's table, whose numbers the run's spec holds.
    if (job, name) == ("notebook", "explore"):
        modules.add("matplotlib")
    return {"versions": versions(modules), "files": digests(files)}


def inherit(plan: Plan, work: Path, forced: bool) -> list[str]:
    """The stored shards that are older than stamps, as `RUN/FIRST-LAST`, and the plan's note of it.

    They count as made by the simulator that first met them, and last until that one changes.
    """
    record, simulator = work / INHERITED, stamp("simulate")
    shards: list[str]
    if forced:
        shards = []
    elif record.exists():
        noted = read_json(record)
        shards = noted["shards"] if noted.get("simulator") == simulator else []
        shards = [shard for shard in shards if (work / "runs" / f"{shard}.npz").exists()]
    elif (work / stamp_name("simulate")).exists():
        shards = []
    else:
        shards = sorted(f"{path.parent.name}/{path.stem}" for path in work.glob("runs/*/*.npz"))
    plan.specs[INHERITED] = {"shards": shards} | ({"simulator": simulator} if shards else {})
    needed = {shard for each in plan.shards.values() for shard in each}.intersection(shards)
    plan.specs["report.json"]["inherited"] = len({shard.partition("/")[0] for shard in needed})
    return sorted(needed)
