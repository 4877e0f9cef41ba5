from django.urls import path

from polarweb.runs.controls import cancel, pause, resume
from polarweb.runs.views import files, help, lists, run

app_name = "runs"
urlpatterns = [
    path("help/", help.page, name="help"),
    path("scenarios/", lists.scenarios, name="scenarios"),
    path("scenarios/<int:scenario_id>/start/", lists.start_saved, name="start-saved"),
    path("runs/", lists.runs, name="list"),
    path("runs/<int:run_id>/", run.page, name="run"),
    path("runs/<int:run_id>/simulate/", run.simulate, name="simulate"),
    path("runs/<int:run_id>/pause/", run.control, {"order": pause}, name="pause"),
    path("runs/<int:run_id>/resume/", run.control, {"order": resume}, name="resume"),
    path("runs/<int:run_id>/cancel/", run.control, {"order": cancel}, name="cancel"),
    path("runs/<int:run_id>/restart/", run.restart, name="restart"),
    path("runs/<int:run_id>/design/", run.design, name="design"),
    path("runs/<int:run_id>/again/", run.again, name="again"),
    path("runs/<int:run_id>/rename/", run.label, name="rename"),
    path("runs/<int:run_id>/codes/<int:place>/", files.code_page, name="code"),
    path("runs/<int:run_id>/scenario.toml", files.scenario, name="scenario-file"),
    path("runs/<int:run_id>/frames/", files.vectors, name="vectors"),
    path("runs/<int:run_id>/result.json", files.result, name="result-file"),
    path("runs/<int:run_id>/codes/<int:place>.json", files.code, name="code-file"),
    path("runs/<int:run_id>/files/<str:name>", files.file, name="file"),
]
