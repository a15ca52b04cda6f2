from django import forms


class SignatureForm(forms.Form):
    sha256 = forms.CharField(widget=forms.HiddenInput)
    username = forms.CharField(label="User name", widget=forms.TextInput({"autocomplete": "off"}))
    # "new-password" keeps the browser from signing on the user's behalf.
    password = forms.CharField(
        strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"})
    )
