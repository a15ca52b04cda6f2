import os

# Tests never meet the site of whoever runs them.
_FOREIGN = ("PMXSPEC_", "AWS_", "DATABASE_URL", "PG")
for name in [name for name in os.environ if name.startswith(_FOREIGN)]:
    del os.environ[name]
os.environ["PMXSPEC_DATA_DIR"] = "/nonexistent"
os.environ["AWS_EC2_METADATA_DISABLED"] = "true"

from config.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
