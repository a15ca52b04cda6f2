"""The routes of a study's display set, its mock-ups and its downloads."""

from django.urls import path

from studies.displays import views

app_name = "displays"
urlpatterns = [
    path("studies/<uuid:key>/displays/", views.of_a_study, name="of-a-study"),
    path("specs/<slug:slug>/mock-ups/", views.mock_ups, name="mock-ups"),
    path("specs/<slug:slug>/mock-ups/<slug:format_key>/", views.download, name="download"),
    path("specs/<slug:slug>/call-templates/<int:key>/", views.call_template, name="call-template"),
]
