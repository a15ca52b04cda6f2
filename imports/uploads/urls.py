"""The routes of the pages of an import."""

from django.urls import path

from imports.uploads import views

app_name = "uploads"
urlpatterns = [
    path("import/", views.new, name="new"),
    path("import/<uuid:key>/", views.preview, name="preview"),
    path("import/<uuid:key>/columns/", views.columns, name="columns"),
    path("import/<uuid:key>/discard/", views.discard, name="discard"),
    path("specs/<slug:slug>/draft/import/", views.new, name="onto"),
    path("specs/<slug:slug>/draft/workbook/", views.draft_workbook, name="workbook"),
]
