from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView

from accounts.views import admin_sign_in
from config.health import healthz

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="specs:list"), name="home"),
    path("healthz", healthz, name="healthz"),
    path("accounts/", include("accounts.urls")),
    # Django admin has a password page of its own, which would leave no audit row.
    path("admin/password_change/", RedirectView.as_view(pattern_name="accounts:password-change")),
    path("admin/login/", admin_sign_in),
    path("admin/", admin.site.urls),
    path("specs/", include("specs.urls")),
    path("specs/", include("reviews.urls")),
    path("specs/", include("exports.urls")),
]
