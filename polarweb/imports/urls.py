from django.urls import path

from polarweb.imports import views

app_name = "imports"
urlpatterns = [path("", views.page, name="page")]
