"""A study in the workflow: what an edit reruns, its warnings, and its place in the report."""

from helpers import PLAIN, Project, jobs

PLOTS = "results/studies/mine/plots"
ONE_SIDED = {"law": "discrete", "angles": [0.1, 0.3, 0.4, 0.9, 2]}


def config(title="a", walkers=200):
    data = {"<beads>": {"file": "beads.csv"}}
    plots = {
        "it's, v1.2": {"x": "n", "y": "msd", "where": {"p": 0}, "title": title, "data": data},
        "D": {"x": "p", "y": "D"},
    }
    study = {"walks": {"w": PLAIN | {"turn": ONE_SIDED}}, "sweep": {"p": [0, 0.5]}, "steps": 40}
    return {"paper": False, "walkers": walkers, "studies": {"mine": study | {"plots": plots}}}


def test_a_plot_waits_for_what_it_shows_and_the_report_has_the_study_alone(tmp_path):
    project, msd = Project(tmp_path, config()), f"{PLOTS}/it's, v1.2.pdf"
    (tmp_path / "beads.csv").write_text("1,1\n2,3\n")

    def work(ran):
        return {rule: count for rule, count in ran.items() if rule != "configure"}

    assert work(project.would_run(f"{PLOTS}/D.png")) == {"plot": 1}
    first = project.run(msd)
    assert work(jobs(first)) == {"plot": 1, "simulate": 1}
    assert "`symmetric: true`" in first
    assert "the config has no plot 'd'" in project.run(f"{PLOTS}/d.png", fails=True)

    assert "`symmetric: true`" in project.run("reproduce")
    page = (project.results / "report.html").read_text(encoding="utf-8")
    assert page.index("symmetric: true") < page.index('id="studies"') < page.index("&lt;beads&gt;")
    assert 'id="claims"' not in page
    assert not (project.results / "figures").exists()

    after_an_edit = {"plot": 1, "study_notebook": 1, "check_studies": 1, "studies": 1}
    project.configure(config(title="b"))
    assert work(project.would_run("studies")) == after_an_edit
    project.configure(config())
    (tmp_path / "beads.csv").write_text("1,1\n2,4\n")
    assert work(project.would_run("studies")) == after_an_edit
