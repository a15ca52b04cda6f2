from django.urls import path

from specs.views import browsing, editor, lifecycle

app_name = "specs"
urlpatterns = [
    path("", browsing.listing, name="list"),
    path("new/", lifecycle.new, name="new"),
    path("<slug:slug>/", browsing.detail, name="detail"),
    path("<slug:slug>/audit/", browsing.audit_trail, name="audit"),
    path("<slug:slug>/audit/csv/", browsing.audit_export, name="audit-export"),
    path("<slug:slug>/v<int:number>/", browsing.version, name="version"),
    path("<slug:slug>/v<int:number>/copy/", lifecycle.copy, name="copy"),
    path("<slug:slug>/v<int:number>/restore/", lifecycle.restore, name="restore"),
    path("<slug:slug>/lock/", lifecycle.lock, name="lock"),
    path("<slug:slug>/lock/release/", lifecycle.release, name="release"),
    path("<slug:slug>/lock/break/", lifecycle.break_lock, name="break-lock"),
    path("<slug:slug>/draft/", editor.page, name="edit"),
    path("<slug:slug>/draft/edits/", editor.edits, name="edits"),
    path("<slug:slug>/draft/panel/", editor.panel, name="panel"),
    path("<slug:slug>/draft/submit/", lifecycle.submit, name="submit"),
    path("<slug:slug>/draft/discard/", lifecycle.discard, name="discard"),
    path("<slug:slug>/files/", editor.upload, name="upload"),
    path("<slug:slug>/files/<slug:sha256>/", browsing.attachment, name="attachment"),
]
