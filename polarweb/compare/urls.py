from django.urls import path

from polarweb.compare import views

app_name = "compare"
urlpatterns = [
    path("compare/", views.page, name="page"),
    path("compare/top-up/", views.top_up, name="top-up"),
    path("presets/<slug:preset_id>/start/", views.start_preset, name="start-preset"),
]
