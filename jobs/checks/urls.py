"""The addresses of the pages of checks."""

from django.urls import path

from jobs.checks import views

app_name = "checks"
urlpatterns = [
    path("checks/", views.listing, name="list"),
    path("checks/rules/", views.rule_book, name="rules"),
    path("checks/<int:key>/", views.detail, name="detail"),
    path("checks/<int:key>/report/<slug:format_key>/", views.download, name="download"),
    path("checks/<int:key>/waivers/<slug:finding>/", views.waive, name="waive"),
    path("checks/<int:key>/cancel/", views.cancel, name="cancel"),
    path("checks/<int:key>/draft/", views.draft, name="draft"),
    path("specs/<slug:slug>/v<int:number>/checks/", views.listing, name="tab"),
]
