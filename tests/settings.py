"""The site's settings on a scratch folder, so that no test touches stored data."""

import atexit
import os
import shutil
import tempfile

os.environ["POLARWEB_DATA_DIR"] = tempfile.mkdtemp(prefix="polarweb-tests-")
atexit.register(shutil.rmtree, os.environ["POLARWEB_DATA_DIR"], ignore_errors=True)
for variable in ("REDIS_URL", "POLARWEB_URL"):
    os.environ.pop(variable, None)
os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")

from polarweb.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # Or each test's client would list every static file.
