import os
import warnings

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "polarweb.settings")
# Celery's Django hook would run the system checks, which import the whole site into each worker.
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")

# Its advice, an option of Celery's own, is of no use to someone who typed `make run`.
warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")

app = Celery("polarweb", include=["polarweb.workers.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
