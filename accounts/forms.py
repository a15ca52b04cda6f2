from typing import Any

from django import forms
from django.contrib.auth import forms as auth_forms

from accounts import actions
from accounts.models import Role, User


class SetPasswordForm(auth_forms.SetPasswordForm):
    def save(self, commit: bool = True) -> Any:
        actions.set_own_password(actor=self.user, password=self.cleaned_data["new_password1"])
        return self.user


class ChangePasswordForm(SetPasswordForm, auth_forms.PasswordChangeForm):
    pass


class ForgottenPasswordForm(forms.Form):
    email = forms.EmailField(label="Email address")


class UserForm(forms.ModelForm):
    """Has no password field: an admin can only have a link sent."""

    roles = forms.MultipleChoiceField(
        choices=Role.choices, widget=forms.CheckboxSelectMultiple, required=False
    )

    class Meta:
        model = User
        fields = ["username", "name", "email", "roles", "is_active"]

    def clean_email(self) -> str:
        if not self.cleaned_data["email"] and not self.instance.pk:
            raise forms.ValidationError("A new user needs an address for their password link.")
        return self.cleaned_data["email"]

    def clean(self) -> None:
        super().clean()
        data = self.cleaned_data
        stays = data.get("is_active") and Role.ADMIN in data.get("roles", [])
        admins = User.objects.filter(is_active=True, roles__contains=[Role.ADMIN])
        if not stays and list(admins.select_for_update(no_key=True)) == [self.instance]:
            self.add_error("roles", "This is the last active admin. Appoint another first.")
