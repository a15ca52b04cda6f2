"""The addresses of the pages of builds."""

from django.urls import path

from jobs.builds import views

app_name = "builds"
urlpatterns = [
    path("specs/<slug:slug>/builds/", views.of_a_specification, name="of-a-specification"),
    path("studies/<uuid:key>/builds/", views.of_a_study, name="of-a-study"),
    path("builds/<int:key>/", views.detail, name="detail"),
    path("builds/<int:key>/cancel/", views.cancel, name="cancel"),
    path("builds/<int:key>/delete/", views.delete, name="delete"),
    path("builds/<int:key>/<int:product>/<str:ending>/", views.download, name="download"),
]
