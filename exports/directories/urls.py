"""The routes of the pages for directory requests."""

from django.urls import path

from exports.directories import views

app_name = "directories"
urlpatterns = [
    path("", views.listing, name="list"),
    path("new/<int:key>/", views.new, name="new"),
    path("<int:key>/", views.row, name="row"),
    path("<int:key>/accept/", views.accept, name="accept"),
    path("<int:key>/decline/", views.decline, name="decline"),
]
