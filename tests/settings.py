import os

# Tests never meet the site of whoever runs them.
for name in [name for name in os.environ if name.startswith(("PMXSPEC_", "AWS_", "DATABASE_URL"))]:
    del os.environ[name]
os.environ["PMXSPEC_DATA_DIR"] = "/nonexistent"

from config.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
