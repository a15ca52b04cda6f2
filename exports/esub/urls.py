"""The routes of a version's eSub."""

from django.urls import include, path

from exports.esub import views

_of_a_version = [
    path("", views.page, name="page"),
    path("begin/", views.begin, name="begin"),
    path("edit/", views.edit, name="edit"),
    path("edit/edits/", views.edits, name="edits"),
    path("edit/panel/", views.panel, name="panel"),
    path("reset/", views.reset, name="reset"),
    path("export/<slug:key>/", views.download, name="download"),
    path("export/<slug:key>/deliver/", views.deliver, name="deliver"),
]

app_name = "esub"
urlpatterns = [path("<slug:slug>/v<int:number>/esub/", include(_of_a_version))]
