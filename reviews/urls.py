from django.urls import path

from reviews import views

app_name = "reviews"
urlpatterns = [path("<slug:slug>/v<int:number>/sign/", views.sign, name="sign")]
