"""One margin run, from its input to a published warehouse."""

from pathlib import Path

from tailhouse import store
from tailhouse.building.cluster import cluster
from tailhouse.building.daily.day_before import add_causes, add_earlier
from tailhouse.building.dbt_build import Progress, started
from tailhouse.building.sources import Source
from tailhouse.building.team.models import TeamModels
from tailhouse.building.workings import workings_apart
from tailhouse.ingest.provenance import new_run_id
from tailhouse.store import history


def publish_run(source: Source, warehouse: Path, progress: Progress, scheduler: str | None = None) -> Path:
    """Read, gate, build, publish. Returns the run's database."""
    run_id = new_run_id()
    with cluster(scheduler) as address, store.new_run(warehouse, run_id) as folder:
        with started(folder, progress, address) as build:
            changed = source.read_into(build.database, run_id)
            day_before = add_earlier(build.database, warehouse)
            # The report's imports and templates are made ready while dbt is at work.
            from tailhouse.report.margin import prepare_margin_report

            with workings_apart(build.database, is_new=not changed):
                build.gate(changed)
                prepare_margin_report()
                build.finish()
        complete_run(build.database, day_before, source.models, progress, is_hurried=bool(changed))
    history.take_in_or_warn(warehouse)
    return (folder.with_name(run_id) / store.DATABASE).resolve()


def complete_run(
    database: Path, day_before: Path | None, models: TeamModels | None, progress: Progress, is_hurried: bool = False
) -> None:
    """What follows the build: the causes of the day's change, a team's models, and the report."""
    from tailhouse.report.margin import write_margin_report

    if day_before:
        add_causes(database, day_before, is_hurried)
    if models:
        models.build(database, progress)
    write_margin_report(database, database.with_name(store.REPORT))
