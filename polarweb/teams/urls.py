from django.urls import path

from polarweb.teams import trash_views, views

app_name = "teams"
urlpatterns = [
    path("teams/", views.page, name="page"),
    path("teams/new/", views.create, name="create"),
    path("teams/<int:team_id>/choose/", views.choose, name="choose"),
    path("teams/<int:team_id>/rename/", views.rename, name="rename"),
    path("teams/<int:team_id>/invite/", views.invite, name="invite"),
    path("teams/<int:team_id>/uninvite/<int:invitation_id>/", views.uninvite, name="uninvite"),
    path("teams/<int:team_id>/members/<int:user_id>/role/", views.role, name="role"),
    path("teams/<int:team_id>/members/<int:user_id>/remove/", views.remove, name="remove"),
    path("join/<slug:token>/", views.accept, name="join"),
    path("account/reset-link/", views.reset_link, name="reset-link"),
    path("deleted/", trash_views.page, name="trash"),
    path("delete/<slug:kind>/<int:work_id>/", trash_views.delete, name="delete"),
    path("restore/<slug:kind>/<int:work_id>/", trash_views.restore, name="restore"),
]
